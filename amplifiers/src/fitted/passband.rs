//! The frequencies that count in a fit: those that the receiver passed.

use std::f64::consts::PI;

use pwdpd_model::Sample;
use pwdpd_model::float::Band;
use pwdpd_model::float::spectrum::{bin_frequency, fft, inverse_fft};

use super::tiles::TILE;

/// A filter on one tile.
#[derive(Clone, Debug)]
pub(super) struct Passband {
    /// By FFT bin.
    pub response: Vec<Sample>,
    pub band: Band,
    /// Samples to each side that it uses.
    pub reach: usize,
}

impl Passband {
    /// Its slopes lie within `span`.
    pub(super) fn new(span: Band) -> Self {
        const REACH: usize = 192;
        if span == Band::WHOLE {
            return Self { response: vec![Sample::ONE; TILE], band: span, reach: 0 };
        }
        let transition = 2.0 / REACH as f64;
        let band = Band::around(span.centre(), (span.width() - transition).max(transition));
        let mut taps =
            inverse_fft((0..TILE).map(|bin| f64::from(band.contains(bin_frequency(bin, TILE))).into()).collect());
        for (index, tap) in taps.iter_mut().enumerate() {
            let phase = PI * (index.min(TILE - index) as f64 / (REACH + 1) as f64).min(1.0);
            *tap *= 0.42 + 0.5 * phase.cos() + 0.08 * (2.0 * phase).cos();
        }
        Self { response: fft(taps), band, reach: REACH }
    }

    pub(super) fn apply(&self, samples: Vec<Sample>) -> Vec<Sample> {
        filtered(samples, &self.response)
    }
}

/// `response` has a gain for each FFT bin.
pub(super) fn filtered(samples: Vec<Sample>, response: &[Sample]) -> Vec<Sample> {
    let mut bins = fft(samples);
    bins.iter_mut().zip(response).for_each(|(bin, gain)| *bin *= gain);
    inverse_fft(bins)
}
