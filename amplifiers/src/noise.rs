//! Seeded noise of a given spectrum.

use std::f64::consts::PI;

use pwdpd_model::Sample;
use pwdpd_model::float::spectrum::{bin_frequency, inverse_fft};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// Noise with exactly this power `density` at each frequency. Its end runs smoothly into its start.
pub fn shaped_noise(length: usize, seed: u64, density: impl Fn(f64) -> f64) -> Vec<Sample> {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let size = |bin: usize| (density(bin_frequency(bin, length)) * length as f64).sqrt();
    inverse_fft((0..length).map(|bin| Sample::from_polar(size(bin), random.random_range(-PI..PI))).collect())
}
