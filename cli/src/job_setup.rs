//! A design with its samples and its amplifier, ready to be inspected or learned from.

use pwdpd_lab::method::{Method, Origin, UnusedKeys};
use pwdpd_lab::{AlignedCapture, Job, Outcome, inspect_amplifier, inspect_captures};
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
    /// Through the user's program or function.
    Live(Box<dyn Amplifier>),
    /// It is a built-in one.
    Simulated(Box<dyn Amplifier>),
}

/// One capture.
pub struct CapturePair {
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

impl Plant {
    /// Where the figures come from.
    pub(crate) fn provenance(&self) -> &'static str {
        match self {
            Self::Captures(_) => {
                "predicted by a fitted model, with a margin for its error, but for rows that say \"measured\""
            }
            Self::Live(_) => "as your amplifier returned them",
            Self::Simulated(_) => "simulated on a built-in amplifier",
        }
    }
}

impl Setup {
    fn origin(&self) -> Origin {
        match self.plant {
            Plant::Captures(_) => Origin::Capture,
            Plant::Live(_) => Origin::Live,
            Plant::Simulated(_) if self.is_built_in_signal => Origin::Simulated,
            Plant::Simulated(_) => Origin::SimulatedAmplifier,
        }
    }

    /// What the design's keys come to.
    pub fn method(&self) -> Method {
        Method::resolve(&self.loaded.design, &self.loaded.set_keys(), self.origin())
    }

    /// Learns the predistorter by `method`. `prepare` can add to the job before it starts.
    pub fn learn(
        &mut self,
        method: Method,
        prepare: impl for<'a> FnOnce(Job<'a>) -> Job<'a>,
    ) -> Result<Outcome, Failure> {
        let job = prepare(Job::new(&self.loaded.design).with_method(method));
        let outcome = match &mut self.plant {
            Plant::Captures(pairs) => job
                .from_captures(&self.signal, &pairs.iter().map(|pair| pair.samples(&self.signal)).collect::<Vec<_>>()),
            Plant::Live(amplifier) => job.from_amplifier(&self.signal, amplifier.as_mut()),
            Plant::Simulated(amplifier) => job.on_a_simulation().from_amplifier(&self.signal, amplifier.as_mut()),
        };
        outcome.map_err(|error| self.explain(error))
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
        let of_learning = ["basis", "regions", "learning", "hardware", "signal.full_scale"];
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
