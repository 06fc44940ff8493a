//! The peaks of long traffic, from those of a short signal.
//!
//! The powers of a signal's highest peaks are spread exponentially. In Gaussian traffic, such as OFDM, peaks get `e`
//! times rarer with each step of the mean power. In clipped traffic they crowd together. The signal counts as
//! Gaussian unless its peaks rule that out.

use std::f64::consts::{PI, TAU};

use pwdpd_model::Sample;
use pwdpd_model::float::Channel;
use pwdpd_model::float::signal::{energy, inner, mean_power, peak};

use crate::Traffic;
use crate::working_power::working_ranges;

/// The spread of Gaussian traffic, in mean powers. It is a little over 1, since higher peaks are also shorter.
const GAUSSIAN_SPREAD: f64 = 1.05;
/// So many of the highest peaks are tested, in turn, for lying closer than chance allows.
const TESTED: [usize; 9] = [2, 3, 4, 6, 8, 12, 16, 24, 32];
/// Gaussian traffic fails each test by this chance.
const CHANCE: f64 = 2e-3;
/// Peaks need not be served if clipping them all would add less error than this share of the signal's power.
const NEGLIGIBLE_ERROR: f64 = 1e-7;
/// Two maxima within this many inverse bandwidths are one peak.
const PEAK_WIDTH: f64 = 1.5;

/// How the peaks of long traffic thin out toward high powers. Powers are in the units of the signal.
#[derive(Clone, Copy, Debug)]
pub struct PeakTail {
    /// That of the signal while it is at its working power.
    pub mean_power: f64,
    /// Peaks get `e` times rarer with each such step of power.
    pub spread: f64,
    /// A power that the signal itself reaches, and how many peaks and samples exceed it for each sample.
    start: f64,
    peak_rate: f64,
    sample_rate: f64,
}

/// Where each peak of `signal` lies, among the samples in `places`. The highest comes first.
pub fn highest_peaks(signal: &[Sample], places: impl Iterator<Item = usize>, channel: &Channel) -> Vec<usize> {
    let (reach, power) = ((PEAK_WIDTH / channel.narrowest_block()).ceil() as usize, |n: usize| signal[n].norm_sqr());
    let is_peak = |&n: &usize| {
        (reach..signal.len().saturating_sub(reach)).contains(&n)
            && (1..=reach).all(|distance| power(n - distance) < power(n) && power(n + distance) <= power(n))
    };
    let mut peaks: Vec<usize> = places.filter(is_peak).collect();
    peaks.sort_by(|&a, &b| power(b).total_cmp(&power(a)));
    peaks
}

/// By how much the first `count` of these falling powers exceed the next, on average.
fn mean_excess(powers: &[f64], count: usize) -> f64 {
    powers[..count].iter().map(|power| power - powers[count]).sum::<f64>() / count as f64
}

/// The chance that `count` exponential variables of mean 1 add up to less than `sum`.
fn chance_of_less(count: usize, sum: f64) -> f64 {
    let terms = (1..=count).scan((-sum).exp(), |term, index| Some(std::mem::replace(term, *term * sum / index as f64)));
    1.0 - terms.sum::<f64>()
}

/// How many peaks above `level` times the mean power Gaussian traffic has for each sample, by Rice's formula.
fn gaussian_peak_rate(signal: &[Sample], channel: &Channel, level: f64) -> f64 {
    let likeness = inner(signal, &signal[1..]).norm() / energy(signal);
    // Carriers that lie apart beat with each other, which makes no new peaks. So their widths count, and not the gap.
    let filled: f64 = channel.blocks().iter().map(|band| band.width()).sum();
    let rms_bandwidth = ((1.0 - likeness * likeness).sqrt() / TAU).min(filled / 12f64.sqrt());
    2.0 * (PI * level).sqrt() * rms_bandwidth * (-level).exp()
}

impl PeakTail {
    /// `None` if long traffic has no peaks that matter beyond those of `signal`.
    pub fn new(signal: &[Sample], channel: &Channel, traffic: Traffic) -> Option<Self> {
        let ranges = working_ranges(signal, channel);
        let working = || ranges.iter().cloned().flatten();
        let samples = working().count() as f64;
        let mean_power =
            ranges.iter().map(|range| mean_power(&signal[range.clone()]) * range.len() as f64).sum::<f64>() / samples;
        let mut peaks = highest_peaks(signal, working(), channel);
        let powers = |peaks: &[usize]| peaks.iter().map(|&n| signal[n].norm_sqr()).collect::<Vec<_>>();
        let all = powers(&peaks);
        // A cyclic prefix, or a waveform that repeats, has the same peak again. That is no sign of clipping.
        let is_same = |a: usize, b: usize| (signal[a].norm_sqr() - signal[b].norm_sqr()).abs() < 1e-5 * mean_power;
        peaks.dedup_by(|a, b| is_same(*a, *b) && is_same(*a - 2, *b - 2));
        let distinct = powers(&peaks);
        let most = TESTED.into_iter().rfind(|&count| 2 * count <= all.len()).filter(|_| traffic != Traffic::Clipped)?;

        let is_crowded = |count: usize| {
            let sum = count as f64 * mean_excess(&distinct, count) / (GAUSSIAN_SPREAD * mean_power);
            chance_of_less(count, sum) < CHANCE
        };
        let tested = || TESTED.into_iter().take_while(|&count| count <= most);
        let expected_higher = samples * gaussian_peak_rate(signal, channel, all[0] / mean_power);
        let is_bounded =
            (-expected_higher).exp() < CHANCE || tested().take_while(|&count| count < distinct.len()).any(is_crowded);
        let closest = tested().min_by(|&a, &b| mean_excess(&all, a).total_cmp(&mean_excess(&all, b)));
        let bounded = closest.filter(|_| is_bounded && traffic == Traffic::Auto);

        let count = bounded.unwrap_or(most);
        let spread = match bounded {
            Some(count) => mean_excess(&all, count),
            // A signal whose power varies has a wider spread. It counts as far as it is sure.
            None => {
                (GAUSSIAN_SPREAD * mean_power).max(mean_excess(&all, count) * (1.0 - (count as f64).sqrt().recip()))
            }
        };
        let above = working().filter(|&n| signal[n].norm_sqr() > all[count]).count();
        let tail = Self {
            mean_power,
            spread,
            start: all[count],
            peak_rate: count as f64 / samples,
            sample_rate: above as f64 / samples,
        };
        (bounded.is_none() || tail.served_peak() > peak(signal)).then_some(tail)
    }

    fn thinning(&self, power: f64) -> f64 {
        ((self.start - power) / self.spread).exp()
    }

    /// How many peaks exceed `power` for each sample of traffic.
    pub fn peaks_above(&self, power: f64) -> f64 {
        self.peak_rate * self.thinning(power)
    }

    /// The magnitude that this `share` of the samples exceeds.
    pub fn exceeded_by(&self, share: f64) -> f64 {
        (self.start + self.spread * (self.sample_rate / share).ln().max(0.0)).sqrt()
    }

    /// The magnitude up to which an amplifier must be linear, for higher peaks to cost next to nothing.
    pub fn served_peak(&self) -> f64 {
        // A sample that is too high is so by `spread / (2 * magnitude)` on average, and by twice its square in power.
        let allowed_share =
            |magnitude: f64| NEGLIGIBLE_ERROR * self.mean_power * 2.0 * (magnitude / self.spread).powi(2);
        (0..3).fold(self.start.sqrt(), |magnitude, _| self.exceeded_by(allowed_share(magnitude)))
    }

    /// The same for a signal in units of `full_scale`.
    pub fn in_units_of(self, full_scale: f64) -> Self {
        let [mean_power, spread, start] =
            [self.mean_power, self.spread, self.start].map(|power| power / full_scale.powi(2));
        Self { mean_power, spread, start, ..self }
    }
}
