//! Block learning: predistort, transmit, compare, update.

use std::ops::Range;

use super::Target;
use crate::float::signal::{decibels, difference, energy, limited, scaled};
use crate::settings::Learning;
use crate::{Amplifier, Error, Observation, Sample};

/// Samples at each end of a transmission that are not learned from: the amplifier's memory is still filling.
pub const MARGIN: usize = 64;

const LONGEST_DEFAULT_BLOCK: usize = 1 << 16;

/// A predistorted block.
pub struct Drive {
    pub limited: Vec<Sample>,
    /// What the limiter cut off.
    pub excess: Vec<Sample>,
}

impl Drive {
    pub(super) fn limiting(unlimited: &[Sample], drive_limit: f64) -> Self {
        let limited = limited(unlimited, drive_limit);
        Self { excess: difference(unlimited, &limited), limited }
    }
}

/// A predistorter that can be improved. Ranges index the training signal.
pub trait Learner {
    fn drive(&self, block: Range<usize>) -> Drive;

    /// Learns from `observed`, the amplifier's output over `range` divided by the target gain.
    fn update(&mut self, range: Range<usize>, observed: &[Sample], excess: &[Sample]) -> Result<(), Error>;
}

pub struct ClosedLoop<'a> {
    pub training: &'a [Sample],
    /// The amplifier's answer to the training signal as the learner first drives it. It serves as the first block.
    pub first: &'a Observation,
    pub target: Target,
    pub settings: &'a Learning,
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

    /// Runs all blocks and returns the error that each one saw, in dB relative to the signal.
    pub fn run(
        &self,
        learner: &mut dyn Learner,
        amplifier: &mut dyn Amplifier,
        on_block: &mut dyn FnMut(f64),
    ) -> Result<Vec<f64>, Error> {
        let mut history = Vec::new();
        for index in 0..self.settings.blocks {
            let block = self.block(index);
            let drive = learner.drive(block.clone());
            let observation = if index == 0 {
                Observation::new(self.first.samples[block.clone()].to_vec())
            } else {
                amplifier.transmit(&drive.limited)?
            };
            let inner = observation.valid_within(MARGIN..block.len() - MARGIN);
            if inner.len() < block.len() / 4 {
                let problem = format!("the observation covers only {} of {} samples sent", inner.len(), block.len());
                return Err(Error::Amplifier(format!("{problem}; raise learning.block_size or capture more")));
            }
            let range = block.start + inner.start..block.start + inner.end;
            let (input, output) = (&self.training[range.clone()], &observation.samples[inner.clone()]);
            let (sent, excess) = (&drive.limited[inner.clone()], &drive.excess[inner]);
            let gain = self.target.gain(input, sent, output, &scaled(excess, self.settings.anti_windup));
            // A silent block, such as a TDD gap, has no gain and nothing to teach.
            if energy(input) == 0.0 || !gain.inv().is_finite() {
                continue;
            }
            let observed = scaled(output, gain.inv());
            let error_db = decibels(energy(&difference(&observed, input)) / energy(input));
            learner.update(range, &observed, excess)?;
            history.push(error_db);
            on_block(error_db);
        }
        Ok(history)
    }
}
