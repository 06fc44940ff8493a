//! The peaks that long traffic has and a short signal lacks: learning on them, and counting what they cost.
//!
//! Gaussian traffic has a high peak where an ordinary one has a pulse of the signal's own band added to it. So such
//! peaks can be made at will, with no change of the spectrum.

use pwdpd_measure::peaks::{PeakTail, highest_peaks};
use pwdpd_measure::working_power::working_ranges;
use pwdpd_model::float::signal::{least_squares_gain, mean_power, peak};
use pwdpd_model::float::spectrum::{Spectrum, fft, nuttall_window};
use pwdpd_model::float::{Band, Channel};
use pwdpd_model::learn::MARGIN;
use pwdpd_model::{Error, Observation, Sample};

use super::baseline::Baseline;
use super::lengthen::{at_working_power, look_alike};

/// A pulse is this many times as long as a peak, within these numbers of samples.
const PULSE_LENGTH: (f64, usize, usize) = (64.0, 256, 4096);
/// So many peaks are raised for learning, among the first samples at working power. Every method uses those.
const LEARNED_PEAKS: usize = 16;
const FIRST_SAMPLES: usize = 1 << 15;
/// So many are tried at the most, up to this many spreads above the highest that is served.
const TRIED_PEAKS: usize = 32;
const SPREADS_BEYOND: f64 = 5.0;

/// It has 1 in its middle, and lies within the carriers.
fn pulse(channel: &Channel) -> Vec<Sample> {
    let (peaks, shortest, longest) = PULSE_LENGTH;
    let length = ((peaks / channel.narrowest_block()) as usize).clamp(shortest, longest).next_power_of_two();
    // The window widens each band by its main lobe.
    let narrowed =
        |band: Band| Band::around(band.centre(), (band.width() - 8.0 / length as f64).max(1.0 / length as f64));
    let bands: Vec<Band> = channel.blocks().into_iter().map(narrowed).collect();
    let all: f64 = bands.iter().map(|band| band.width()).sum();
    let at = |(n, weight): (usize, f64)| {
        let time = n as f64 - (length / 2) as f64;
        bands.iter().map(|band| band.impulse_response(time)).sum::<Sample>() * weight / all
    };
    nuttall_window(length).into_iter().enumerate().map(at).collect()
}

/// Brings the sample at `place` to this `magnitude`. The whole pulse must fit around it.
fn raise(signal: &mut [Sample], place: usize, magnitude: f64, pulse: &[Sample]) {
    let weight = signal[place] * (magnitude / signal[place].norm() - 1.0);
    signal[place - pulse.len() / 2..].iter_mut().zip(pulse).for_each(|(sample, tap)| *sample += weight * tap);
}

/// The signal with some of the peaks that are learned from raised, evenly up to `top`. Held-out samples stay as they are.
pub(super) fn with_peaks_up_to(baseline: &Baseline, top: f64) -> Vec<Sample> {
    let (mut signal, channel) = (baseline.input.clone(), &baseline.layout.listed);
    let pulse = pulse(channel);
    let reach = pulse.len() / 2;
    let has_room = |&n: &usize| {
        n >= reach + MARGIN && n + reach + MARGIN < signal.len() && baseline.is_learned_from(n - reach..n + reach)
    };
    let places = working_ranges(&signal, channel).into_iter().flatten().filter(has_room).take(FIRST_SAMPLES);
    let mut peaks = highest_peaks(&signal, places, channel);
    peaks.truncate(LEARNED_PEAKS);
    let lowest = peaks.last().map_or(0.0, |&place| signal[place].norm());
    for (rank, &place) in peaks.iter().enumerate().rev() {
        let magnitude = top - (top - lowest) * (rank as f64 / peaks.len() as f64).powf(1.5);
        let magnitude = magnitude.max(signal[place].norm());
        raise(&mut signal, place, magnitude, &pulse);
    }
    signal
}

/// The error that peaks above those of `held_out` add to long traffic, relative to its power.
///
/// `transmit` predistorts and sends a signal of at most `longest` samples. It gets one with many such peaks, and the
/// error around each counts as often as traffic has a peak of that height.
pub(super) fn error_of_rare_peaks(
    tail: PeakTail,
    channel: &Channel,
    held_out: &[Sample],
    longest: usize,
    transmit: impl FnOnce(&[Sample]) -> Result<Observation, Error>,
) -> Result<Spectrum, Error> {
    let pulse = pulse(channel);
    let (piece, lowest) = (pulse.len(), peak(held_out).powi(2));
    let count = (longest / piece).saturating_sub(2).min(TRIED_PEAKS);
    let step = (tail.served_peak().powi(2) + SPREADS_BEYOND * tail.spread - lowest) / count as f64;
    let mut spectrum = Spectrum::silent(piece);
    if count == 0 || step <= 0.0 {
        return Ok(spectrum);
    }
    let working = at_working_power(held_out, channel);
    let mut signal = look_alike(&working, (count + 2) * piece);
    let mut tried = Vec::new();
    for index in 0..count {
        let middle = (index + 1) * piece + piece / 2;
        let place =
            (middle - piece / 8..middle + piece / 8).max_by(|&a, &b| signal[a].norm().total_cmp(&signal[b].norm()));
        let (place, from) = (place.unwrap_or(middle), lowest + index as f64 * step);
        raise(&mut signal, place, (from + step / 2.0).sqrt(), &pulse);
        tried.push((place - piece / 2..place + piece / 2, tail.peaks_above(from) - tail.peaks_above(from + step)));
    }

    let output = transmit(&signal)?;
    let seen = output.valid_within(MARGIN..signal.len() - MARGIN);
    let scale = least_squares_gain(&signal[seen.clone()], &output.samples[seen]).inv();
    let (window, power) = (nuttall_window(piece), mean_power(&working));
    for (around, rate) in tried.into_iter().filter(|(around, _)| output.valid_within(around.clone()) == *around) {
        let error =
            fft(around.zip(&window).map(|(n, weight)| (output.samples[n] * scale - signal[n]) * weight).collect());
        for (bin, value) in error.into_iter().enumerate() {
            spectrum.bins[(bin + piece / 2) % piece] += rate * value.norm_sqr() / piece as f64 / power;
        }
    }
    Ok(channel.sharpened(spectrum))
}
