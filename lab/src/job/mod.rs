//! Learning from start to end: levels, regions, the closed loop, word lengths, and the figures.

mod bench;
mod lengthen;
mod levels;
mod report;
mod search;
mod train;

use std::ops::Range;

use bench::Bench;
use levels::Levels;
use pwdpd_model::float::signal::{limited, mean_power, peak, power_ratio, scaled};
use pwdpd_model::learn::MARGIN;
use pwdpd_model::{Amplifier, Error, Observation, Predistorter, Sample};
pub use report::{Report, TradeOff};

use crate::amplifiers::FittedAmplifier;
use crate::capture::{check_input, inspect, inspect_amplifier};
use crate::measure::{Channel, Figures, nmse_db};
use crate::{Alignment, Design};

/// More samples than this add nothing to the amplifier's model.
const MOST_FITTED: usize = 1 << 19;
/// The last fifth of the signal is never learned from.
const HELD_OUT_PARTS: usize = 5;
/// Word lengths are chosen by a prediction on training samples, which held-out ones do not follow exactly.
const LOSS_TOLERANCE_DB: f64 = 0.1;

/// Learns a predistorter for one design.
pub struct Job<'a> {
    design: &'a Design,
    on_block: Box<dyn FnMut(f64) + 'a>,
    notes: Vec<String>,
    /// Selects the earlier variant of the method, for comparison.
    pub(crate) whiten_before_splitting: bool,
}

/// A predistorter, and how well it works.
#[non_exhaustive]
pub struct Outcome {
    /// The result.
    pub predistorter: Predistorter,
    /// Its figures.
    pub report: Report,
    #[doc(hidden)]
    pub traces: Traces,
}

/// The held-out input and what the amplifier made of it, for plots.
#[doc(hidden)]
pub struct Traces {
    pub channel: Channel,
    pub no_dpd: Trace,
    pub float: Trace,
    pub fixed: Trace,
}

#[doc(hidden)]
pub struct Trace {
    pub input: Vec<Sample>,
    pub output: Vec<Sample>,
}

fn in_full_scale(mut observation: Observation, levels: Levels) -> Observation {
    observation.samples = scaled(&observation.samples, 1.0 / levels.full_scale);
    observation
}

/// The signal and the amplifier's first answer to it, both in units of full scale.
struct Baseline {
    input: Vec<Sample>,
    output: Observation,
    levels: Levels,
    channel: Channel,
    /// The index of the first held-out sample.
    split: usize,
}

#[derive(Clone, Copy)]
struct ModelFit {
    unexplained: f64,
    held_out_nmse_db: f64,
}

impl<'a> Job<'a> {
    /// A job for `design`. The file names in it are not used: samples are passed in.
    pub fn new(design: &'a Design) -> Self {
        Self { design, on_block: Box::new(|_| ()), notes: Vec::new(), whiten_before_splitting: false }
    }

    /// Calls `callback` after each block, with the error that it saw in dB.
    #[doc(hidden)]
    pub fn on_block(mut self, callback: impl FnMut(f64) + 'a) -> Self {
        self.on_block = Box::new(callback);
        self
    }

    /// Learns against a model fitted to an amplifier's input `tx` and output `rx`.
    pub fn from_capture(mut self, tx: &[Sample], rx: &[Sample]) -> Result<Outcome, Error> {
        self.design.validate()?;
        let (inspection, recovered) = inspect(&self.design.signal, tx, rx)?;
        self.notes.extend(inspection.warnings.into_iter().chain(inspection.corrections));
        let levels = Levels::new(&self.design.signal, tx, &mut self.notes)?;
        let output = in_full_scale(recovered.aligned.observation, levels);
        let baseline = Baseline::new(tx, output, levels, inspection.channel);
        let (tx, rx) = (&baseline.input, &baseline.output.samples);
        let fitted = baseline.output.valid_within(0..baseline.split.min(baseline.output.valid.start + MOST_FITTED));
        let mut model = FittedAmplifier::fit(&tx[fitted.clone()], &rx[fitted])?;
        let held_out = baseline.held_out(&baseline.output);
        let held_out_nmse_db = nmse_db(&rx[held_out.clone()], &model.output(tx)[held_out]);
        let fit = ModelFit { unexplained: model.unexplained, held_out_nmse_db };
        if levels.drive_limit > 1.05 * levels.peak {
            self.notes.push("The drive limit is above the capture's peak, where the fitted model is a guess.".into());
        }
        let bench = Bench { amplifier: &mut model, alignment: Alignment::None, full_scale: 1.0, transmissions: 0 };
        self.finish(&baseline, bench, Some(fit))
    }

    /// Learns in a closed loop with `amplifier`, on the waveform `tx`.
    pub fn from_amplifier(mut self, tx: &[Sample], amplifier: &mut dyn Amplifier) -> Result<Outcome, Error> {
        self.design.validate()?;
        check_input(tx)?;
        let levels = Levels::new(&self.design.signal, tx, &mut self.notes)?;
        let (inspection, recovered) = inspect_amplifier(&self.design.signal, tx, Some(levels.drive_limit), amplifier)?;
        self.notes.extend(inspection.warnings.into_iter().chain(inspection.corrections));
        let output = in_full_scale(recovered.aligned.observation, levels);
        let bench = Bench {
            amplifier,
            alignment: self.design.signal.alignment,
            full_scale: levels.full_scale,
            transmissions: 1,
        };
        if output.valid.len() < tx.len() / 2 {
            let problem = format!("only {} of the {} samples sent came back", output.valid.len(), tx.len());
            return Err(Error::Amplifier(format!("{problem}; capture the whole transmission")));
        }
        self.finish(&Baseline::new(tx, output, levels, inspection.channel), bench, None)
    }

    fn finish(mut self, baseline: &Baseline, mut bench: Bench, model: Option<ModelFit>) -> Result<Outcome, Error> {
        let Baseline { input, levels, .. } = baseline;
        let (no_dpd, no_dpd_trace) = baseline.figures(&baseline.output)?;
        if baseline.channel.frames_between_splices(&no_dpd_trace.input).is_some() {
            self.notes.push("The input has splices that splatter by themselves; ACLR is taken between them.".into());
        }
        let trained = train::train(&mut self, baseline, &mut bench, model.map(|model| model.unexplained))?;

        let mut measure =
            |drive: &[Sample]| baseline.figures(&bench.transmit(&limited(drive, levels.relative_limit()))?);
        let (float, float_trace) = measure(&trained.function.apply(input))?;
        let predistorter = trained.quantised(self.design, baseline, float)?;
        let (fixed, fixed_trace) =
            measure(&scaled(&predistorter.apply(&scaled(input, levels.full_scale)), 1.0 / levels.full_scale))?;
        let (backed_off, _) = measure(&scaled(input, power_ratio(fixed.output_power_db / 2.0)))?;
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

        let function = predistorter.function();
        let report = Report {
            format_version: 1,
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
            transmissions: bench.transmissions,
            notes: self.notes,
        };
        let traces = Traces { channel: baseline.channel, no_dpd: no_dpd_trace, float: float_trace, fixed: fixed_trace };
        Ok(Outcome { predistorter, report, traces })
    }
}

impl Baseline {
    fn new(tx: &[Sample], output: Observation, levels: Levels, channel: Channel) -> Self {
        // A small delay must not move the split, or figures with and without it could not be compared.
        let span = if output.valid.len() >= tx.len() - tx.len() / 10 { 0..tx.len() } else { output.valid.clone() };
        let split = span.end - span.len() / HELD_OUT_PARTS;
        Self { input: scaled(tx, 1.0 / levels.full_scale), output, levels, channel, split }
    }

    fn held_out(&self, observation: &Observation) -> Range<usize> {
        observation.valid_within(self.output.valid_within(self.split..self.input.len() - MARGIN))
    }

    fn figures(&self, observation: &Observation) -> Result<(Figures, Trace), Error> {
        let range = self.held_out(observation);
        if range.len() < MARGIN || peak(&self.input[range.clone()]) == 0.0 {
            let problem = "the last fifth of the signal, on which figures are taken, is silent or was not observed";
            return Err(Error::Signal(format!("{problem}; cut the silence off, or capture the whole transmission")));
        }
        let reference_power = mean_power(&self.output.samples[self.held_out(&self.output)]);
        let trace = Trace { input: self.input[range.clone()].to_vec(), output: observation.samples[range].to_vec() };
        Ok((Figures::new(self.channel, &trace.input, &trace.output, reference_power), trace))
    }
}
