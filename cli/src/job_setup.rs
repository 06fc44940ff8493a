//! A design with its samples and its amplifier, ready to be inspected or learned from.

use pwdpd_lab::method::{Method, Origin, UnusedKeys};
use pwdpd_lab::{AlignedCapture, Goal, Job, Outcome, inspect_amplifier, inspect_captures, inspect_conditions};
use pwdpd_measure::capture::Inspection;
use pwdpd_model::{Amplifier, Error, Sample};

use crate::design_file::Loaded;
use crate::failure::Failure;

/// A design with the samples that it is about.
pub struct Setup {
    /// The design.
    pub loaded: Loaded,
    /// What the predistorter will serve.
    pub signal: Vec<Sample>,
    /// Whether that is the design's `waveform`, and not the user's.
    pub is_built_in_signal: bool,
    /// The amplifier.
    pub plant: Plant,
    /// Names the samples in messages.
    pub source: String,
    /// About how their files were read.
    pub warnings: Vec<String>,
    /// Whether the signal's own file was read by `--format`.
    pub signal_needs_format: bool,
}

/// How the amplifier is known.
pub enum Plant {
    /// By what it once did.
    Captures(Vec<CapturePair>),
    /// By what it did in each of several conditions.
    Conditions(Vec<CapturePair>),
    /// Through the user's program or function.
    Live(Box<dyn Amplifier>),
    /// It is a built-in one.
    Simulated(Box<dyn Amplifier>),
}

/// One capture.
pub struct CapturePair {
    /// That of its condition, or else of its output.
    pub name: String,
    /// The amplifier's input. `None` if that was the signal.
    pub tx: Option<Vec<Sample>>,
    /// Its output.
    pub rx: Vec<Sample>,
}

impl CapturePair {
    pub(crate) fn samples<'a>(&'a self, signal: &'a [Sample]) -> (&'a [Sample], &'a [Sample]) {
        (self.tx.as_deref().unwrap_or(signal), &self.rx)
    }
}

fn as_conditions<'a>(pairs: &'a [CapturePair], signal: &'a [Sample]) -> Vec<(&'a str, &'a [Sample], &'a [Sample])> {
    pairs.iter().map(|pair| (pair.name.as_str(), pair.samples(signal).0, &pair.rx[..])).collect()
}

impl Plant {
    /// Where the figures come from.
    pub(crate) fn provenance(&self) -> &'static str {
        match self {
            Self::Captures(_) | Self::Conditions(_) => "predicted by a fitted model, with a margin for its error",
            Self::Live(_) => "as your amplifier returned them",
            Self::Simulated(_) => "simulated on a built-in amplifier",
        }
    }

    /// The same for a report's table.
    pub(crate) fn provenance_of_rows(&self) -> String {
        let is_captured = matches!(self, Self::Captures(_) | Self::Conditions(_));
        self.provenance().to_owned() + if is_captured { ", but for rows that say \"measured\"" } else { "" }
    }
}

impl Setup {
    fn origin(&self) -> Origin {
        match self.plant {
            Plant::Captures(_) => Origin::Capture,
            Plant::Conditions(_) => Origin::Conditions,
            Plant::Live(_) => Origin::Live,
            Plant::Simulated(_) if self.is_built_in_signal => Origin::Simulated,
            Plant::Simulated(_) => Origin::SimulatedAmplifier,
        }
    }

    /// What the design's keys come to.
    pub fn method(&self, goal: Goal) -> Method {
        Method::toward(goal, &self.loaded.design, &self.loaded.set_keys(), self.origin())
    }

    /// Runs the job by `method`. `prepare` can add to it before it starts.
    pub fn pursue(
        &mut self,
        goal: Goal,
        method: Method,
        prepare: impl for<'a> FnOnce(Job<'a>) -> Job<'a>,
    ) -> Result<Outcome, Failure> {
        let job = prepare(Job::new(&self.loaded.design).toward(goal).with_method(method));
        let outcome = match &mut self.plant {
            Plant::Captures(pairs) => job
                .from_captures(&self.signal, &pairs.iter().map(|pair| pair.samples(&self.signal)).collect::<Vec<_>>()),
            Plant::Conditions(pairs) => job.from_conditions(&self.signal, &as_conditions(pairs, &self.signal)),
            Plant::Live(amplifier) => job.from_amplifier(&self.signal, amplifier.as_mut()),
            Plant::Simulated(amplifier) => job.on_a_simulation().from_amplifier(&self.signal, amplifier.as_mut()),
        };
        let mut outcome = outcome.map_err(|error| self.explain(error))?;
        outcome.report.notes.extend_from_slice(&self.warnings);
        outcome.report.warnings.extend_from_slice(&self.warnings);
        Ok(outcome)
    }

    /// Checks each capture, or one transmission, and shows it to `visit`.
    pub(crate) fn inspect(&mut self, visit: impl FnMut(AlignedCapture)) -> Result<Vec<Inspection>, Failure> {
        let (design, signal) = (&self.loaded.design, &self.signal);
        let inspections = match &mut self.plant {
            Plant::Captures(pairs) => inspect_captures(
                design,
                signal,
                &pairs.iter().map(|pair| pair.samples(signal)).collect::<Vec<_>>(),
                visit,
            ),
            Plant::Conditions(pairs) => inspect_conditions(design, signal, &as_conditions(pairs, signal), visit),
            Plant::Live(amplifier) | Plant::Simulated(amplifier) => {
                inspect_amplifier(design, signal, amplifier.as_mut(), visit).map(|inspection| vec![inspection])
            }
        };
        inspections.map_err(|error| self.explain(error))
    }

    /// Notes on the keys, among those set by flags, that have no effect on an inspection.
    pub fn unused_by_inspection(&self) -> Vec<String> {
        let set = self.loaded.overridden_keys();
        let mut unused = UnusedKeys::new(&set);
        unused.in_samples(&self.loaded.design, self.origin());
        let of_learning = ["basis", "regions", "learning", "hardware", "signal.full_scale", "standard.goal"];
        unused.when(true, &of_learning, "`inspect` learns nothing, and");
        unused.into_notes()
    }

    fn explain(&self, error: Error) -> Failure {
        match error {
            Error::Signal(problem) => Failure::Input(format!("{}: {problem}", self.source)),
            other => self.loaded.explain(&other),
        }
    }
}
