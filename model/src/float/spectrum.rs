//! Fourier transforms and power spectra. Frequencies are in cycles a sample, from -0.5 to 0.5.

use std::cell::RefCell;
use std::f64::consts::TAU;

use rustfft::{FftDirection, FftPlanner};

use crate::Sample;

thread_local! {
    static PLANNER: RefCell<FftPlanner<f64>> = RefCell::new(FftPlanner::new());
    static SCRATCH: RefCell<Vec<Sample>> = const { RefCell::new(Vec::new()) };
}

/// A phasor is worked out anew after this many samples, and turned from there.
const TURNED: usize = 256;

fn transform(samples: &mut [Sample], direction: FftDirection) {
    let plan = PLANNER.with_borrow_mut(|planner| planner.plan_fft(samples.len(), direction));
    SCRATCH.with_borrow_mut(|scratch| {
        scratch.resize(scratch.len().max(plan.get_inplace_scratch_len()), Sample::ZERO);
        plan.process_with_scratch(samples, scratch);
    });
}

/// Not scaled.
pub fn fft(mut samples: Vec<Sample>) -> Vec<Sample> {
    transform(&mut samples, FftDirection::Forward);
    samples
}

/// Undoes [`fft`].
pub fn inverse_fft(mut bins: Vec<Sample>) -> Vec<Sample> {
    transform(&mut bins, FftDirection::Inverse);
    let scale = 1.0 / bins.len() as f64;
    bins.iter_mut().for_each(|sample| *sample *= scale);
    bins
}

/// The frequency of an FFT bin.
pub fn bin_frequency(bin: usize, bins: usize) -> f64 {
    bin as f64 / bins as f64 - if 2 * bin >= bins { 1.0 } else { 0.0 }
}

/// Moves the spectrum up by `frequency`.
pub fn shifted(samples: &[Sample], frequency: f64) -> Vec<Sample> {
    let phasor = |n: usize| Sample::cis(TAU * frequency * n as f64);
    let (turns, mut moved) = ((0..TURNED.min(samples.len())).map(phasor).collect::<Vec<_>>(), samples.to_vec());
    for (index, run) in moved.chunks_mut(TURNED).enumerate() {
        let start = phasor(index * TURNED);
        run.iter_mut().zip(&turns).for_each(|(sample, turn)| *sample *= start * turn);
    }
    moved
}

/// Nuttall's window of four terms, with 1 in its middle. Its side lobes lie 93 dB down and fall quickly.
pub fn nuttall_window(length: usize) -> Vec<f64> {
    let at =
        |turn: f64| 0.355768 - 0.487396 * turn.cos() + 0.144232 * (2.0 * turn).cos() - 0.012604 * (3.0 * turn).cos();
    (0..length).map(|n| at(TAU * n as f64 / length as f64)).collect()
}

/// Power in each bin, lowest frequency first. The bins add up to the mean power.
#[derive(Clone, Debug)]
pub struct Spectrum {
    /// The middle one is DC.
    pub bins: Vec<f64>,
}

/// The stretches of a signal that a spectrum is averaged over.
#[derive(Clone, Debug)]
pub struct Frames {
    pub(crate) length: usize,
    pub(crate) starts: Vec<usize>,
}

impl Frames {
    /// The usual length, where there are samples enough.
    pub(crate) const USUAL: usize = 4096;

    /// Frames of up to `longest`, a power of two, and no more than half of `samples`.
    pub(crate) fn at_most(longest: usize, samples: usize, overlap: usize) -> Self {
        Self::covering((1 << (samples / 2).max(1).ilog2()).min(longest), samples, overlap)
    }

    /// Frames of `length` that cover `samples`, each about `1 / overlap` of a frame after the last.
    pub(crate) fn covering(length: usize, samples: usize, overlap: usize) -> Self {
        let hops = (overlap * (samples - length)).div_ceil(length);
        Self { length, starts: (0..=hops).map(|hop| hop * (samples - length) / hops.max(1)).collect() }
    }
}

impl Spectrum {
    /// Welch's method, with a Hann window and half overlap.
    pub fn new(samples: &[Sample]) -> Self {
        Self::over(samples, &Frames::at_most(Frames::USUAL, samples.len(), 2))
    }

    /// With no power.
    pub fn silent(bins: usize) -> Self {
        Self { bins: vec![0.0; bins] }
    }

    pub(crate) fn over(samples: &[Sample], frames: &Frames) -> Self {
        let hann = (0..frames.length).map(|n| 1.0 - (TAU * n as f64 / frames.length as f64).cos());
        Self::windowed(samples, frames, &hann.collect::<Vec<_>>())
    }

    pub(crate) fn windowed(samples: &[Sample], frames: &Frames, window: &[f64]) -> Self {
        let length = frames.length;
        let scale = (window.iter().map(|w| w * w).sum::<f64>() * (length * frames.starts.len()) as f64).recip();
        let mut bins = vec![0.0; length];
        for &start in &frames.starts {
            let frame = fft(samples[start..].iter().zip(window).map(|(sample, w)| sample * w).collect());
            bins.iter_mut().zip(frame).for_each(|(bin, value)| *bin += value.norm_sqr() * scale);
        }
        bins.rotate_left(length / 2);
        Self { bins }
    }

    /// That of a bin's centre.
    pub fn frequency(&self, bin: usize) -> f64 {
        bin as f64 / self.bins.len() as f64 - 0.5
    }

    /// The power for each unit of frequency, in the bin nearest to `frequency`.
    pub fn density(&self, frequency: f64) -> f64 {
        let count = self.bins.len();
        self.bins[((frequency + 0.5) * count as f64).round() as usize % count] * count as f64
    }

    /// With `factor` times `other` added, whose bins may be of another width.
    pub fn plus(&self, other: &Self, factor: f64) -> Self {
        let more = |bin: usize| factor * other.density(self.frequency(bin)) / self.bins.len() as f64;
        Self { bins: self.bins.iter().enumerate().map(|(bin, power)| power + more(bin)).collect() }
    }

    /// Both together, in the bins of the finer one.
    pub fn sum(self, other: &Self) -> Self {
        if self.bins.len() >= other.bins.len() { self.plus(other, 1.0) } else { other.plus(&self, 1.0) }
    }

    /// The power at all frequencies.
    pub fn total(&self) -> f64 {
        self.bins.iter().sum()
    }

    /// The power between two frequencies. A bin on a border counts in part.
    pub fn power(&self, low: f64, high: f64) -> f64 {
        let width = 1.0 / self.bins.len() as f64;
        let share = |centre: f64| ((high.min(centre + width / 2.0) - low.max(centre - width / 2.0)) / width).max(0.0);
        self.bins.iter().enumerate().map(|(bin, power)| power * share(self.frequency(bin))).sum()
    }

    /// The frequency below which `share` of the power lies.
    pub fn quantile(&self, share: f64) -> f64 {
        let mut missing = share * self.bins.iter().sum::<f64>();
        for (bin, power) in self.bins.iter().enumerate() {
            if *power > missing {
                return self.frequency(bin) + (missing / power - 0.5) / self.bins.len() as f64;
            }
            missing -= power;
        }
        0.5
    }
}
