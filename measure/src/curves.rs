//! Amplitude statistics and transfer curves.

use pwdpd_model::Sample;
use pwdpd_model::float::signal::{decibels, least_squares_gain, mean_power, peak};

/// The power, in dB above the mean, that this `share` of the samples exceeds: one point of the CCDF.
pub fn papr_db(samples: &[Sample], share: f64) -> f64 {
    let mut powers: Vec<f64> = samples.iter().map(Sample::norm_sqr).collect();
    let rank = ((share * powers.len() as f64) as usize).min(powers.len() - 1);
    decibels(*powers.select_nth_unstable_by(rank, |a, b| b.total_cmp(a)).1 / mean_power(samples))
}

/// AM/AM and AM/PM, sample by sample, with the mean gain divided out and the input's peak at 1.
pub struct TransferCurve {
    /// Input and output magnitude.
    pub am_am: Vec<(f64, f64)>,
    /// Input magnitude and phase shift in degrees.
    pub am_pm: Vec<(f64, f64)>,
}

impl TransferCurve {
    /// At most `points` samples, evenly picked.
    pub fn new(input: &[Sample], output: &[Sample], points: usize) -> Self {
        let (top, gain) = (peak(input), least_squares_gain(input, output));
        let pairs =
            input.iter().zip(output).step_by(input.len().div_ceil(points)).map(|(x, y)| (x / top, y / gain / top));
        Self {
            am_am: pairs.clone().map(|(x, y)| (x.norm(), y.norm())).collect(),
            // The phase of a tiny sample is all memory and noise.
            am_pm: pairs
                .filter(|(x, _)| x.norm() > 0.08)
                .map(|(x, y)| (x.norm(), (y / x).arg().to_degrees()))
                .collect(),
        }
    }
}
