//! The signal that a search sends. Rare peaks decide what it finds, and a short signal has too few.

use pwdpd_amplifiers::shaped_noise;
use pwdpd_measure::capture::FEWEST_SAMPLES;
use pwdpd_measure::working_power::{joined, working_ranges};
use pwdpd_model::Sample;
use pwdpd_model::float::Channel;
use pwdpd_model::float::signal::{limited, mean_power, peak, scaled};
use pwdpd_model::float::spectrum::{Spectrum, bin_frequency, fft, inverse_fft};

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

/// A random signal with the spectrum, the mean power and at most the peak of `model`.
fn look_alike(model: &[Sample], length: usize) -> Vec<Sample> {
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
