//! The error of a block, and its correlation with each basis function.

use rayon::prelude::*;

use super::basis::basis_function;
use super::formats::{self, Pair, cast_pair};
use super::{Controls, EnginePlan};
use crate::Code;
use crate::bit_true::StreamCodes;
use crate::stages::correction::{CarrierTap, Correction};

/// What the engine records, each for the warm-up and then the block.
pub struct Recording<'a> {
    /// From the first beat that the core takes once the engine is waiting.
    pub input: &'a [Code],
    /// What the limiter cut off the outputs of those same beats.
    pub excess: &'a [Code],
    /// From `delay + FILTER_CENTRE` samples after the first of those outputs.
    pub observed: &'a [Code],
}

pub(super) struct BlockSums {
    /// `Σ|x|²`, `Σ|e|²` and `Σ e x*`.
    pub signal: i64,
    pub error: i64,
    pub(crate) cross: Pair,
    /// Samples in each region.
    pub counts: Vec<u32>,
    /// `Σ e ψ*`, by term and then region.
    pub(crate) correlations: Vec<Vec<Pair>>,
}

fn widened(code: Code) -> Pair {
    Pair::new(code.re.into(), code.im.into())
}

impl BlockSums {
    pub(crate) fn new(
        correction: &Correction,
        engine: &EnginePlan,
        controls: &Controls,
        edges: &[u32],
        recording: &Recording,
    ) -> Self {
        let (warm_up, length) = (engine.warm_up, controls.block_length);
        let streams = StreamCodes::new(correction, &recording.input[warm_up - correction.history..warm_up + length]);
        let centre = CarrierTap { tap: correction.centre(), conjugate: false };
        let input =
            |n: usize| streams.carrier(centre, n) * (1 << correction.formats.input.format().shift_into(formats::ERROR));
        let error = |n: usize| {
            let recent = recording.observed[..=warm_up + n].iter().rev();
            let filtered = recent.zip(controls.feedback.filter).map(|(&code, tap)| widened(code) * tap).sum();
            let corrected =
                cast_pair(formats::CORRECTED, cast_pair(formats::FILTERED, filtered) * controls.feedback.gain);
            let windup = cast_pair(formats::WINDUP_SHARE, widened(recording.excess[warm_up + n]) * controls.windup);
            cast_pair(formats::ERROR_SUM, corrected + windup - input(n))
        };
        let errors: Vec<Pair> = (0..length).map(error).collect();
        let regions = streams.regions(edges, correction.centre());

        let correlate = |term: usize| {
            let basis = basis_function(correction, engine.basis, &streams, term);
            let mut sums = vec![Pair::ZERO; correction.regions()];
            (0..length).for_each(|n| sums[regions[n] as usize] += errors[n] * basis(n).conj());
            sums
        };
        Self {
            signal: (0..length).map(|n| input(n).norm_sqr()).sum(),
            error: errors.iter().map(Pair::norm_sqr).sum(),
            cross: (0..length).map(|n| errors[n] * input(n).conj()).sum(),
            counts: (0..correction.regions())
                .map(|region| regions.iter().filter(|&&r| r as usize == region).count() as u32)
                .collect(),
            correlations: (0..correction.terms.len()).into_par_iter().map(correlate).collect(),
        }
    }
}
