//! Correlating two signals at every lag. Long ones go in blocks, since one huge transform takes several times their memory.

use std::ops::Range;

use num_complex::Complex32;
use pwdpd_model::Sample;
use pwdpd_model::float::spectrum::{fft, inverse_fft};
use rayon::prelude::*;

const LONGEST_BLOCK: usize = 1 << 18;

/// The squared size of `Σ conj(a(n)) b(n + lag)`, on a scale of its own, for every lag at which the two overlap.
pub(super) struct Correlation {
    sizes: Vec<f32>,
    /// That of the first size.
    first_lag: isize,
    lags: Range<isize>,
}

/// The spectra of its blocks, each padded to twice its length. Single precision is enough to find a peak.
fn spectra(mut samples: impl ExactSizeIterator<Item = Sample> + Clone, block: usize) -> Vec<Complex32> {
    let scale = samples.clone().map(|sample| sample.norm_sqr()).sum::<f64>().sqrt().max(1e-300).recip();
    let blocks = samples.len().div_ceil(block);
    let mut spectra = Vec::with_capacity(2 * block * blocks);
    for _ in 0..blocks {
        let mut padded: Vec<Sample> = samples.by_ref().take(block).map(|sample| sample * scale).collect();
        padded.resize(2 * block, Sample::ZERO);
        spectra.extend(fft(padded).iter().map(|bin| Complex32::new(bin.re as f32, bin.im as f32)));
    }
    spectra
}

impl Correlation {
    pub(super) fn new(a: &[Sample], b: &[Sample]) -> Self {
        Self::of(a.iter().copied(), b.iter().copied())
    }

    pub(super) fn of<S: ExactSizeIterator<Item = Sample> + Clone>(a: S, b: S) -> Self {
        Self::in_blocks(a.len().max(b.len()).next_power_of_two().min(LONGEST_BLOCK), a, b)
    }

    fn in_blocks<S: ExactSizeIterator<Item = Sample> + Clone>(block: usize, a: S, b: S) -> Self {
        let lags = 1 - a.len() as isize..b.len() as isize;
        let (a, b) = (spectra(a, block), spectra(b, block));
        let [a, b] = [&a, &b].map(|spectra| spectra.chunks(2 * block).collect::<Vec<_>>());
        let mut sizes = Vec::with_capacity((a.len() + b.len()) * block);
        let mut carried = vec![Sample::ZERO; block];
        for shift in 1 - a.len() as isize..=b.len() as isize {
            let pairs = a.iter().skip((-shift).max(0) as usize).zip(b.iter().skip(shift.max(0) as usize));
            let mut sum = vec![Sample::ZERO; 2 * block];
            for (&a, &b) in pairs {
                sum.par_iter_mut().zip(a).zip(b).with_min_len(1 << 16).for_each(|((sum, a), b)| {
                    let product = a.conj() * b;
                    *sum += Sample::new(product.re.into(), product.im.into());
                });
            }
            // The lags from this shift on come first, and those before it wrap around to the second half.
            let mut values = inverse_fft(sum);
            sizes.extend(values.drain(block..).zip(&carried).map(|(a, b)| (a + b).norm_sqr() as f32));
            carried = values;
        }
        Self { sizes, first_lag: -((a.len() * block) as isize), lags }
    }

    pub(super) fn size_at(&self, lag: isize) -> f64 {
        usize::try_from(lag - self.first_lag).ok().and_then(|at| self.sizes.get(at)).map_or(0.0, |&size| size.into())
    }

    /// Of several equal peaks, as a repeated waveform gives, the one nearest to zero.
    pub(super) fn strongest_lag(&self) -> isize {
        let top = self.lags.clone().map(|lag| self.size_at(lag)).fold(0.0, f64::max);
        let is_peak =
            |&lag: &isize| self.size_at(lag) >= (0.98 * top).max(self.size_at(lag - 1)).max(self.size_at(lag + 1));
        self.lags.clone().filter(is_peak).min_by_key(|lag| lag.abs()).unwrap_or(0)
    }
}

#[cfg(test)]
mod tests {
    use pwdpd_model::float::signal::energy;

    use super::*;

    #[test]
    fn blocks_give_the_plain_sums_at_every_lag() {
        let chirp = |length: u32, rate: f64| -> Vec<Sample> {
            (0..length).map(|n| Sample::cis(rate * f64::from(n * n)) * f64::from(1 + n % 3)).collect()
        };
        let (a, b) = (chirp(37, 0.11), chirp(70, 0.07));
        for block in [4, 16, 128] {
            let found = Correlation::in_blocks(block, a.iter().copied(), b.iter().copied());
            for lag in -40..75 {
                let partner = |n: usize| n.checked_add_signed(lag).and_then(|at| b.get(at));
                let sum: Sample = (0..a.len()).filter_map(|n| Some(a[n].conj() * partner(n)?)).sum();
                let wanted = sum.norm_sqr() / energy(&a) / energy(&b);
                assert!((found.size_at(lag) - wanted).abs() < 1e-6, "block {block}, lag {lag}");
            }
        }
    }
}
