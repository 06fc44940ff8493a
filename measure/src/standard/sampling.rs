//! Samples between samples, and the filter for one carrier.

use std::f64::consts::{FRAC_PI_2, PI};

use pwdpd_model::Sample;
use pwdpd_model::float::Band;
use pwdpd_model::float::spectrum::{bin_frequency, fft, inverse_fft};

/// Samples to each side. That serves a signal which fills 0.8 of its rate.
const REACH: isize = 24;

/// The signal at any `time`, from what `sample` gives at whole ones.
pub(super) fn interpolated(sample: impl Fn(isize) -> Sample, time: f64) -> Sample {
    let (nearest, fraction) = (time.round() as isize, time - time.round());
    if fraction.abs() < 1e-6 {
        return sample(nearest);
    }
    let sine = (PI * fraction).sin() / PI;
    let weighted = |tap: isize| {
        let distance = fraction - tap as f64;
        let window = (1.0 - (distance / (REACH as f64 + 0.5)).powi(2)).powi(6);
        sample(nearest + tap) * (if tap % 2 == 0 { sine } else { -sine } / distance * window)
    };
    (-REACH..=REACH).map(weighted).sum()
}

/// A raised cosine from 1 at 0 or less to 0 at 1 or more.
pub(super) fn falling(position: f64) -> f64 {
    (FRAC_PI_2 * position.clamp(0.0, 1.0)).cos().powi(2)
}

/// Keeps the `flat` band, and nothing that lies more than `transition` beyond it. The samples are taken as a loop.
pub(super) fn band_passed(samples: &[Sample], flat: Band, transition: f64) -> Vec<Sample> {
    let mut bins = fft(samples.to_vec());
    for (bin, value) in bins.iter_mut().enumerate() {
        let frequency = bin_frequency(bin, samples.len());
        *value *= falling((frequency - flat.high).max(flat.low - frequency) / transition);
    }
    inverse_fft(bins)
}
