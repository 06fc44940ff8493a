//! The signal that a search sends. Rare peaks decide what it finds, and a short signal has too few.

use pwdpd_amplifiers::shaped_noise;
use pwdpd_measure::bursts::burst_starts;
use pwdpd_measure::capture::FEWEST_SAMPLES;
use pwdpd_measure::working_power::{joined, working_ranges};
use pwdpd_model::Sample;
use pwdpd_model::float::Channel;
use pwdpd_model::float::signal::{limited, mean_power, peak, scaled};
use pwdpd_model::float::spectrum::{Spectrum, bin_frequency, fft, inverse_fft};
use pwdpd_model::learn::MARGIN;
use pwdpd_model::settings::SlowEnvelope;

/// Bursts for slow memory: the length of each and of the gap after it, in time constants, and its level.
const BURSTS: [(f64, f64, f64); 8] = [
    (2.0, 1.0, 1.0),
    (1.0, 3.0, 1.0),
    (3.0, 0.3, 1.0),
    (1.0, 0.0, 0.5),
    (1.5, 2.0, 1.0),
    (1.0, 0.5, 0.7),
    (4.0, 1.5, 1.0),
    (0.5, 0.7, 1.0),
];

/// The parts of `signal` that are at its working power, end to end.
pub(crate) fn at_working_power(signal: &[Sample], channel: &Channel) -> Vec<Sample> {
    joined(working_ranges(signal, channel).into_iter().map(|range| &signal[range]))
}

/// `signal` cut or continued to `length`.
pub(crate) fn lengthened(signal: &[Sample], length: usize) -> Vec<Sample> {
    // A short run of noise would miss the spectrum, so at least a whole capture's worth is made.
    let more = (signal.len() < length).then(|| look_alike(signal, (length - signal.len()).max(FEWEST_SAMPLES)));
    joined([signal].into_iter().chain(more.as_deref()))[..length].to_vec()
}

/// `length` samples that show what these `slow` envelopes do. They begin with the first burst of `signal`.
///
/// If it has gaps, bursts and gaps of other lengths follow, so that the result does not suit one pattern alone.
pub(crate) fn with_gaps(signal: &[Sample], channel: &Channel, slow: &[SlowEnvelope], length: usize) -> Vec<Sample> {
    let busy = at_working_power(signal, channel);
    if burst_starts(signal).is_empty() && 10 * busy.len() > 9 * signal.len() {
        return lengthened(&busy, length);
    }
    let first = working_ranges(signal, channel).first().map_or(0, |range| range.start.saturating_sub(4 * MARGIN));
    let own = &signal[first..signal.len().min(first + length / 2)];
    let noise = look_alike(&busy, length);
    let slowest = slow.iter().map(|envelope| envelope.fall as usize).max().unwrap_or(0);
    let unit = slowest.min(length / 32).max(8 * MARGIN) as f64;
    let (mut pieces, mut used) = (vec![own.to_vec()], own.len());
    for &(burst, gap, level) in BURSTS.iter().cycle() {
        let end = length.min(used + (burst * unit) as usize);
        pieces.push(scaled(&noise[used..end], level));
        used = length.min(end + (gap * unit) as usize);
        pieces.push(vec![Sample::ZERO; used - end]);
        if used == length {
            break;
        }
    }
    joined(pieces.iter().map(Vec::as_slice))
}

/// A random signal with the spectrum, the mean power and at most the peak of `model`.
pub(crate) fn look_alike(model: &[Sample], length: usize) -> Vec<Sample> {
    let (spectrum, top) = (Spectrum::new(model), peak(model));
    let weakest = 1e-3 * spectrum.bins.iter().copied().fold(0.0, f64::max) * spectrum.bins.len() as f64;
    let density =
        |frequency: f64| Some(spectrum.density(frequency)).filter(|&density| density > weakest).unwrap_or(0.0);
    let mut samples = shaped_noise(length, 5, density);
    for _ in 0..10 {
        let clipped = fft(limited(&scaled(&samples, (mean_power(model) / mean_power(&samples)).sqrt()), 0.97 * top));
        let in_band = |(bin, value): (usize, Sample)| value * f64::from(density(bin_frequency(bin, length)) > 0.0);
        samples = inverse_fft(clipped.into_iter().enumerate().map(in_band).collect());
    }
    // A last clip would splatter, and hide what the predistorter can do.
    scaled(&samples, (top / peak(&samples)).min(1.0))
}
