//! Test signals, and what a bench does to an amplifier's output.
#![allow(dead_code)]

use std::f64::consts::PI;

use pwdpd_amplifiers::shaped_noise;
use pwdpd_model::Sample;
use pwdpd_model::float::signal::{
    decibels, difference, least_squares_gain, limited, mean_power, peak, power_ratio, scaled,
};
use pwdpd_model::float::spectrum::{bin_frequency, fft, inverse_fft};

pub(crate) const LENGTH: usize = 16_000;

pub(crate) fn filtered(samples: &[Sample], response: impl Fn(f64) -> f64) -> Vec<Sample> {
    let bins = fft(samples.to_vec()).into_iter().enumerate();
    inverse_fft(bins.map(|(bin, value)| value * response(bin_frequency(bin, samples.len()))).collect())
}

pub(crate) fn at_peak_one(samples: &[Sample]) -> Vec<Sample> {
    scaled(samples, 1.0 / peak(samples))
}

/// Like clipped OFDM, at the frequencies that it `fills`.
pub(crate) fn noise_like(seed: u64, fills: impl Fn(f64) -> bool) -> Vec<Sample> {
    let mut samples = shaped_noise(LENGTH, seed, |_| 1.0);
    for _ in 0..8 {
        samples = filtered(&limited(&samples, 2.6 * mean_power(&samples).sqrt()), |at| f64::from(fills(at)));
    }
    at_peak_one(&samples)
}

/// One carrier, 0.16 of the sample rate wide.
pub(crate) fn carrier(seed: u64) -> Vec<Sample> {
    noise_like(seed, |at| at.abs() < 0.08)
}

/// At `before` until the middle and at `after` from there, with a ramp of 200 samples.
pub(crate) fn with_levels(samples: &[Sample], before: f64, after: f64) -> Vec<Sample> {
    let share = |n: usize| ((n as f64 - samples.len() as f64 / 2.0) / 200.0 + 0.5).clamp(0.0, 1.0);
    samples.iter().enumerate().map(|(n, x)| x * (before + (after - before) * share(n))).collect()
}

/// Bursts of 2,500 samples, with 1,500 of silence between them.
pub(crate) fn in_bursts(samples: &[Sample]) -> Vec<Sample> {
    let level =
        |n: usize| (PI / 2.0 * ((1250.0 - ((n % 4000) as f64 - 1250.0).abs()) / 150.0).clamp(0.0, 1.0)).sin().powi(2);
    samples.iter().enumerate().map(|(n, x)| x * level(n)).collect()
}

pub(crate) fn noisy(samples: &[Sample], snr_db: f64, seed: u64) -> Vec<Sample> {
    let noise = shaped_noise(samples.len(), seed, |_| 1.0);
    let scale = (mean_power(samples) / mean_power(&noise) / power_ratio(snr_db)).sqrt();
    samples.iter().zip(noise).map(|(sample, noise)| sample + noise * scale).collect()
}

pub(crate) fn times(samples: &[Sample], factor: impl Fn(usize) -> Sample) -> Vec<Sample> {
    samples.iter().enumerate().map(|(n, sample)| sample * factor(n)).collect()
}

pub(crate) fn with_step(samples: &[Sample], at: usize, factor: Sample) -> Vec<Sample> {
    times(samples, |n| if n < at { Sample::ONE } else { factor })
}

/// Sample `to` follows sample `from - 1`.
pub(crate) fn with_jump(samples: &[Sample], from: usize, to: usize) -> Vec<Sample> {
    [&samples[..from], &samples[to..]].concat()
}

/// As a receiver sees it whose clock is this much slower.
pub(crate) fn resampled(samples: &[Sample], ppm: f64) -> Vec<Sample> {
    const REACH: isize = 24;
    let at = |time: f64| {
        let tap = |index: isize| {
            let angle = PI * (time - index as f64) + 1e-12;
            let window = 0.42 + 0.5 * (angle / REACH as f64).cos() + 0.08 * (2.0 * angle / REACH as f64).cos();
            samples.get(index as usize).map_or(Sample::ZERO, |sample| sample * window * angle.sin() / angle)
        };
        (time as isize - REACH + 1..=time as isize + REACH).map(tap).sum()
    };
    (0..samples.len()).map(|n| at(n as f64 * (1.0 + ppm * 1e-6))).collect()
}

/// About 2 degrees rms, over thousands of samples.
pub(crate) fn with_phase_noise(samples: &[Sample]) -> Vec<Sample> {
    times(samples, |n| Sample::cis(0.04 * (n as f64 / 1100.0).sin() + 0.025 * (n as f64 / 470.0).cos()))
}

/// At -35 dBc.
pub(crate) fn with_image(samples: &[Sample]) -> Vec<Sample> {
    samples.iter().map(|sample| sample + Sample::from_polar(0.0178, 0.8) * sample.conj()).collect()
}

/// With Q later than I by this many samples.
pub(crate) fn with_skew(samples: &[Sample], skew: f64) -> Vec<Sample> {
    let bins = fft(samples.iter().map(|sample| sample.im.into()).collect()).into_iter().enumerate();
    let delayed = bins.map(|(bin, value)| value * Sample::cis(-2.0 * PI * skew * bin_frequency(bin, samples.len())));
    samples.iter().zip(inverse_fft(delayed.collect())).map(|(sample, q)| Sample::new(sample.re, q.re)).collect()
}

/// At this frequency, and this many dB against the signal. At the frequency 0 it is DC.
pub(crate) fn with_tone(samples: &[Sample], frequency: f64, level_db: f64) -> Vec<Sample> {
    let size = (mean_power(samples) * power_ratio(level_db)).sqrt();
    let tone = |n: usize| Sample::from_polar(size, 2.0 * PI * frequency * n as f64 + 0.7);
    samples.iter().enumerate().map(|(n, sample)| sample + tone(n)).collect()
}

/// With a gain that rises by this many dB over the capture.
pub(crate) fn with_drift(samples: &[Sample], db: f64) -> Vec<Sample> {
    times(samples, |n| power_ratio(db / 2.0 * n as f64 / samples.len() as f64).into())
}

/// Like OFDM with no crest factor reduction, at the power of [`carrier`].
pub(crate) fn unclipped(length: usize, seed: u64) -> Vec<Sample> {
    let samples = shaped_noise(length, seed, |at| f64::from(at.abs() < 0.08));
    scaled(&samples, (mean_power(&carrier(1)) / mean_power(&samples)).sqrt())
}

/// An amplifier whose output is highest for an input of 0.58, and falls from there.
pub(crate) fn folding(drive: &[Sample]) -> Vec<Sample> {
    drive.iter().map(|x| Sample::from_polar((2.7 * x.norm()).sin() / 2.7, x.arg())).collect()
}

/// The image of `input` in `output`, in dBc.
pub(crate) fn image_db(input: &[Sample], output: &[Sample]) -> f64 {
    let error = difference(&scaled(output, least_squares_gain(input, output).inv()), input);
    decibels(least_squares_gain(&input.iter().map(Sample::conj).collect::<Vec<_>>(), &error).norm_sqr())
}
