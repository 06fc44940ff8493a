//! Learning from start to end: levels, regions, the closed loop, word lengths, and the figures.

mod aligned;
mod baseline;
mod lengthen;
mod levels;
mod report;
mod search;
mod structure;
mod task;
mod train;

use aligned::AlignedAmplifier;
use baseline::Baseline;
pub use baseline::Trace;
use levels::Levels;
use pwdpd_amplifiers::FittedAmplifier;
use pwdpd_measure::capture::CheckedInput;
use pwdpd_measure::{Alignment, Figures, nmse_db};
use pwdpd_model::float::Channel;
use pwdpd_model::float::signal::{limited, power_ratio, scaled};
use pwdpd_model::{Amplifier, Error, Predistorter, Sample};
pub use report::{Report, TradeOff};
use task::LearningTask;

use crate::Design;
use crate::method::{Method, Origin, SetKeys};

/// More samples than this add nothing to the amplifier's model.
const MOST_FITTED: usize = 1 << 19;
/// Word lengths are chosen by a prediction on training samples, which held-out ones do not follow exactly.
const LOSS_TOLERANCE_DB: f64 = 0.1;

/// Learns a predistorter for one design.
pub struct Job<'a> {
    design: &'a Design,
    on_block: Box<dyn FnMut(f64) + 'a>,
    notes: Vec<String>,
    method: Option<Method>,
    whiten_before_splitting: bool,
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
}

#[derive(Clone, Copy)]
struct ModelFit {
    unexplained: f64,
    held_out_nmse_db: f64,
}

impl<'a> Job<'a> {
    /// A job for `design`. The file names in it are not used: samples are passed in.
    pub fn new(design: &'a Design) -> Self {
        Self { design, on_block: Box::new(|_| ()), notes: Vec::new(), method: None, whiten_before_splitting: false }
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

    /// Selects the earlier variant of the paper's method, for comparison.
    #[cfg_attr(doc, doc(hidden))]
    pub fn whitening_before_splitting(mut self, selected: bool) -> Self {
        self.whiten_before_splitting = selected;
        self
    }

    /// Learns against a model fitted to an amplifier's input `tx` and output `rx`.
    pub fn from_capture(mut self, tx: &[Sample], rx: &[Sample]) -> Result<Outcome, Error> {
        let method = self.resolve(Origin::Capture)?;
        let (inspection, recovered) = CheckedInput::new(&self.design.signal, tx)?.inspect(rx)?;
        self.notes.extend(inspection.warnings.into_iter().chain(inspection.corrections));
        let levels = Levels::new(&self.design.signal, tx, &mut self.notes)?;
        let baseline = Baseline::new(tx, recovered.aligned.observation, levels, inspection.channel);
        let (tx, rx) = (&baseline.input, &baseline.output.samples);
        let fitted = baseline.output.valid_within(0..baseline.split.min(baseline.output.valid.start + MOST_FITTED));
        let mut model = FittedAmplifier::fit(&tx[fitted.clone()], &rx[fitted])?;
        let held_out = baseline.held_out(&baseline.output);
        let held_out_nmse_db = nmse_db(&rx[held_out.clone()], &model.output(tx)[held_out]);
        let fit = ModelFit { unexplained: model.unexplained, held_out_nmse_db };
        if levels.drive_limit > 1.05 * levels.peak {
            self.notes.push("The drive limit is above the capture's peak, where the fitted model is a guess.".into());
        }
        let amplifier =
            AlignedAmplifier { amplifier: &mut model, alignment: Alignment::None, full_scale: 1.0, transmissions: 0 };
        self.finish(&method, &baseline, amplifier, Some(fit))
    }

    /// Learns in a closed loop with `amplifier`, on the waveform `tx`.
    pub fn from_amplifier(mut self, tx: &[Sample], amplifier: &mut dyn Amplifier) -> Result<Outcome, Error> {
        let method = self.resolve(Origin::Live)?;
        let signal = &self.design.signal;
        let input = CheckedInput::new(signal, tx)?;
        let levels = Levels::new(signal, tx, &mut self.notes)?;
        let (inspection, recovered) = input.inspect_amplifier(Some(levels.drive_limit), amplifier)?;
        self.notes.extend(inspection.warnings.into_iter().chain(inspection.corrections));
        let output = recovered.aligned.observation;
        if output.valid.len() < tx.len() / 2 {
            let problem = format!("only {} of the {} samples sent came back", output.valid.len(), tx.len());
            return Err(Error::Amplifier(format!("{problem}; capture the whole transmission")));
        }
        let amplifier = AlignedAmplifier {
            amplifier,
            alignment: signal.alignment,
            full_scale: levels.full_scale,
            transmissions: 1,
        };
        self.finish(&method, &Baseline::new(tx, output, levels, inspection.channel), amplifier, None)
    }

    fn resolve(&mut self, origin: Origin) -> Result<Method, Error> {
        self.design.validate()?;
        let from_values = || Method::resolve(self.design, &SetKeys::new(self.design, &Default::default()), origin);
        let method = self.method.take().unwrap_or_else(from_values);
        self.notes.clone_from(&method.notes);
        Ok(method)
    }

    fn finish(
        mut self,
        method: &Method,
        baseline: &Baseline,
        mut amplifier: AlignedAmplifier,
        model: Option<ModelFit>,
    ) -> Result<Outcome, Error> {
        let Baseline { input, levels, .. } = baseline;
        let (no_dpd, no_dpd_trace) = baseline.figures(&baseline.output)?;
        if baseline.channel.frames_between_splices(&no_dpd_trace.input).is_some() {
            self.notes.push("The input has splices that splatter by themselves; ACLR is taken between them.".into());
        }
        let mut task = LearningTask {
            design: self.design,
            method,
            baseline,
            amplifier: &mut amplifier,
            model_error: model.map(|model| model.unexplained),
            on_block: &mut *self.on_block,
            notes: &mut self.notes,
            whiten_before_splitting: self.whiten_before_splitting,
        };
        let trained = train::train(&mut task)?;
        let (float, float_trace) = baseline.figures(&trained.answer)?;
        let predistorter = match trained.settled {
            Some(predistorter) => predistorter,
            None => task.quantise(trained.function, float.aclr_db, float.in_band_error_db)?,
        };

        let mut measure =
            |drive: &[Sample]| baseline.figures(&amplifier.transmit(&limited(drive, levels.relative_limit()))?);
        let (fixed, fixed_trace) =
            measure(&scaled(&predistorter.apply(&scaled(input, levels.full_scale)), 1.0 / levels.full_scale))?;
        let (backed_off, _) = measure(&scaled(input, power_ratio(fixed.output_power_db / 2.0)))?;
        self.note_shortfalls(no_dpd, float, fixed);

        let function = predistorter.function();
        let report = Report {
            format_version: 1,
            method: method.to_string(),
            coefficients: predistorter.coefficient_count(),
            regions: function.regions(),
            region_edges: function.edges.iter().map(|edge| edge * levels.full_scale).collect(),
            predicted: model.is_some(),
            model_nmse_db: model.map(|model| model.held_out_nmse_db),
            multipliers: predistorter.plan().multipliers(self.design.hardware.multiplier),
            trade_off: trained.trade_off,
            no_dpd,
            backed_off,
            float,
            fixed,
            convergence_db: trained.convergence_db,
            training_samples: baseline.split,
            held_out_samples: baseline.held_out(&baseline.output).len(),
            transmissions: amplifier.transmissions,
            notes: self.notes,
        };
        let traces = Traces { channel: baseline.channel, no_dpd: no_dpd_trace, float: float_trace, fixed: fixed_trace };
        Ok(Outcome { predistorter, report, traces })
    }

    fn note_shortfalls(&mut self, no_dpd: Figures, float: Figures, fixed: Figures) {
        if fixed.aclr_db < no_dpd.aclr_db {
            self.notes.push("The predistorter makes ACLR worse; lower learning.target_gain or learning.step.".into());
        }
        let loss_db = float.aclr_db - fixed.aclr_db;
        if loss_db > self.design.hardware.max_aclr_loss_db + LOSS_TOLERANCE_DB {
            let remedy = "lower hardware.max_aclr_loss_db, or widen hardware.formats";
            self.notes.push(format!("Fixed point costs {loss_db:.2} dB of ACLR, more than was allowed; {remedy}."));
        }
        let basis = &self.design.basis;
        if basis.target_aclr_db.is_some_and(|db| fixed.aclr_db < db)
            || basis.target_evm_db.is_some_and(|db| fixed.in_band_error_db > db)
        {
            self.notes.push("The target was NOT reached. Raise the limits, or lower learning.target_gain.".into());
        }
    }
}
