//! More signal than the user brought. Rare peaks decide what a search finds, and a short signal has too few.

use std::f64::consts::{FRAC_PI_2, PI};

use pwdpd_model::Sample;
use pwdpd_model::float::signal::{limited, mean_power, peak, scaled};
use pwdpd_model::float::spectrum::{Spectrum, bin_frequency, fft, inverse_fft};
use pwdpd_model::learn::MARGIN;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use pwdpd_measure::capture::FEWEST_SAMPLES;

/// `signal` cut or continued to `length`. Both parts fade at the joint, so that it does not splatter.
pub(crate) fn lengthened(signal: &[Sample], length: usize) -> Vec<Sample> {
    if signal.len() >= length {
        return signal[..length].to_vec();
    }
    // A short run of noise would miss the spectrum, so at least a whole capture's worth is made.
    let missing = length - signal.len();
    let mut joined = [signal, &look_alike(signal, missing.max(FEWEST_SAMPLES))].concat();
    for offset in 0..MARGIN {
        let fade = (FRAC_PI_2 * (offset as f64 + 0.5) / MARGIN as f64).sin().powi(2);
        joined[signal.len() - 1 - offset] *= fade;
        joined[signal.len() + offset] *= fade;
    }
    joined.truncate(length);
    joined
}

/// A random signal with the spectrum, the mean power and at most the peak of `model`.
fn look_alike(model: &[Sample], length: usize) -> Vec<Sample> {
    let mut random = ChaCha8Rng::seed_from_u64(5);
    let (spectrum, top) = (Spectrum::new(model), peak(model));
    let strongest = spectrum.bins.iter().copied().fold(0.0, f64::max);
    let density = |bin: usize| {
        let nearest = ((bin_frequency(bin, length) + 0.5) * spectrum.bins.len() as f64).round() as usize;
        Some(spectrum.bins[nearest % spectrum.bins.len()]).filter(|&power| power > 1e-3 * strongest).unwrap_or(0.0)
    };
    let coloured = |bin: usize| Sample::from_polar(density(bin).sqrt(), random.random_range(-PI..PI));
    let mut samples = inverse_fft((0..length).map(coloured).collect());
    for _ in 0..10 {
        let clipped = fft(limited(&scaled(&samples, (mean_power(model) / mean_power(&samples)).sqrt()), 0.97 * top));
        samples = inverse_fft(
            clipped.into_iter().enumerate().map(|(bin, value)| value * f64::from(density(bin) > 0.0)).collect(),
        );
    }
    limited(&samples, top)
}
