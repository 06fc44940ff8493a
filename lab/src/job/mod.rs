//! Learning from start to end: levels, regions, the closed loop, word lengths, and the figures.

mod bench;
mod levels;
mod report;
mod search;
mod train;

use std::ops::Range;

use bench::Bench;
pub(crate) use bench::check_related;
use levels::Levels;
use pwdpd_model::float::signal::{limited, mean_power, peak, power_ratio, scaled};
use pwdpd_model::learn::MARGIN;
use pwdpd_model::{Amplifier, Error, Observation, Predistorter, Sample};
pub use report::{Report, TradeOff};

use crate::align::align;
use crate::amplifiers::FittedAmplifier;
use crate::measure::{Channel, Figures, nmse_db};
use crate::{Alignment, Design};

pub const FEWEST_SAMPLES: usize = 2048;
/// The last fifth of the signal is never learned from.
const HELD_OUT_PARTS: usize = 5;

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
    pub fn on_block(mut self, callback: impl FnMut(f64) + 'a) -> Self {
        self.on_block = Box::new(callback);
        self
    }

    /// Learns against a model fitted to an amplifier's input `tx` and output `rx`.
    pub fn from_capture(mut self, tx: &[Sample], rx: &[Sample]) -> Result<Outcome, Error> {
        self.design.validate()?;
        check_usable("input", tx)?;
        check_usable("output", rx)?;
        let alignment = self.design.signal.alignment;
        let aligned = align(tx, rx, alignment).observation;
        check_related(tx, &aligned, alignment).map_err(Error::Signal)?;
        let levels = Levels::new(&self.design.signal, tx, &mut self.notes)?;
        let (tx, rx) = (&tx[aligned.valid.clone()], &aligned.samples[aligned.valid]);
        check_usable("part that input and output share", tx)?;

        let baseline =
            Baseline::new(tx, Observation::new(scaled(rx, 1.0 / levels.full_scale)), levels, self.channel(tx)?);
        let mut model = FittedAmplifier::fit(&tx[..baseline.split], &rx[..baseline.split])?;
        let held_out = baseline.held_out(&baseline.output);
        let held_out_nmse_db = nmse_db(&rx[held_out.clone()], &model.output(tx)[held_out]);
        let fit = ModelFit { unexplained: model.unexplained, held_out_nmse_db };
        if levels.drive_limit > 1.05 * levels.peak {
            self.notes.push("The drive limit is above the capture's peak, where the fitted model is a guess.".into());
        }
        let bench = Bench {
            amplifier: &mut model,
            alignment: Alignment::None,
            full_scale: levels.full_scale,
            transmissions: 0,
        };
        self.finish(&baseline, bench, Some(fit))
    }

    /// Learns in a closed loop with `amplifier`, on the waveform `tx`.
    pub fn from_amplifier(mut self, tx: &[Sample], amplifier: &mut dyn Amplifier) -> Result<Outcome, Error> {
        self.design.validate()?;
        check_usable("input", tx)?;
        let levels = Levels::new(&self.design.signal, tx, &mut self.notes)?;
        // Checked before anything is transmitted.
        let channel = self.channel(tx)?;
        let alignment = self.design.signal.alignment;
        let mut bench = Bench { amplifier, alignment, full_scale: levels.full_scale, transmissions: 0 };
        let output = bench.transmit(&limited(&scaled(tx, 1.0 / levels.full_scale), levels.relative_limit()))?;
        if output.valid.len() < tx.len() / 2 {
            let problem = format!("only {} of the {} samples sent came back", output.valid.len(), tx.len());
            return Err(Error::Amplifier(format!("{problem}; capture the whole transmission")));
        }
        self.finish(&Baseline::new(tx, output, levels, channel), bench, None)
    }

    fn finish(mut self, baseline: &Baseline, mut bench: Bench, model: Option<ModelFit>) -> Result<Outcome, Error> {
        let Baseline { input, levels, .. } = baseline;
        let no_dpd = baseline.figures(&baseline.output)?;
        self.note_channel(baseline.channel, &input[baseline.held_out(&baseline.output)]);
        let trained = train::train(&mut self, baseline, &mut bench, model.map(|model| model.unexplained))?;

        let mut measure =
            |drive: &[Sample]| baseline.figures(&bench.transmit(&limited(drive, levels.relative_limit()))?);
        let float = measure(&trained.function.apply(input))?;
        let predistorter = trained.quantised(self.design, baseline, float)?;
        let fixed = measure(&scaled(&predistorter.apply(&scaled(input, levels.full_scale)), 1.0 / levels.full_scale))?;
        let backed_off = measure(&scaled(input, power_ratio(fixed.output_power_db / 2.0)))?;
        if fixed.aclr_db < no_dpd.aclr_db {
            self.notes.push("The predistorter makes ACLR worse; lower learning.target_gain or learning.step.".into());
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
        Ok(Outcome { predistorter, report })
    }

    fn channel(&self, input: &[Sample]) -> Result<Channel, Error> {
        let signal = &self.design.signal;
        let width = match (signal.bandwidth, signal.sample_rate) {
            (None, _) => Channel::estimated_width(input),
            (Some(_), None) => {
                return Err(Error::setting("signal.sample_rate", "a bandwidth needs it; give --sample-rate"));
            }
            (Some(bandwidth), Some(rate)) if !(0.002..0.99).contains(&(bandwidth / rate)) => {
                let problem = format!("{bandwidth} Hz must lie between 0.2% and 99% of the sample rate, {rate} Hz");
                return Err(Error::setting("signal.bandwidth", problem));
            }
            (Some(bandwidth), Some(rate)) => bandwidth / rate,
        };
        Ok(Channel { width, carriers: signal.carriers.unwrap_or(1) })
    }

    fn note_channel(&mut self, channel: Channel, held_out: &[Sample]) {
        if self.design.signal.bandwidth.is_none() {
            self.notes.push(format!("The bandwidth was estimated as {:.3} of the sample rate.", channel.width));
        }
        if channel.frames_between_splices(held_out).is_some() {
            self.notes.push("The input has splices that splatter by themselves; ACLR is taken between them.".into());
        }
        if !channel.neighbours_fit() {
            self.notes.push("Too little oversampling: ACLR covers only part of each adjacent channel.".into());
        }
    }
}

impl Baseline {
    fn new(tx: &[Sample], output: Observation, levels: Levels, channel: Channel) -> Self {
        let split = output.valid.end - output.valid.len() / HELD_OUT_PARTS;
        Self { input: scaled(tx, 1.0 / levels.full_scale), output, levels, channel, split }
    }

    fn held_out(&self, observation: &Observation) -> Range<usize> {
        observation.valid_within(self.split..self.input.len() - MARGIN)
    }

    fn figures(&self, observation: &Observation) -> Result<Figures, Error> {
        let range = self.held_out(observation);
        if range.len() < MARGIN || peak(&self.input[range.clone()]) == 0.0 {
            let problem = "the last fifth of the signal, on which figures are taken, is silent or was not observed";
            return Err(Error::Signal(format!("{problem}; cut the silence off, or capture the whole transmission")));
        }
        let reference_power = mean_power(&self.output.samples[self.held_out(&self.output)]);
        Ok(Figures::new(self.channel, &self.input[range.clone()], &observation.samples[range], reference_power))
    }
}

pub(crate) fn check_usable(what: &str, samples: &[Sample]) -> Result<(), Error> {
    let problem = if samples.len() < FEWEST_SAMPLES {
        format!("is too short: {} samples; capture at least {FEWEST_SAMPLES}, better 20000", samples.len())
    } else if let Some(index) = samples.iter().position(|sample| !sample.is_finite()) {
        format!("is NaN or infinite at sample {index}; remove it or capture again")
    } else if peak(samples) == 0.0 {
        "is silent; check the capture".to_owned()
    } else {
        return Ok(());
    };
    Err(Error::Signal(format!("the {what} {problem}")))
}
