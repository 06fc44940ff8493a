//! The error of a block, and its correlation with each basis function.

use rayon::prelude::*;

use super::{Controls, EnginePlan, Pair, cast_pair, formats};
use crate::Code;
use crate::bit_true::StreamCodes;
use crate::plan::{CarrierTap, Cast, Plan};

/// What the engine records, each for the warm-up and then the block.
pub struct Recording<'a> {
    /// From the first beat that the core takes once the engine is waiting.
    pub input: &'a [Code],
    /// What the limiter cut off the outputs of those same beats.
    pub excess: &'a [Code],
    /// From `delay + FILTER_CENTRE` samples after the first of those outputs.
    pub observed: &'a [Code],
}

pub(super) struct Sums {
    /// `Σ|x|²`, `Σ|e|²` and `Σ e x*`.
    pub signal: i64,
    pub error: i64,
    pub cross: Pair,
    /// Samples in each region.
    pub counts: Vec<u32>,
    /// `Σ e ψ*`, by term and then region.
    pub correlations: Vec<Vec<Pair>>,
}

fn widened(code: Code) -> Pair {
    Pair::new(code.re.into(), code.im.into())
}

/// The values of one basis function as the correlators see them.
pub(super) fn basis_function<'a>(
    plan: &'a Plan,
    basis: Cast,
    streams: &'a StreamCodes,
    term: usize,
) -> impl Fn(usize) -> Pair + 'a {
    let envelope_format = plan.streams.envelope_format;
    let operand_fraction = basis.from.fraction - envelope_format.fraction;
    let (envelope, carrier) = (plan.terms[term].envelope, plan.branches[plan.terms[term].branch].tap);
    let shift = operand_fraction - carrier.map_or(0, |at| plan.streams.carriers[at.tap.stream].format.fraction);
    move |n| {
        let carrier = carrier.map_or(Pair::ONE, |at| streams.carrier(at, n));
        // With no envelope, the code nearest to 1 serves: a gradient needs no more.
        let envelope = envelope.map_or(envelope_format.max_code(), |tap| streams.envelope(tap, n));
        cast_pair(basis, carrier * (envelope << shift))
    }
}

impl Sums {
    pub fn new(plan: &Plan, engine: &EnginePlan, controls: &Controls, edges: &[u32], recording: &Recording) -> Self {
        let (warm_up, length) = (engine.warm_up, controls.block_length);
        let streams = StreamCodes::new(plan, &recording.input[warm_up - plan.history..warm_up + length]);
        let centre = CarrierTap { tap: plan.centre(), conjugate: false };
        let input =
            |n: usize| streams.carrier(centre, n) * (1 << plan.formats.input.format().shift_into(formats::ERROR));
        let error = |n: usize| {
            let recent = recording.observed[..=warm_up + n].iter().rev();
            let filtered = recent.zip(controls.feedback.filter).map(|(&code, tap)| widened(code) * tap).sum();
            let corrected =
                cast_pair(formats::CORRECTED, cast_pair(formats::FILTERED, filtered) * controls.feedback.gain);
            let windup = cast_pair(formats::WINDUP_SHARE, widened(recording.excess[warm_up + n]) * controls.windup);
            cast_pair(formats::ERROR_SUM, corrected + windup - input(n))
        };
        let errors: Vec<Pair> = (0..length).map(error).collect();
        let regions = streams.regions(edges, plan.centre());

        let correlate = |term: usize| {
            let basis = basis_function(plan, engine.basis, &streams, term);
            let mut sums = vec![Pair::ZERO; plan.regions()];
            (0..length).for_each(|n| sums[regions[n] as usize] += errors[n] * basis(n).conj());
            sums
        };
        Self {
            signal: (0..length).map(|n| input(n).norm_sqr()).sum(),
            error: errors.iter().map(Pair::norm_sqr).sum(),
            cross: (0..length).map(|n| errors[n] * input(n).conj()).sum(),
            counts: (0..plan.regions())
                .map(|region| regions.iter().filter(|&&r| r as usize == region).count() as u32)
                .collect(),
            correlations: (0..plan.terms.len()).into_par_iter().map(correlate).collect(),
        }
    }
}
