//! The signal, the amplifier's first answer to it, and the part of both that figures are taken on.

use std::ops::Range;

use pwdpd_measure::working_power::{held_out_range, joined};
use pwdpd_measure::{Figures, Layout};
use pwdpd_model::float::Channel;
use pwdpd_model::float::signal::mean_power;
use pwdpd_model::float::spectrum::Spectrum;
use pwdpd_model::learn::MARGIN;
use pwdpd_model::{Error, Observation, Sample};

use super::levels::Levels;

/// Held-out samples, in units of full scale.
#[cfg_attr(doc, doc(hidden))]
pub struct Trace {
    /// Before any predistortion.
    pub input: Vec<Sample>,
    /// The amplifier's, aligned with the input.
    pub output: Vec<Sample>,
    /// Where they lie in the signal.
    pub(crate) range: Range<usize>,
    /// The error that the real amplifier is expected to add to a model's output, relative to that output.
    pub(crate) doubt: Spectrum,
}

impl Trace {
    /// The output's, with the error that is expected beyond it.
    pub fn spectrum(&self, channel: &Channel) -> Spectrum {
        let spectrum = channel.output_spectrum(&self.input, &self.output);
        spectrum.plus(&self.doubt, spectrum.total())
    }
}

/// The signal and the amplifier's first answer to it, both in units of full scale.
pub(crate) struct Baseline {
    pub input: Vec<Sample>,
    pub output: Observation,
    pub levels: Levels,
    pub layout: Layout,
    /// These samples are never learned from.
    held_out: Range<usize>,
    /// The others, and the amplifier's answer to them.
    pub training: Vec<Sample>,
    pub first: Observation,
}

/// Where to look for samples to hold out. A small delay must not move them, or figures could not be compared.
pub(super) fn judged_span(output: &Observation) -> Range<usize> {
    let length = output.samples.len();
    if output.valid.len() >= length - length / 10 { 0..length } else { output.valid.clone() }
}

impl Baseline {
    pub(crate) fn new(input: Vec<Sample>, output: Observation, levels: Levels, layout: Layout) -> Self {
        let held_out = held_out_range(&input, judged_span(&output), &layout.channel);
        let after = Some(output.valid_within(held_out.end..input.len())).filter(|after| after.len() > 4 * MARGIN);
        let pieces = || std::iter::once(0..held_out.start).chain(after.clone());
        let mut first = Observation::new(joined(pieces().map(|piece| &output.samples[piece])));
        first.valid.start = output.valid.start.min(held_out.start);
        let training = joined(pieces().map(|piece| &input[piece]));
        Self { input, output, levels, layout, held_out, training, first }
    }

    pub(crate) fn channel(&self) -> &Channel {
        &self.layout.channel
    }

    /// The training samples whose output was observed, and that output.
    pub(crate) fn observed_training(&self) -> (&[Sample], &[Sample]) {
        let seen = self.first.valid_within(MARGIN..self.training.len());
        (&self.training[seen.clone()], &self.first.samples[seen])
    }

    /// The held-out samples that `observation` has too: their longest run, if it has gaps.
    pub(crate) fn held_out(&self, observation: &Observation) -> Range<usize> {
        let inner = self.held_out.start.max(MARGIN)..self.held_out.end.min(self.input.len() - MARGIN);
        let whole = observation.valid_within(self.output.valid_within(inner));
        let longest = observation.unbroken_within(whole.clone()).into_iter().max_by_key(Range::len);
        longest.filter(|run| 3 * run.len() >= whole.len()).unwrap_or(whole)
    }

    pub(crate) fn trace(&self, observation: &Observation) -> Result<Trace, Error> {
        let range = self.held_out(observation);
        if range.len() < MARGIN {
            let problem = "the part of the signal on which figures are taken was not observed";
            return Err(Error::Signal(format!("{problem}; capture the whole transmission")));
        }
        Ok(Trace {
            input: self.input[range.clone()].to_vec(),
            output: observation.samples[range.clone()].to_vec(),
            range,
            doubt: Spectrum::silent(1),
        })
    }

    pub(crate) fn figures(&self, trace: &Trace) -> Figures {
        let reference_power = mean_power(&self.output.samples[trace.range.clone()]);
        Figures::allowing_for(&trace.doubt, self.channel(), &trace.input, &trace.output, reference_power)
    }
}
