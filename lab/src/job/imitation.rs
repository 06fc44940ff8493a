//! What a search imitates: a long signal like the user's, and the ideal drive for it.

use std::ops::Range;

use pwdpd_amplifiers::Uncertainty;
use pwdpd_measure::capture::{CoarseModel, FEWEST_SAMPLES};
use pwdpd_model::check::limits::SLOW_ENVELOPES;
use pwdpd_model::float::signal::{least_squares_gain, limited, mean_power, scaled};
use pwdpd_model::float::{Channel, Piecewise};
use pwdpd_model::learn::IdealDrive;
use pwdpd_model::search::{Example, TermEquations};
use pwdpd_model::settings::SlowEnvelope;
use pwdpd_model::{Error, Observation, Sample};

use super::lengthen::{at_working_power, lengthened, with_gaps};
use super::task::LearningTask;
use crate::method::SearchExtent;

/// Limits on the length of the signal that is sent: for each coefficient, in all, and in all for a fitted model.
const SAMPLES_PER_COEFFICIENT: usize = 200;
const LIVE_SAMPLES: (usize, usize) = (90_000, 200_000);
const MODEL_SAMPLES: (usize, usize) = (48_000, 100_000);
/// The samples on which sizes are compared: a share of the signal, from its start, and at most this many.
const COMPARED_PARTS: usize = 5;
const MOST_COMPARED: usize = 16_384;
/// The ridge is at least this share of the power of a fitted model's uncertainty.
const RIDGE_OF_DOUBT: f64 = 0.1;

pub(super) struct Imitation {
    pub signal: Vec<Sample>,
    pub ideal: IdealDrive,
    /// The ideal drive within the drive limit.
    pub sent: Vec<Sample>,
    /// The envelopes that terms may use.
    pub slow: Vec<SlowEnvelope>,
    /// The samples that terms are fitted to, and the others, on which designs are compared.
    pub fitted: Range<usize>,
    pub compared: Range<usize>,
    /// That of a fitted model, on the compared samples.
    pub uncertainty: Option<Uncertainty>,
    /// The power of that model's own doubt. Finer detail is not worth imitating.
    pub floor: f64,
    pub ridge: f64,
    /// A distorted output, and the input that gave it.
    undistortion: Option<[Vec<Sample>; 2]>,
}

fn signal_length(task: &LearningTask, extent: SearchExtent) -> usize {
    let (fewest, longest) = if task.captures.is_some() { MODEL_SAMPLES } else { LIVE_SAMPLES };
    let wanted = (SAMPLES_PER_COEFFICIENT * extent.most_coefficients).clamp(fewest, longest);
    let allowed = if extent.keeps_length { wanted.min(task.baseline.input.len()) } else { wanted };
    task.method.learning.block_size.unwrap_or(allowed).max(FEWEST_SAMPLES)
}

/// The slow envelopes that the ideal drive follows. It is longer and less noisy than one output, and is what counts.
fn envelopes_of(signal: &[Sample], ideal: &IdealDrive) -> Option<Vec<SlowEnvelope>> {
    let mut drive = Observation::new(ideal.drive.clone());
    drive.valid = ideal.valid.clone();
    CoarseModel::fit(signal, &drive).slow.map(|gain| gain.envelopes(SLOW_ENVELOPES))
}

/// A plain capture never shows the amplifier a drive outside the band, so there the ideal drive depends on the
/// model's guess. A plain input is the exact drive for its own distorted output, and needs no guess.
fn undistortion(task: &mut LearningTask, signal: &[Sample]) -> Result<[Vec<Sample>; 2], Error> {
    let ((input, output), target) = (task.baseline.observed_training(), task.target());
    let back_off = target.gain(input, input, output, &[]).norm() / least_squares_gain(input, output).norm();
    let plain = limited(&scaled(signal, back_off.min(1.0)), task.baseline.levels.relative_limit());
    let output = task.amplifier.transmit(&plain)?.samples;
    Ok([scaled(&output, target.gain(&plain, &plain, &output, &[]).inv()), plain])
}

pub(super) fn ideal_drive(task: &mut LearningTask, signal: &[Sample]) -> Result<IdealDrive, Error> {
    let (target, limit, learning) = (task.target(), task.baseline.levels.relative_limit(), task.closed_loop_settings());
    IdealDrive::learn(signal, task.amplifier, target, limit, &learning, task.on_block)
}

impl Imitation {
    pub(super) fn learn(task: &mut LearningTask, extent: SearchExtent) -> Result<Self, Error> {
        let LearningTask { design, baseline, .. } = *task;
        let shown = || baseline.slow_memory().map_or(Vec::new(), |gain| gain.envelopes(SLOW_ENVELOPES));
        let (mut slow, length) = (design.basis.slow.clone().unwrap_or_else(shown), signal_length(task, extent));
        let signal = match &slow[..] {
            [] => lengthened(&at_working_power(&baseline.training, baseline.channel()), length),
            slow => with_gaps(&baseline.training, baseline.channel(), slow, length),
        };
        let ideal = ideal_drive(task, &signal)?;
        if design.basis.slow.is_none() && !slow.is_empty() {
            slow = envelopes_of(&signal, &ideal).unwrap_or(slow);
        }
        Self::new(task, signal, ideal, slow)
    }

    /// For another amplifier.
    pub(super) fn on_its_signal(&self, task: &mut LearningTask) -> Result<Self, Error> {
        let ideal = ideal_drive(task, &self.signal)?;
        Self::new(task, self.signal.clone(), ideal, self.slow.clone())
    }

    fn new(
        task: &mut LearningTask,
        signal: Vec<Sample>,
        ideal: IdealDrive,
        slow: Vec<SlowEnvelope>,
    ) -> Result<Self, Error> {
        let (captures, levels) = (task.captures, task.baseline.levels);
        let compared = ideal.valid.start..ideal.valid.start + (ideal.valid.len() / COMPARED_PARTS).min(MOST_COMPARED);
        let fitted = compared.end..ideal.valid.end;
        let is_guessed = captures.is_some_and(|captures| captures.are_plain() && !captures.model.is_simple);
        let undistortion =
            (is_guessed && slow.is_empty()).then(|| undistortion(task, &signal[fitted.clone()])).transpose()?;

        let sent = limited(&ideal.drive, levels.relative_limit());
        let uncertainty =
            captures.map(|captures| captures.training_uncertainty(&sent[compared.clone()])).transpose()?;
        let floor = uncertainty.as_ref().map_or(0.0, Uncertainty::within_the_form) * mean_power(&signal);
        let ridge = task.method.learning.ridge.max(RIDGE_OF_DOUBT * floor / levels.envelope_limit().powi(2));
        Ok(Self { signal, ideal, sent, slow, fitted, compared, uncertainty, floor, ridge, undistortion })
    }

    /// For new coefficients in place of those that `start` has.
    pub(super) fn equations<'a>(&self, start: &'a Piecewise, channel: &Channel) -> TermEquations<'a> {
        TermEquations::new(start, &self.examples(), channel, self.ridge)
    }

    /// The ideal drive comes first.
    pub(super) fn examples(&self) -> Vec<Example<'_>> {
        let Self { signal, ideal, fitted, .. } = self;
        let ideal = Example {
            lead: &signal[..fitted.start],
            input: &signal[fitted.clone()],
            drives: vec![&ideal.drive[fitted.clone()]],
        };
        let plain = self.undistortion.iter().map(|[input, drive]| Example { lead: &[], input, drives: vec![drive] });
        [ideal].into_iter().chain(plain).collect()
    }
}
