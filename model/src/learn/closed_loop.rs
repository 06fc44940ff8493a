//! Block learning: predistort, transmit, compare, update.

use std::ops::Range;

use super::LinearTarget;
use super::best::{BestSoFar, Margins};
use crate::float::signal::{decibels, difference, energy, limited, scaled};
use crate::settings::Learning;
use crate::{Amplifier, Error, Observation, Sample};

/// Samples at each end of a transmission that are not learned from: the amplifier's memory is still filling.
pub const MARGIN: usize = 64;

const LONGEST_DEFAULT_BLOCK: usize = 1 << 16;

/// A predistorted block.
pub struct Drive {
    /// What goes to the amplifier.
    pub limited: Vec<Sample>,
    /// What the limiter cut off.
    pub excess: Vec<Sample>,
}

impl Drive {
    /// Caps each magnitude at `drive_limit`.
    pub fn limiting(unlimited: &[Sample], drive_limit: f64) -> Self {
        let limited = limited(unlimited, drive_limit);
        Self { excess: difference(unlimited, &limited), limited }
    }
}

/// A predistorter that can be improved. Ranges index the training signal.
pub trait Learner {
    /// What it has learned.
    type Coefficients;

    /// Those that it drives with now.
    fn coefficients(&self) -> Self::Coefficients;

    /// Goes back to `best` and halves its step. False if it has no step.
    fn retreat(&mut self, _best: &Self::Coefficients) -> bool {
        false
    }

    /// Whether it tells a bad step from a change of traffic by itself, which the errors of unlike blocks cannot.
    fn has_guards(&self) -> bool {
        false
    }

    /// Predistorts these samples with the present coefficients.
    fn drive(&self, block: Range<usize>) -> Drive;

    /// Learns from `observed`, the amplifier's output over `range` divided by the target gain.
    fn update(&mut self, range: Range<usize>, observed: &[Sample], excess: &[Sample]) -> Result<(), Error>;
}

/// What a closed loop ends with.
pub struct Learned<T> {
    /// The error that each block saw, in dB relative to the signal.
    pub convergence_db: Vec<f64>,
    /// After the last update. No block has tried them yet: see [`ClosedLoop::does_worse`].
    pub last: T,
    /// The best that a block has tried.
    pub best: Option<(T, Trial)>,
}

/// How some coefficients did on one block.
#[derive(Clone)]
pub struct Trial {
    /// How many updates they had behind them.
    pub updates: usize,
    samples: Range<usize>,
    error_power: f64,
}

/// What stays the same from block to block.
pub struct ClosedLoop<'a> {
    /// The wanted signal.
    pub training: &'a [Sample],
    /// The amplifier's answer to the training signal as the learner first drives it. It serves as the first block.
    pub first: &'a Observation,
    /// What the output is compared with.
    pub target: LinearTarget,
    /// How many blocks, and how long.
    pub settings: &'a Learning,
    /// Whether all that lies before a block is sent with it, so that slow memory is in the right state.
    pub sends_lead: bool,
}

impl ClosedLoop<'_> {
    /// The samples to send for one block, margins included. Blocks walk through the training signal.
    pub fn block(&self, index: usize) -> Range<usize> {
        let wanted = self.settings.block_size.unwrap_or(LONGEST_DEFAULT_BLOCK);
        // Blocks keep to the part that the first observation covers.
        let covered = &self.first.valid;
        let length = (wanted + 2 * MARGIN).min(covered.len());
        let start = covered.start + index * wanted % (covered.len() - length + 1);
        start..start + length
    }

    /// The error without predistortion, and the index of its first sample.
    pub fn first_error(&self) -> (Vec<Sample>, usize) {
        let range = self.block(0).start + MARGIN..self.block(0).end - MARGIN;
        let (input, output) = (&self.training[range.clone()], &self.first.samples[range.clone()]);
        (difference(&scaled(output, self.target.gain(input, input, output, &[]).inv()), input), range.start)
    }

    fn repeats_its_block(&self) -> bool {
        self.block(0) == self.block(1)
    }

    fn margins(&self) -> Margins {
        if self.repeats_its_block() { Margins::SAME_SAMPLES } else { Margins::OTHER_SAMPLES }
    }

    /// `output` over the target gain, and its error power. `None` for a silent block, such as a TDD gap.
    fn compare(
        &self,
        input: &[Sample],
        sent: &[Sample],
        excess: &[Sample],
        output: &[Sample],
    ) -> Option<(Vec<Sample>, f64)> {
        let gain = self.target.gain(input, sent, output, &scaled(excess, self.settings.anti_windup));
        (energy(input) > 0.0 && gain.inv().is_finite()).then(|| {
            let observed = scaled(output, gain.inv());
            let error_power = energy(&difference(&observed, input)) / energy(input);
            (observed, error_power)
        })
    }

    /// Runs all blocks. `on_block` gets the error that each one saw, in dB relative to the signal.
    pub fn run<L: Learner>(
        &self,
        learner: &mut L,
        amplifier: &mut dyn Amplifier,
        on_block: &mut dyn FnMut(f64),
    ) -> Result<Learned<L::Coefficients>, Error> {
        let (mut convergence_db, mut best) = (Vec::new(), BestSoFar::new(self.margins()));
        for index in 0..self.settings.blocks {
            let block = self.block(index);
            let sent = if self.sends_lead { 0..block.end } else { block.clone() };
            let drive = learner.drive(sent.clone());
            let observation = if index == 0 {
                Observation::new(self.first.samples[sent.clone()].to_vec())
            } else {
                amplifier.transmit(&drive.limited)?
            };
            let inner = observation.valid_within(block.start - sent.start + MARGIN..sent.len() - MARGIN);
            if inner.len() < block.len() / 4 {
                let problem = format!("the observation covers only {} of {} samples sent", inner.len(), block.len());
                return Err(Error::Amplifier(format!("{problem}; raise learning.block_size or capture more")));
            }
            // Gaps are learned from too: they hold an estimate of the output, and a block must be unbroken.
            let range = sent.start + inner.start..sent.start + inner.end;
            let (input, output) = (&self.training[range.clone()], &observation.samples[inner.clone()]);
            let (sent, excess) = (&drive.limited[inner.clone()], &drive.excess[inner]);
            let Some((observed, error_power)) = self.compare(input, sent, excess, output) else { continue };

            let trial = Trial { updates: convergence_db.len(), samples: range.clone(), error_power };
            best.offer(error_power, || (learner.coefficients(), trial));
            let is_jump = best.is_jump(error_power) && (self.repeats_its_block() || !learner.has_guards());
            if is_jump && best.kept.as_ref().is_some_and(|(kept, _)| learner.retreat(kept)) {
                best.forget_error();
            } else {
                learner.update(range, &observed, excess)?;
            }
            convergence_db.push(decibels(error_power));
            on_block(decibels(error_power));
        }
        Ok(Learned { convergence_db, last: learner.coefficients(), best: best.kept })
    }

    /// Whether a `drive` for the whole training signal did clearly worse than `trial`, on the trial's own samples.
    pub fn does_worse(&self, drive: &Drive, observation: &Observation, trial: &Trial) -> bool {
        let range = observation.valid_within(trial.samples.clone());
        let [input, sent, excess, output] =
            [self.training, &drive.limited, &drive.excess, &observation.samples].map(|samples| &samples[range.clone()]);
        let error_power = self.compare(input, sent, excess, output).map(|(_, error_power)| error_power);
        error_power.is_some_and(|error_power| self.margins().is_worse(error_power, trial.error_power))
    }
}
