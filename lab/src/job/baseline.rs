//! The signal, the amplifier's first answer to it, and the part of both that figures are taken on.

use std::ops::Range;

use pwdpd_measure::Figures;
use pwdpd_model::float::Channel;
use pwdpd_model::float::signal::{mean_power, peak, scaled};
use pwdpd_model::learn::MARGIN;
use pwdpd_model::{Error, Observation, Sample};

use super::levels::Levels;

/// The last fifth of the signal is never learned from.
const HELD_OUT_PARTS: usize = 5;

/// Held-out samples, in units of full scale.
#[cfg_attr(doc, doc(hidden))]
pub struct Trace {
    /// Before any predistortion.
    pub input: Vec<Sample>,
    /// The amplifier's, aligned with the input.
    pub output: Vec<Sample>,
}

/// The signal and the amplifier's first answer to it, both in units of full scale.
pub(crate) struct Baseline {
    pub input: Vec<Sample>,
    pub output: Observation,
    pub(crate) levels: Levels,
    pub channel: Channel,
    /// The index of the first held-out sample.
    pub split: usize,
}

impl Baseline {
    pub(crate) fn new(tx: &[Sample], mut output: Observation, levels: Levels, channel: Channel) -> Self {
        output.samples = scaled(&output.samples, 1.0 / levels.full_scale);
        // A small delay must not move the split, or figures with and without it could not be compared.
        let span = if output.valid.len() >= tx.len() - tx.len() / 10 { 0..tx.len() } else { output.valid.clone() };
        let split = span.end - span.len() / HELD_OUT_PARTS;
        Self { input: scaled(tx, 1.0 / levels.full_scale), output, levels, channel, split }
    }

    pub(crate) fn training(&self) -> &[Sample] {
        &self.input[..self.split]
    }

    /// The training samples whose output was observed, and that output.
    pub(crate) fn observed_training(&self) -> (&[Sample], &[Sample]) {
        let seen = self.output.valid_within(MARGIN..self.split);
        (&self.input[seen.clone()], &self.output.samples[seen])
    }

    pub(crate) fn held_out(&self, observation: &Observation) -> Range<usize> {
        observation.valid_within(self.output.valid_within(self.split..self.input.len() - MARGIN))
    }

    pub(crate) fn figures(&self, observation: &Observation) -> Result<(Figures, Trace), Error> {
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
