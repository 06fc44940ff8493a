//! The signal, the amplifier's first response to it, and the part of both that figures are taken on.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::OnceLock;

use pwdpd_measure::capture::{CoarseModel, Modulator, SlowGain};
use pwdpd_measure::standard::Analyser;
use pwdpd_measure::working_power::{held_out_range, joined};
use pwdpd_measure::{Figures, Layout};
use pwdpd_model::float::Channel;
use pwdpd_model::float::signal::{difference, least_squares_gain, mean_power, peak, scaled};
use pwdpd_model::float::spectrum::Spectrum;
use pwdpd_model::learn::MARGIN;
use pwdpd_model::{Error, Observation, Sample};

use super::levels::Levels;

/// A spectrum gives little weight to about this many samples at the ends of what it is taken on.
const ENDS_OF_A_PIECE: usize = 4096;

/// Held-out samples, in units of full scale.
#[cfg_attr(doc, doc(hidden))]
#[derive(Clone)]
pub struct Trace {
    /// Before any predistortion.
    pub input: Vec<Sample>,
    /// The amplifier's, aligned with the input.
    pub output: Vec<Sample>,
    /// Where they lie in the signal.
    pub(crate) range: Range<usize>,
    /// The error that the real amplifier is expected to add to a model's output, relative to that output.
    pub(crate) uncertainty: Spectrum,
}

impl Trace {
    /// The output's, with the error that is expected beyond it.
    pub fn spectrum(&self, channel: &Channel) -> Spectrum {
        let spectrum = channel.output_spectrum(&self.input, &self.output);
        spectrum.plus(&self.uncertainty, spectrum.total())
    }
}

/// The signal and the amplifier's first response to it, both in units of full scale.
#[derive(Clone)]
pub(crate) struct Baseline {
    pub input: Vec<Sample>,
    pub output: Observation,
    pub levels: Levels,
    pub layout: Layout,
    /// If a standard is named.
    pub analyser: Option<Analyser>,
    /// The transmitter's flaws, which the amplifier's responses include.
    pub modulator: Modulator,
    /// These samples are never learned from.
    held_out: Range<usize>,
    /// The others, and the amplifier's response to them.
    pub training: Vec<Sample>,
    pub first: Observation,
    slow_memory: OnceLock<Option<SlowGain>>,
}

/// By more than the rounding of a sample file.
fn is_above(magnitude: f64, limit: f64) -> bool {
    magnitude > limit * (1.0 + 1e-3)
}

/// Where to look for samples to hold out. A small delay must not move them, or figures could not be compared.
pub(super) fn judged_span(output: &Observation) -> Range<usize> {
    let length = output.samples.len();
    if output.valid.len() >= length - length / 10 { 0..length } else { output.valid.clone() }
}

/// The start of `output` with the `held_out` samples marked as unseen.
pub(super) fn start_for_slow_memory(output: &Observation, held_out: Range<usize>) -> Observation {
    let mut start = Observation::new(output.samples[..output.samples.len().min(SlowGain::MOST_SAMPLES)].to_vec());
    (start.valid, start.decimation) = (output.valid_within(start.valid), output.decimation);
    start.add_gaps([&output.gaps[..], &[held_out]].concat());
    start
}

pub(super) fn slow_memory(input: &[Sample], output: &Observation, held_out: Range<usize>) -> Option<SlowGain> {
    let start = start_for_slow_memory(output, held_out);
    CoarseModel::fit(&input[..start.samples.len()], &start).slow
}

impl Baseline {
    pub(crate) fn new(
        input: Vec<Sample>,
        output: Observation,
        levels: Levels,
        layout: Layout,
        modulator: Modulator,
    ) -> Self {
        let held_out = held_out_range(&input, judged_span(&output), &layout.channel);
        let analyser = layout.plan.as_ref().map(|plan| Analyser::new(plan, &input));
        Self { analyser, ..Self::holding_out(held_out, input, output, levels, layout, modulator) }
    }

    /// For the signal with other peaks, and the amplifier's response to that within the drive limit.
    pub(crate) fn changed_to(&self, input: Vec<Sample>, output: Observation) -> Self {
        let levels = Levels { peak: peak(&input) * self.levels.full_scale, ..self.levels };
        let changed =
            Self::holding_out(self.held_out.clone(), input, output, levels, self.layout.clone(), self.modulator);
        Self { analyser: self.analyser.clone(), ..changed }
    }

    fn holding_out(
        held_out: Range<usize>,
        input: Vec<Sample>,
        output: Observation,
        levels: Levels,
        layout: Layout,
        modulator: Modulator,
    ) -> Self {
        let after = Some(output.valid_within(held_out.end..input.len())).filter(|after| after.len() > 4 * MARGIN);
        let pieces = || std::iter::once(0..held_out.start).chain(after.clone());
        let mut first = Observation::new(joined(pieces().map(|piece| &output.samples[piece])));
        first.valid.start = output.valid.start.min(held_out.start);
        let training = joined(pieces().map(|piece| &input[piece]));
        Self {
            input,
            output,
            levels,
            layout,
            analyser: None,
            modulator,
            held_out,
            training,
            first,
            slow_memory: OnceLock::new(),
        }
    }

    pub(crate) fn channel(&self) -> &Channel {
        &self.layout.channel
    }

    /// The training samples whose output was observed, and that output.
    pub(crate) fn observed_training(&self) -> (&[Sample], &[Sample]) {
        let seen = self.first.valid_within(MARGIN..self.training.len());
        (&self.training[seen.clone()], &self.first.samples[seen])
    }

    /// The amplifier's, without predistortion.
    pub(crate) fn gain(&self) -> Sample {
        let (input, output) = self.observed_training();
        least_squares_gain(input, output)
    }

    /// What the amplifier shows of it, but for the held-out samples.
    pub(crate) fn slow_memory(&self) -> Option<&SlowGain> {
        self.slow_memory
            .get_or_init(|| slow_memory(&self.modulator.apply(&self.input), &self.output, self.held_out.clone()))
            .as_ref()
    }

    /// The output of [`Self::observed_training`] as the amplifier can give it at any time. A rested one gives more.
    pub(crate) fn dependable_output(&self) -> Cow<'_, [Sample]> {
        let (input, output) = self.observed_training();
        self.slow_memory().map_or(output.into(), |gain| gain.at_its_weakest(input, output).into())
    }

    /// Those of them whose input is within the drive limit.
    pub(crate) fn reachable_output(&self) -> Vec<Sample> {
        let (input, output, limit) =
            (self.observed_training().0, self.dependable_output(), self.levels.relative_limit());
        input.iter().zip(output.iter()).filter(|(x, _)| !is_above(x.norm(), limit)).map(|(_, y)| *y).collect()
    }

    /// Whether the amplifier was sent more of the training samples than a predistorter may send.
    pub(crate) fn exceeds_drive_limit(&self) -> bool {
        is_above(peak(self.observed_training().0), self.levels.relative_limit())
    }

    /// Whether all these samples were observed, and none is held out.
    pub(crate) fn is_learned_from(&self, samples: Range<usize>) -> bool {
        (samples.end <= self.held_out.start || self.held_out.end <= samples.start)
            && self.output.valid_within(samples.clone()) == samples
    }

    /// Whether learning has seen none of these samples.
    pub(crate) fn is_held_out(&self, samples: &Range<usize>) -> bool {
        self.held_out.start <= samples.start && samples.end <= self.held_out.end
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
            uncertainty: Spectrum::silent(1),
        })
    }

    /// Those of all samples that were observed, held out or not. `uncertainty` is as in a [`Trace`].
    pub(crate) fn whole_figures(&self, observation: &Observation, uncertainty: &Spectrum) -> Figures {
        let range = observation.valid_within(self.output.valid_within(MARGIN..self.input.len() - MARGIN));
        let (input, output) = (self.input[range.clone()].to_vec(), observation.samples[range.clone()].to_vec());
        self.figures(&Trace { input, output, range, uncertainty: uncertainty.clone() })
    }

    /// What the other samples of `observation` have of error beside the carriers, beyond that of its held-out `trace`.
    ///
    /// A short stretch may be lucky in its peaks. The others were learned from, so they can only flatter the result.
    /// `allowed` is the error that is counted already. Both are relative to the output's power.
    pub(crate) fn error_elsewhere(&self, observation: &Observation, trace: &Trace, allowed: &Spectrum) -> Spectrum {
        let (channel, length) = (self.channel(), trace.range.len());
        let spectra = |range: Range<usize>| {
            let (input, output) = (&self.input[range.clone()], &observation.samples[range]);
            let error = difference(&scaled(output, least_squares_gain(input, output).inv()), input);
            [input, &error].map(|samples| channel.output_spectrum(input, samples))
        };
        let runs = observation.unbroken_within(self.output.valid_within(MARGIN..self.input.len() - MARGIN));
        // The window leaves out the ends of each piece, so the pieces overlap.
        let step = length.saturating_sub(ENDS_OF_A_PIECE).max(length / 4);
        let pieces = runs.into_iter().flat_map(|run| (run.start..(run.end + 1).saturating_sub(length)).step_by(step));
        let is_loud = |&start: &usize| 2.0 * mean_power(&self.input[start..][..length]) > mean_power(&trace.input);
        let [own, held_out] = spectra(trace.range.clone());
        let counted = channel.adjacent_power(&held_out) / own.total() + channel.adjacent_power(allowed);

        let (mut error, mut power) = (Spectrum::silent(held_out.bins.len()), f64::MIN_POSITIVE);
        for [own, piece] in pieces.filter(is_loud).map(|start| spectra(start..start + length)) {
            // Where the input has a splice, the error says nothing of other traffic.
            if channel.adjacent_power(&own) < channel.adjacent_power(&piece) {
                (error, power) = (error.plus(&piece, 1.0), power + own.total());
            }
        }
        let share = (1.0 - counted * power / channel.adjacent_power(&error)).max(0.0) / power;
        let is_beside = |frequency: f64| !channel.bands().iter().any(|band| band.contains(frequency));
        let beside = |(bin, power): (usize, &f64)| power * share * f64::from(is_beside(error.frequency(bin)));
        Spectrum { bins: error.bins.iter().enumerate().map(beside).collect() }
    }

    pub(crate) fn figures(&self, trace: &Trace) -> Figures {
        let reference_power = mean_power(&self.output.samples[trace.range.clone()]);
        self.figures_of(&trace.uncertainty, &trace.input, &trace.output, reference_power)
    }

    /// As [`Figures::allowing_for`], and by the standard if one is named.
    pub(crate) fn figures_of(
        &self,
        error: &Spectrum,
        input: &[Sample],
        output: &[Sample],
        reference_power: f64,
    ) -> Figures {
        let figures = Figures::allowing_for(error, self.channel(), input, output, reference_power);
        self.analyser.as_ref().map_or(figures, |analyser| analyser.estimated(figures, error, input, output))
    }
}
