//! Amplitude statistics and transfer curves.

use pwdpd_model::Sample;
use pwdpd_model::float::signal::{decibels, least_squares_gain, mean_power, peak, power_ratio};

/// The gain of a sample that is further under the highest is all memory and noise.
pub const GAIN_RANGE_DB: f64 = 25.0;

/// The power, in dB above the mean, that this `share` of the samples exceeds: one point of the CCDF.
pub fn papr_db(samples: &[Sample], share: f64) -> f64 {
    let mut powers: Vec<f64> = samples.iter().map(Sample::norm_sqr).collect();
    let rank = ((share * powers.len() as f64) as usize).min(powers.len() - 1);
    decibels(*powers.select_nth_unstable_by(rank, |a, b| b.total_cmp(a)).1 / mean_power(samples))
}

/// For powers in dB above the mean: the share of the samples that exceed each, as long as a few do.
pub fn ccdf(samples: &[Sample]) -> Vec<(f64, f64)> {
    let (mean, mut powers) = (mean_power(samples), samples.iter().map(Sample::norm_sqr).collect::<Vec<_>>());
    powers.sort_unstable_by(f64::total_cmp);
    let above = |db: f64| (db, powers.len() - powers.partition_point(|&power| power <= mean * power_ratio(db)));
    let counts = (0..).map(|tenths| above(f64::from(tenths) / 10.0)).take_while(|at| at.1 >= 2);
    counts.map(|(db, count)| (db, count as f64 / powers.len() as f64)).collect()
}

/// The gain of single samples, each with its input's power in dB under the highest.
///
/// As many are picked at each power, so that the rare peaks show.
pub fn gains_by_power(input: &[Sample], output: &[Sample]) -> Vec<(f64, Sample)> {
    const STEPS: usize = 100;
    const PICKED: usize = 12;
    let (top, mut steps) = (peak(input).powi(2), vec![Vec::new(); STEPS]);
    for (x, y) in input.iter().zip(output) {
        let power_db = decibels(x.norm_sqr() / top);
        steps
            .get_mut((-power_db / GAIN_RANGE_DB * STEPS as f64) as usize)
            .into_iter()
            .for_each(|step| step.push((power_db, y / x)));
    }
    steps.iter().flat_map(|step| step.iter().step_by(step.len().div_ceil(PICKED).max(1))).copied().collect()
}

/// Input and output magnitude of at most `points` samples, with the mean gain divided out and the input's peak at 1.
pub fn am_am(input: &[Sample], output: &[Sample], points: usize) -> Vec<(f64, f64)> {
    let (top, gain) = (peak(input), least_squares_gain(input, output).norm());
    let pairs = input.iter().zip(output).step_by(input.len().div_ceil(points));
    pairs.map(|(x, y)| (x.norm() / top, y.norm() / gain / top)).collect()
}
