//! Small operations on runs of samples.

use std::ops::Mul;

use crate::Sample;
use crate::arithmetic::simd::vectorised;

/// The sum of `conj(a) * b`.
pub fn inner(a: &[Sample], b: &[Sample]) -> Sample {
    a.iter().zip(b).map(|(a, b)| a.conj() * b).sum()
}

/// The sum of the squared magnitudes.
pub fn energy(samples: &[Sample]) -> f64 {
    samples.iter().map(Sample::norm_sqr).sum()
}

/// The DC.
pub fn mean(samples: &[Sample]) -> Sample {
    samples.iter().sum::<Sample>() / samples.len().max(1) as f64
}

/// Whether every part is a whole number, as a converter's codes are.
pub fn is_whole(samples: &[Sample]) -> bool {
    samples.iter().all(|sample| sample.re.fract() == 0.0 && sample.im.fract() == 0.0)
}

/// The mean squared magnitude; 0 for no samples.
pub fn mean_power(samples: &[Sample]) -> f64 {
    energy(samples) / samples.len().max(1) as f64
}

/// The largest magnitude.
pub fn peak(samples: &[Sample]) -> f64 {
    samples.iter().map(Sample::norm_sqr).fold(0.0, f64::max).sqrt()
}

/// The gain `g` that brings `g * input` closest to `output`.
pub fn least_squares_gain(input: &[Sample], output: &[Sample]) -> Sample {
    inner(input, output) / energy(input)
}

/// Each sample times `factor`.
pub fn scaled(samples: &[Sample], factor: impl Into<Sample>) -> Vec<Sample> {
    let factor = factor.into();
    samples.iter().map(|sample| sample * factor).collect()
}

/// Adds `factor` times each of the `samples` to its sum, as far as both reach.
pub fn add_scaled<F: Copy>(sums: &mut [Sample], samples: &[Sample], factor: F)
where
    Sample: Mul<F, Output = Sample>,
{
    vectorised(
        #[inline(always)]
        || sums.iter_mut().zip(samples).for_each(|(sum, &sample)| *sum += sample * factor),
    );
}

/// The same with each sample also times its `envelope`.
pub fn add_term(sums: &mut [Sample], weight: Sample, samples: &[Sample], envelope: &[f64]) {
    vectorised(
        #[inline(always)]
        || {
            sums.iter_mut()
                .zip(samples)
                .zip(envelope)
                .for_each(|((sum, sample), size)| *sum += weight * (sample * size))
        },
    );
}

/// `a - b`, as far as both reach.
pub fn difference(a: &[Sample], b: &[Sample]) -> Vec<Sample> {
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}

/// One sample in `factor`, from the first on.
pub fn thinned(samples: &[Sample], factor: usize) -> Vec<Sample> {
    samples.iter().step_by(factor).copied().collect()
}

/// Caps each magnitude at `limit` and keeps its phase.
pub fn limited(samples: &[Sample], limit: f64) -> Vec<Sample> {
    // A hair inside the limit, so that rounding in later scaling cannot carry a sample over it.
    let limit = limit * (1.0 - 1e-14);
    let cap =
        |sample: Sample| if sample.norm_sqr() > limit * limit { sample * (limit / sample.norm()) } else { sample };
    samples.iter().copied().map(cap).collect()
}

/// `samples` with each long gap, such as those between TDD bursts, cut down to its two ends.
pub fn without_gaps(samples: &[Sample]) -> Vec<Sample> {
    const PIECE: usize = 256;
    const QUIET_SHARE: f64 = 1e-3;
    let powers: Vec<f64> = samples.chunks(PIECE).map(mean_power).collect();
    let quiet = QUIET_SHARE * powers.iter().copied().fold(0.0, f64::max);
    let near_a_burst =
        |piece: usize| powers[piece.saturating_sub(1)..powers.len().min(piece + 2)].iter().any(|&power| power >= quiet);
    samples
        .chunks(PIECE)
        .enumerate()
        .filter(|&(piece, _)| near_a_burst(piece))
        .flat_map(|(_, piece)| piece)
        .copied()
        .collect()
}

/// A power ratio in dB, floored so that an exact zero still gives a number.
pub fn decibels(ratio: f64) -> f64 {
    10.0 * ratio.max(1e-30).log10()
}

/// The inverse of [`decibels`].
pub fn power_ratio(decibels: f64) -> f64 {
    10f64.powf(decibels / 10.0)
}
