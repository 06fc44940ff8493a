//! Finding tones in what a coarse model of the amplifier leaves of a capture.

use pwdpd_model::Sample;
use pwdpd_model::float::spectrum::{bin_frequency, fft, nuttall_window, shifted};

use super::tone::strongest_tone;

const LONGEST_FRAME: usize = 1 << 16;
/// A line is this many times the median of the bins on either side. Noise does that once in 10^12 bins.
const PROMINENCE: f64 = 40.0;
const NEIGHBOURS: usize = 40;
/// The window's main lobe.
const LOBE: usize = 4;
const MOST_SPURS: usize = 8;

/// Power in each bin of an FFT, summed over the frames.
struct Periodogram(Vec<f64>);

impl Periodogram {
    fn new(samples: &[Sample], shaped: impl Fn(Sample) -> Sample) -> Self {
        let window = nuttall_window(samples.len().min(LONGEST_FRAME));
        let mut powers = vec![0.0; window.len()];
        for frame in samples.chunks_exact(window.len()) {
            let bins = fft(frame.iter().zip(&window).map(|(&sample, weight)| shaped(sample) * weight).collect());
            powers.iter_mut().zip(bins).for_each(|(power, bin)| *power += bin.norm_sqr());
        }
        Self(powers)
    }

    fn beside(&self, bin: usize, offset: isize) -> f64 {
        self.0[(bin as isize + offset).rem_euclid(self.0.len() as isize) as usize]
    }

    fn is_line(&self, bin: usize) -> bool {
        // Each side is taken by itself, or the edge of a band would count as a line.
        let stands_out = |side: isize| {
            let distances = (LOBE..LOBE + NEIGHBOURS).map(|distance| side * distance as isize);
            2 * distances.filter(|&offset| PROMINENCE * self.beside(bin, offset) < self.0[bin]).count() > NEIGHBOURS
        };
        stands_out(-1) && stands_out(1)
    }

    fn is_top(&self, bin: usize) -> bool {
        (1..=LOBE as isize)
            .all(|offset| self.beside(bin, -offset) < self.0[bin] && self.beside(bin, offset) <= self.0[bin])
    }
}

/// The frequencies of the strongest tones in `error` that are no distortion of `input`.
pub(super) fn spur_frequencies(input: &[Sample], error: &[Sample]) -> Vec<f64> {
    if error.len() < 4 * NEIGHBOURS {
        return Vec::new();
    }
    let found = Periodogram::new(error, |sample| sample);
    let bins = found.0.len();
    let mut lines: Vec<usize> = (0..bins).filter(|&bin| found.is_top(bin) && found.is_line(bin)).collect();
    if !lines.is_empty() {
        // The distortion of a periodic signal is lines too. A hard limiter makes each one that an amplifier can.
        let products = Periodogram::new(input, |sample| sample / (sample.norm() + f64::MIN_POSITIVE));
        lines.retain(|&bin| !products.is_line(bin));
    }
    lines.sort_by(|&a, &b| found.0[b].total_cmp(&found.0[a]));
    let refined = |bin: usize| {
        let (rough, run) = (bin_frequency(bin, bins), bins / 16);
        let sums: Vec<Sample> = shifted(error, -rough).chunks_exact(run).map(|run| run.iter().sum()).collect();
        rough + strongest_tone(sums.into_iter()).frequency / run as f64
    };
    lines.into_iter().take(MOST_SPURS).map(refined).collect()
}
