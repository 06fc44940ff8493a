//! From samples to the points on each subcarrier, and the equaliser for them.

use std::f64::consts::TAU;
use std::ops::Range;

use num_complex::Complex32;
use pwdpd_model::Sample;
use pwdpd_model::float::signal::mean_power;
use pwdpd_model::float::spectrum::{fft, shifted};
use rayon::prelude::*;

use super::timing::SymbolTime;
use crate::standard::Numerology;
use crate::standard::numerology::{BLOCK, SymbolClock};
use crate::standard::sampling::interpolated;

/// A resource block is empty in a symbol if it has less than this share of the strongest one's power.
const EMPTY: f64 = 1e-2;

/// One reference signal stands for several subcarriers, so even the outermost gain is fitted to more than one.
const LEAST_REACH: usize = 2;

/// By symbol and subcarrier.
pub(super) type ResourceGrid = Vec<Vec<Sample>>;

/// What one subcarrier of one symbol was meant to be.
#[derive(Clone, Copy, Default)]
pub(super) struct DecidedPoint {
    /// 0 if it is empty or unknown.
    pub value: Sample,
    /// That in its constellation of unit power.
    pub upright: Complex32,
    /// Of its modulation. 0 for all but data.
    pub order: u16,
}

impl DecidedPoint {
    pub(super) fn upright(&self) -> Sample {
        Sample::new(self.upright.re.into(), self.upright.im.into())
    }
}

#[derive(Clone, Copy)]
pub(super) struct CarrierReceiver {
    pub kind: Numerology,
    pub clock: SymbolClock,
    pub centre_hz: f64,
    /// The same in cycles a sample.
    frequency: f64,
}

impl CarrierReceiver {
    pub(super) fn new(kind: Numerology, centre_hz: f64, sample_rate: f64) -> Self {
        Self { kind, clock: kind.clock(sample_rate), centre_hz, frequency: centre_hz / sample_rate }
    }

    /// How far the FFT begins ahead of a symbol's body, at both ends of the EVM window (TS 38.104 annex B.5).
    pub(super) fn window_ends(&self) -> [f64; 2] {
        [1.0, -1.0].map(|side| (self.clock.prefix + side * self.clock.evm_window) / 2.0)
    }

    /// Whether both of those FFTs lie within `samples`.
    pub(super) fn fits(&self, time: &SymbolTime, samples: &Range<usize>) -> bool {
        let [early, late] = self.window_ends().map(|advance| (time.body_start - advance).round());
        samples.start as f64 <= early && late + self.clock.body <= samples.end as f64
    }

    /// Each FFT begins `advance` samples ahead of its symbol's body, and its phases are those at the body's start.
    pub(super) fn grid(&self, samples: &[Sample], times: &[SymbolTime], advance: f64) -> ResourceGrid {
        let (body, points) = (self.clock.body, self.clock.points());
        let sample = |n: isize| usize::try_from(n).ok().and_then(|n| samples.get(n)).copied().unwrap_or_default();
        let symbol = |time: &SymbolTime| {
            let (first, step) = ((time.body_start - advance).round(), body / points as f64);
            let window: Vec<Sample> = (0..points).map(|n| interpolated(sample, first + n as f64 * step)).collect();
            let bins = fft(shifted(&window, -self.frequency * step));
            let point = |place: isize| {
                let turns = place as f64 * (time.body_start - first) / body - self.frequency * first;
                bins[place.rem_euclid(points as isize) as usize] * Sample::cis(TAU * turns)
            };
            (0..self.kind.subcarriers()).map(|subcarrier| point(self.kind.place_of(subcarrier))).collect()
        };
        times.par_iter().map(symbol).collect()
    }
}

/// Sets the empty resource blocks to zero, and gives the others a mean power of 1.
pub(super) fn keep_active(grid: &mut ResourceGrid) {
    let powers: Vec<f64> = grid.iter().flat_map(|symbol| symbol.chunks(BLOCK).map(mean_power)).collect();
    let least = EMPTY * powers.iter().copied().fold(0.0, f64::max);
    let active: Vec<f64> = powers.iter().copied().filter(|&power| power > least).collect();
    let scale = (active.len() as f64 / active.iter().sum::<f64>()).sqrt();
    for (block, power) in grid.iter_mut().flat_map(|symbol| symbol.chunks_mut(BLOCK)).zip(powers) {
        block.iter_mut().for_each(|point| *point = if power > least { *point * scale } else { Sample::ZERO });
    }
}

/// The gain at each subcarrier, from symbols as they were meant and as they came.
///
/// It is averaged over all symbols, and over `reach` subcarriers to each side, or as many as the nearer edge leaves.
/// The average is the middle of a fitted line, so that it is right where only one side is in use.
pub(super) fn response<'a>(
    symbols: impl Iterator<Item = (&'a Vec<DecidedPoint>, &'a Vec<Sample>)>,
    subcarriers: usize,
    reach: usize,
) -> Vec<Sample> {
    let mut sums = vec![(Sample::ZERO, 0.0); subcarriers];
    for (meant, got) in symbols {
        for (sum, (meant, got)) in sums.iter_mut().zip(meant.iter().zip(got)) {
            *sum = (sum.0 + meant.value.conj() * got, sum.1 + meant.value.norm_sqr());
        }
    }
    let gain = |subcarrier: usize| {
        let reach = reach.min(subcarrier).min(subcarriers - 1 - subcarrier).max(LEAST_REACH);
        let around = || subcarrier.saturating_sub(reach)..subcarriers.min(subcarrier + reach + 1);
        let moment = |order: i32| {
            let weighted = around().map(|at| (sums[at], (at as f64 - subcarrier as f64).powi(order)));
            weighted.fold((Sample::ZERO, 0.0), |all, (one, weight)| (all.0 + one.0 * weight, all.1 + one.1 * weight))
        };
        let [(cross, power), (tilt, lean), (_, spread)] = [0, 1, 2].map(moment);
        let weight = power * spread - lean * lean;
        match sums[subcarrier].1 > 0.0 && weight > 0.0 {
            true => (cross * spread - tilt * lean) / weight,
            false if power > 0.0 => cross / power,
            false => Sample::ONE,
        }
    };
    (0..subcarriers).map(gain).collect()
}
