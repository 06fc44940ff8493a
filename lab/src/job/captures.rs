//! Captures of one amplifier, brought to one scale, and the model that is fitted to them all.

use std::ops::Range;

use pwdpd_amplifiers::{FittedAmplifier, Stretch, Uncertainty};
use pwdpd_measure::capture::align::align;
use pwdpd_measure::capture::{CheckedInput, CoarseModel, Modulator, SlowGain, fill_in};
use pwdpd_measure::{Alignment, nmse_db};
use pwdpd_model::float::signal::{least_squares_gain, mean_power, peak, scaled};
use pwdpd_model::float::{Band, Channel, Piecewise};
use pwdpd_model::{Error, Observation, Sample};

use super::baseline::{slow_memory, start_for_slow_memory};
use super::levels::SeenLevels;
use super::messages::Messages;
use super::survey::{CaptureSurvey, InspectedCapture, Played};

/// Another input level is believed if it explains a capture this much better.
const BETTER_DB: f64 = 1.0;
/// Captures disagree if one has this much more error against the joint model than against a coarse model of its own.
const DISAGREEMENT_DB: f64 = 6.0;

struct Capture {
    /// As the user counts them.
    number: usize,
    /// What the amplifier got, with the transmitter's flaws.
    input: Vec<Sample>,
    /// At the gain of the first capture.
    output: Observation,
    /// The output without the slow memory, if the amplifier has any. The model is fitted to this.
    steady: Option<Observation>,
    held_out: Range<usize>,
    role: Played,
    coarse_error_db: f64,
}

pub(crate) struct Captures {
    all: Vec<Capture>,
    channel: Channel,
    pub span: Band,
    /// Ahead of the model.
    pub modulator: Modulator,
    /// All but the slow memory.
    pub model: FittedAmplifier,
    slow: Option<SlowGain>,
    pub seen: SeenLevels,
    pub sees_adjacent_channels: bool,
}

impl Capture {
    /// Whether it has every sample of the response to that.
    fn shows(&self, played: Played) -> bool {
        self.role == played && self.output.decimation == 1
    }

    fn stretches(&self, capture: usize, ranges: &[Range<usize>]) -> Vec<Stretch<'_>> {
        Stretch::all(capture, &self.input, self.steady.as_ref().unwrap_or(&self.output), ranges)
    }

    fn fitted(&self, capture: usize) -> Vec<Stretch<'_>> {
        self.stretches(capture, &[0..self.held_out.start, self.held_out.end..self.input.len()])
    }

    fn unseen(&self, capture: usize) -> Vec<Stretch<'_>> {
        self.stretches(capture, std::slice::from_ref(&self.held_out))
    }

    /// What `coarse` gives for the input times `scale`, and the output, where that was observed.
    fn beside(&self, coarse: &CoarseModel, scale: f64) -> (Vec<Sample>, Vec<Sample>) {
        let seen = |samples: &[Sample]| self.output.seen_of(samples).into_owned();
        (seen(&coarse.output(&scaled(&self.input, scale))), seen(&self.output.samples))
    }
}

fn fitted(all: &[Capture]) -> Vec<Stretch<'_>> {
    all.iter().enumerate().flat_map(|(index, capture)| capture.fitted(index)).collect()
}

fn output_of(model: &FittedAmplifier, slow: Option<&SlowGain>, drive: &[Sample]) -> Vec<Sample> {
    let mut output = model.output(drive);
    slow.iter().for_each(|slow| slow.apply(drive, &mut output));
    output
}

/// Slow memory is taken from the first capture, and divided out of all. Then the model shows it more clearly.
fn fit(
    all: &mut [Capture],
    span: Band,
    guide: Option<&Piecewise>,
) -> Result<(FittedAmplifier, Option<SlowGain>), Error> {
    let Some(rough) = slow_memory(&all[0].input, &all[0].output, all[0].held_out.clone()) else {
        return Ok((FittedAmplifier::fit(&fitted(all), span, guide)?, None));
    };
    let seen = start_for_slow_memory(&all[0].output, all[0].held_out.clone());
    let input = all[0].input[..seen.samples.len()].to_vec();
    let mut without = |slow: &SlowGain| {
        all.iter_mut().for_each(|capture| capture.steady = Some(slow.removed(&capture.input, &capture.output)));
        FittedAmplifier::fit(&fitted(all), span, guide)
    };
    let expected = output_of(&without(&rough)?, Some(&rough), &input);
    let slow = rough.refined(&input, &expected, &seen);
    Ok((without(&slow)?, Some(slow)))
}

impl Captures {
    /// Everything that it holds is in units of `full_scale`. See [`FittedAmplifier::fit`] for the `guide`.
    pub(super) fn new(
        survey: &CaptureSurvey,
        signal: &CheckedInput,
        full_scale: f64,
        guide: Option<&Piecewise>,
        messages: &mut Messages,
    ) -> Result<Self, Error> {
        let channel = signal.layout.channel.clone();
        let (mut all, mut span, mut sees_adjacent_channels) = (Vec::new(), Band::WHOLE, true);
        let (mut modulator, mut seen) = (Modulator::default(), SeenLevels::default());
        for found in survey.inspected(signal) {
            let InspectedCapture { given, input, inspection, recovered, held_out } = found?;
            span = span.within(inspection.receiver_span);
            sees_adjacent_channels &= inspection.sees_adjacent_channels;
            seen.add(&inspection);
            let source = if given.number == 1 { String::new() } else { format!("Capture {}: ", given.number) };
            messages.add(&source, inspection.remarks);
            modulator = recovered.flaws.transmitter.in_units_of(full_scale);
            let mut output = recovered.aligned.observation;
            output.samples = scaled(&output.samples, 1.0 / full_scale);
            all.push(Capture {
                number: given.number,
                input: scaled(&recovered.flaws.transmitter.apply(&input), 1.0 / full_scale),
                held_out,
                output,
                steady: None,
                role: given.played,
                coarse_error_db: recovered.coarse.error_db,
            });
        }
        level_inputs(&mut all, &modulator.apply(&scaled(signal.samples, 1.0 / full_scale)), messages);
        level_outputs(&mut all);

        let (model, slow) = fit(&mut all, span, guide)?;
        for (index, capture) in all.iter().enumerate().filter(|_| all.len() > 1) {
            let error_db = model.nmse_db(&capture.fitted(index))?;
            if error_db > capture.coarse_error_db + DISAGREEMENT_DB {
                messages.warn(format!(
                    "Capture {} disagrees with the others: its NMSE is {error_db:.0} dB against a model of all captures, and \
                     {:.0} dB against a model of its own. Take all at one gain, bias and temperature, or leave it out.",
                    capture.number,
                    capture.coarse_error_db
                ));
            }
        }
        Ok(Self { all, channel, span, modulator, model, slow, seen, sees_adjacent_channels })
    }

    /// What the transmitter and the amplifier are expected to make of `drive`, from rest.
    pub(crate) fn output(&self, drive: &[Sample]) -> Vec<Sample> {
        output_of(&self.model, self.slow.as_ref(), &self.modulator.apply(drive))
    }

    /// The stretches that were fitted and those that were not, of the captures at one level.
    ///
    /// That is the level of the weaker traffic in the capture with this number, or else the signal's.
    fn at_level(&self, weaker: Option<usize>) -> [Vec<Stretch<'_>>; 2] {
        let level = |capture: &Capture| matches!(capture.role, Played::Weaker(_)).then_some(capture.number);
        let has_any = self.all.iter().any(|capture| level(capture) == weaker);
        let chosen = || self.all.iter().enumerate().filter(|(_, capture)| !has_any || level(capture) == weaker);
        [Capture::fitted, Capture::unseen]
            .map(|part| chosen().flat_map(|(index, capture)| part(capture, index)).collect())
    }

    /// The model's error on the samples that it was not fitted to.
    pub(crate) fn model_nmse_db(&self) -> Result<f64, Error> {
        self.model.nmse_db(&self.at_level(None)[1])
    }

    /// The error that the amplifier is expected to add to what the model gives for `drive`.
    ///
    /// That is at the signal's level, or at the level of the `weaker` traffic in the capture with this number.
    pub(crate) fn uncertainty(&self, drive: &[Sample], weaker: Option<usize>) -> Result<Uncertainty, Error> {
        let [fitted, unseen] = self.at_level(weaker);
        let unseen = if FittedAmplifier::check_length(&unseen, self.span).is_ok() { &unseen } else { &fitted };
        self.model.uncertainty(&self.modulator.apply(drive), &fitted, unseen, &self.channel)
    }

    /// The same with no look at the held-out samples, so that learning may use it.
    pub(crate) fn training_uncertainty(&self, drive: &[Sample]) -> Result<Uncertainty, Error> {
        let [fitted, _] = self.at_level(None);
        self.model.uncertainty(&self.modulator.apply(drive), &fitted, &fitted, &self.channel)
    }

    /// For each capture of weaker traffic than the signal: its number, and by how many dB it is weaker.
    pub(crate) fn weaker_traffic(&self) -> impl Iterator<Item = (usize, f64)> {
        self.all.iter().filter_map(|capture| match capture.role {
            Played::Weaker(db) => Some((capture.number, db)),
            _ => None,
        })
    }

    /// The amplifier's response to `signal` if that was captured. What the receiver missed comes from the model.
    pub(crate) fn response_to_signal(&self) -> Option<Observation> {
        let capture = self.all.iter().find(|capture| capture.shows(Played::Signal))?;
        let mut output = capture.output.clone();
        if !output.gaps.is_empty() || !self.sees_adjacent_channels {
            fill_in(&mut output, &output_of(&self.model, self.slow.as_ref(), &capture.input), self.span);
            output.gaps.clear();
        }
        Some(output)
    }

    pub(crate) fn include_the_signal(&self) -> bool {
        self.all.iter().any(|capture| capture.shows(Played::Signal))
    }

    /// Whether the amplifier was shown nothing but plain traffic.
    pub(crate) fn are_plain(&self) -> bool {
        self.all.iter().all(|capture| capture.role.is_plain())
    }

    /// For each capture of a predistorted `signal`: its number from 1, and the output on the signal's time axis.
    pub(crate) fn responses_to_drives(&self, signal: &[Sample], alignment: Alignment) -> Vec<(usize, Observation)> {
        let drives = self.all.iter().filter(|capture| capture.shows(Played::Drive));
        let realigned = |capture: &Capture| {
            let mut output = align(signal, &capture.output.samples, alignment).observation;
            let valid = &capture.output.valid;
            let margin = pwdpd_model::learn::MARGIN;
            output.valid = output.valid_within(valid.start + margin..valid.end - margin);
            output.add_gaps(capture.output.gaps.clone());
            (capture.number, output)
        };
        drives.map(realigned).collect()
    }
}

/// The factor by which a generator scales a file.
type LevelRule<'a> = &'a dyn Fn(&[Sample]) -> f64;

/// A generator that sets its own level has played every file at the mean power or the peak of the `signal`.
fn level_inputs(all: &mut [Capture], signal: &[Sample], messages: &mut Messages) {
    if all.len() < 2 {
        return;
    }
    let by_power = |input: &[Sample]| (mean_power(signal) / mean_power(input)).sqrt();
    let by_peak = |input: &[Sample]| peak(signal) / peak(input);
    let rules: [LevelRule; 3] = [&|_| 1.0, &by_power, &by_peak];
    let error_db = |rule: LevelRule| {
        let coarse = CoarseModel::fit(&scaled(&all[0].input, rule(&all[0].input)), &all[0].output);
        let errors =
            all[1..].iter().map(|later| later.beside(&coarse, rule(&later.input))).map(|(a, b)| nmse_db(&a, &b));
        errors.fold(f64::MIN, f64::max)
    };
    let [as_written, at_power, at_peak] = rules.map(error_db);
    if at_power.min(at_peak) < as_written - BETTER_DB {
        let (rule, held) = if at_power <= at_peak { (rules[1], "mean power") } else { (rules[2], "peak") };
        for capture in all {
            capture.input = scaled(&capture.input, rule(&capture.input));
        }
        messages.warn(format!(
            "The generator played every file at one {held}, whatever its scale. Learning allows for that, but a drive \
             reached the amplifier at the wrong level. Turn the generator's automatic level control off."
        ));
    }
}

/// The receiver's gain and phase may differ from one capture to the next.
fn level_outputs(all: &mut [Capture]) {
    let [first, later @ ..] = all else { return };
    let coarse = (!later.is_empty()).then(|| CoarseModel::fit(&first.input, &first.output));
    for (capture, coarse) in later.iter_mut().zip(coarse.iter().cycle()) {
        let (expected, observed) = capture.beside(coarse, 1.0);
        capture.output.samples = scaled(&capture.output.samples, least_squares_gain(&expected, &observed).inv());
    }
}
