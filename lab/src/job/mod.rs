//! Learning from start to end: levels, regions, the closed loop, word lengths, and the figures.

mod allowance;
mod assessment;
mod attempts;
mod baseline;
mod bench;
mod captures;
mod finish;
mod imitation;
mod lengthen;
mod levels;
mod messages;
mod output_power;
mod predictor;
mod quantiser;
mod rare_peaks;
mod reduction;
mod report;
mod search;
mod shortfalls;
mod shortlist;
mod sizes;
mod stop;
mod structure;
mod survey;
mod task;
mod train;

use std::path::Path;

use baseline::Baseline;
pub use baseline::Trace;
use bench::{Bench, RetryingLink};
use captures::Captures;
use levels::Levels;
use messages::Messages;
pub use output_power::{OperatingPoint, PowerTrade};
use pwdpd_amplifiers::{InFullScale, Journal};
use pwdpd_measure::capture::{CheckedInput, without_spikes};
use pwdpd_model::float::Channel;
use pwdpd_model::float::signal::{limited, scaled};
use pwdpd_model::{Amplifier, Error, Observation, Predistorter, Sample};
pub use reduction::CfrFigures;
pub use report::{BurstStart, CarrierFigures, Measured, Report, TradeOff, TwoTones, WeakerTraffic};
pub use stop::StopSwitch;
use stop::Stoppable;
use survey::CaptureSurvey;
pub use survey::{AlignedCapture, inspect_amplifier, inspect_captures};
use task::LearningTask;

use crate::Design;
use crate::method::{Method, Origin, SetKeys};

/// Learns a predistorter for one design.
pub struct Job<'a> {
    design: &'a Design,
    on_block: Box<dyn FnMut(f64) + 'a>,
    messages: Messages,
    method: Option<Method>,
    journal: Option<Journal>,
    is_simulated: bool,
    stop: StopSwitch,
}

/// A predistorter, and how well it works.
#[non_exhaustive]
pub struct Outcome {
    /// The result.
    pub predistorter: Predistorter,
    /// Its figures.
    pub report: Report,
    /// The samples behind them.
    #[cfg_attr(doc, doc(hidden))]
    pub traces: Traces,
}

/// The held-out input and what the amplifier made of it, for plots.
#[cfg_attr(doc, doc(hidden))]
pub struct Traces {
    /// Where ACLR was measured.
    pub channel: Channel,
    /// The amplifier as it is.
    pub no_dpd: Trace,
    /// With the floating-point predistorter.
    pub float: Trace,
    /// With the bit-true predistorter.
    pub fixed: Trace,
    /// Whether `no_dpd` comes from a fitted model, since the signal itself was not captured.
    pub no_dpd_is_predicted: bool,
}

impl<'a> Job<'a> {
    /// A job for `design`. The file names in it are not used: samples are passed in.
    pub fn new(design: &'a Design) -> Self {
        Self {
            design,
            on_block: Box::new(|_| ()),
            messages: Messages::default(),
            method: None,
            journal: None,
            is_simulated: false,
            stop: StopSwitch::default(),
        }
    }

    /// Calls `callback` after each block, with the error that it saw in dB.
    #[cfg_attr(doc, doc(hidden))]
    pub fn on_block(mut self, callback: impl FnMut(f64) + 'a) -> Self {
        self.on_block = Box::new(callback);
        self
    }

    /// Follows a method that was resolved with knowledge of which keys the user named.
    #[cfg_attr(doc, doc(hidden))]
    pub fn with_method(mut self, method: Method) -> Self {
        self.method = Some(method);
        self
    }

    /// Keeps a live run's transmissions in `folder`, and takes up those that a stopped run left there.
    #[cfg_attr(doc, doc(hidden))]
    pub fn keeping_transmissions_in(mut self, folder: &Path) -> Self {
        self.journal = Some(Journal::new(folder));
        self
    }

    /// Lets another thread end the job.
    #[cfg_attr(doc, doc(hidden))]
    pub fn stopped_by(mut self, switch: StopSwitch) -> Self {
        self.stop = switch;
        self
    }

    /// Trusts the amplifier as a simulation: its level is not checked, and nothing is sent twice.
    #[cfg_attr(doc, doc(hidden))]
    pub fn on_a_simulation(mut self) -> Self {
        self.is_simulated = true;
        self
    }

    /// Learns against a model fitted to an amplifier's input `tx` and output `rx`.
    pub fn from_capture(self, tx: &[Sample], rx: &[Sample]) -> Result<Outcome, Error> {
        self.from_captures(tx, &[(tx, rx)])
    }

    /// Learns a predistorter for `signal`, against one model fitted to several inputs and outputs of an amplifier.
    ///
    /// An input may be the signal, a [probe](crate::probe), the signal as an earlier predistorter left it, or traffic
    /// at another level. If `signal` is just the first input, the strongest such traffic is served in its place.
    pub fn from_captures(mut self, signal: &[Sample], captures: &[(&[Sample], &[Sample])]) -> Result<Outcome, Error> {
        let method = self.resolve(Origin::Capture)?;
        let survey = CaptureSurvey::new(&self.design.signal, signal, captures, &mut self.messages)?;
        let (checked, levels) = survey.checked(self.design, &mut self.messages)?;
        let captures = Captures::new(&survey, &checked, levels.full_scale, &mut self.messages)?;
        let levels = levels.within(captures.seen, self.design, &mut self.messages);

        let (input, captured) = (scaled(checked.samples, 1.0 / levels.full_scale), captures.response_to_signal());
        let no_dpd_is_predicted = captured.is_none();
        let output = captured.unwrap_or_else(|| Observation::new(captures.output(&input)));
        let baseline = Baseline::new(input, output, levels, checked.layout, captures.modulator);
        let mut stand_in = &captures;
        let mut stoppable = Stoppable { amplifier: &mut stand_in, switch: self.stop.clone() };
        let mut model = InFullScale::new(&mut stoppable, 1.0);
        let mut task = self.task(&method, &baseline, &mut model, Some(&captures), captures.sees_adjacent_channels);
        let mut outcome = attempts::learn(&mut task)?;
        outcome.traces.no_dpd_is_predicted = no_dpd_is_predicted;
        Ok(self.signed(outcome, model.transmissions))
    }

    /// Learns in a closed loop with `amplifier`, on the waveform `tx`. A bad transmission is sent again.
    pub fn from_amplifier(mut self, tx: &[Sample], amplifier: &mut dyn Amplifier) -> Result<Outcome, Error> {
        let method = self.resolve(Origin::Live)?;
        let (mended, remarks) = without_spikes(tx);
        let tx = &mended[..];
        self.messages.add("", remarks);
        let checked = CheckedInput::new(&self.design.signal, tx)?;
        let levels = Levels::new(self.design, &checked, &mut self.messages)?;
        let mut stoppable = Stoppable { amplifier, switch: self.stop.clone() };
        let link = RetryingLink::new(&mut stoppable, self.journal.take(), self.is_simulated);
        let (mut bench, inspection, mut output) = Bench::open(link, &checked, &limited(tx, levels.drive_limit))?;
        self.messages.add("", inspection.remarks);
        let (levels, modulator) =
            (levels.on_the_rising_side(inspection.rising_up_to), bench.modulator().in_units_of(levels.full_scale));

        output.samples = scaled(&output.samples, 1.0 / levels.full_scale);
        let baseline = Baseline::new(scaled(tx, 1.0 / levels.full_scale), output, levels, checked.layout, modulator);
        let mut amplifier = InFullScale::new(&mut bench, levels.full_scale);
        let mut task = self.task(&method, &baseline, &mut amplifier, None, inspection.sees_adjacent_channels);
        let outcome = attempts::learn(&mut task)?;
        let transmissions = bench.close(&mut self.messages);
        Ok(self.signed(outcome, transmissions))
    }

    fn resolve(&mut self, origin: Origin) -> Result<Method, Error> {
        self.design.validate()?;
        quantiser::check_smallest_fits(self.design)?;
        let from_values = || Method::resolve(self.design, &SetKeys::new(self.design, &Default::default()), origin);
        let method = self.method.take().unwrap_or_else(from_values);
        self.messages.notes.clone_from(&method.notes);
        Ok(method)
    }

    fn task<'b>(
        &'b mut self,
        method: &'b Method,
        baseline: &'b Baseline,
        amplifier: &'b mut dyn Amplifier,
        captures: Option<&'b Captures>,
        sees_adjacent_channels: bool,
    ) -> LearningTask<'b> {
        LearningTask {
            design: self.design,
            method,
            baseline,
            original: baseline,
            cfr: None,
            target_gain: method.learning.target_gain,
            amplifier,
            captures,
            on_block: &mut *self.on_block,
            messages: &mut self.messages,
            stop: &self.stop,
            sees_adjacent_channels,
        }
    }

    fn signed(self, mut outcome: Outcome, transmissions: usize) -> Outcome {
        let report = &mut outcome.report;
        (report.notes, report.warnings, report.transmissions) =
            (self.messages.notes, self.messages.warnings, transmissions);
        outcome
    }
}
