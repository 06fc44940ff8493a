//! Finding the strongest tone in a signal.

use std::f64::consts::TAU;

use pwdpd_model::Sample;
use pwdpd_model::float::spectrum::{bin_frequency, fft, shifted};

/// A longer signal is searched in two steps, which saves memory.
const LONGEST_TRANSFORM: usize = 1 << 18;

#[derive(Clone, Copy)]
pub(super) struct Tone {
    /// In cycles a sample.
    pub frequency: f64,
    /// The magnitude of its sum over the signal.
    pub size: f64,
}

pub(super) fn strongest_tone(samples: impl ExactSizeIterator<Item = Sample> + Clone) -> Tone {
    let factor = samples.len().div_ceil(LONGEST_TRANSFORM);
    if factor <= 1 {
        return refined(&samples.collect::<Vec<_>>());
    }
    let rough = strongest_bin(samples.clone()).0;
    let mut sums = vec![Sample::ZERO; samples.len().div_ceil(factor)];
    samples.enumerate().for_each(|(n, sample)| sums[n / factor] += sample * Sample::cis(-TAU * rough * n as f64));
    let Tone { frequency, size } = refined(&sums);
    Tone { frequency: rough + frequency / factor as f64, size }
}

/// Its frequency and its width, in a spectrum that is averaged over pieces.
fn strongest_bin(mut samples: impl ExactSizeIterator<Item = Sample>) -> (f64, f64) {
    let bins = (2 * samples.len().min(LONGEST_TRANSFORM)).next_power_of_two();
    let mut powers = vec![0.0; bins];
    for _ in 0..samples.len().div_ceil(LONGEST_TRANSFORM) {
        let mut piece: Vec<Sample> = samples.by_ref().take(LONGEST_TRANSFORM).collect();
        piece.resize(bins, Sample::ZERO);
        powers.iter_mut().zip(fft(piece)).for_each(|(power, value)| *power += value.norm_sqr());
    }
    let strongest = (0..bins).max_by(|&a, &b| powers[a].total_cmp(&powers[b])).unwrap_or(0);
    (bin_frequency(strongest, bins), 1.0 / bins as f64)
}

/// The strongest bin, then Newton's method on the size.
fn refined(samples: &[Sample]) -> Tone {
    let ((mut frequency, widest), mut size) = (strongest_bin(samples.iter().copied()), 0.0);
    for _ in 0..4 {
        let (mut sum, mut first, mut second) = (Sample::ZERO, Sample::ZERO, Sample::ZERO);
        for (n, value) in shifted(samples, -frequency).into_iter().enumerate() {
            let time = n as f64 - samples.len() as f64 / 2.0;
            (sum, first, second) = (sum + value, first + value * time, second + value * time * time);
        }
        let step = (sum.conj() * first).im / ((sum.conj() * second).re - first.norm_sqr()) / TAU;
        (frequency, size) = (frequency + if step.is_finite() { step.clamp(-widest, widest) } else { 0.0 }, sum.norm());
    }
    Tone { frequency, size }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tone_is_found_beside_a_weaker_one_in_a_signal_of_any_length() {
        for length in [5000, 3 * LONGEST_TRANSFORM + 77] {
            let sample = |n: usize| Sample::cis(TAU * -0.3123457 * n as f64) + 0.5 * Sample::cis(0.7 * n as f64);
            let tone = strongest_tone((0..length).map(sample));
            assert!((tone.frequency + 0.3123457).abs() * (length as f64) < 1e-3, "{}", tone.frequency);
            assert!((tone.size / length as f64 - 1.0).abs() < 1e-3, "{}", tone.size);
        }
    }
}
