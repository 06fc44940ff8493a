//! The stage that reduces the crest factor. [`crate::float::cfr`] describes the method.

mod fast;

use std::sync::Arc;

pub use fast::{CfrStep, CoreArithmetic};
use num_complex::Complex;

use super::correction::Bank;
use super::{FastStep, FloatStep, Link, Stage, StageName};
use crate::arithmetic::block_ram::blocks;
use crate::arithmetic::exact::{ExactSample, Value, cast_sample, down, sample, value};
use crate::arithmetic::latency::{ACROSS_LANES, CAST, COMPLEX_MULTIPLY, MULTIPLY, POWER, ratio};
use crate::arithmetic::{Cast, Format, PORT, index_bits};
use crate::cost::Cost;
use crate::float::cfr::{GROUP, MARGIN_SHIFT, PULSE, PeakCancellation, Reducer, Unrounded, aim};
use crate::settings::{Hardware, Rounding};
use crate::structure::Coefficients;

/// Of `limit / magnitude`, and of that less 1.
pub const RATIO: Format = Format::new(18, 16);
/// From a peak times its ratio less 1 to the weight of its pulse.
pub const WEIGHT: Cast = Cast { from: PORT.times(RATIO), to: PORT, rounding: Rounding::HalfEven };
/// Holds a weight times a tap, and a sample.
pub const ADDEND: Format = PORT.complex_times(PULSE);

/// Clocks from a power to its ratio.
pub const RATIO_CLOCKS: usize = ratio(PORT.bits, RATIO.fraction);
/// In a pass: the last beat of a group has shown whether the group before holds a peak.
pub const FOUND_STAGE: usize = POWER + ACROSS_LANES + 2;
/// That peak's weight goes into a generator.
pub const START_STAGE: usize = FOUND_STAGE + RATIO_CLOCKS + MULTIPLY + CAST;
/// Clocks from a generator's position to its tap.
pub const TAP_CLOCKS: usize = 3;
/// The pulses meet the signal.
pub const ADD_STAGE: usize = START_STAGE + TAP_CLOCKS + COMPLEX_MULTIPLY;
/// Of the final clip.
pub const CLIP_CLOCKS: usize = POWER + RATIO_CLOCKS + MULTIPLY + CAST;

/// Some passes of peak cancellation, and a clip. Inside, samples have the port's format.
#[derive(Clone, Debug)]
pub struct Cfr {
    /// What it holds at power-up.
    pub design: PeakCancellation,
    /// In the order in which a sample meets them.
    pub passes: Vec<PlannedPass>,
    /// From a sample times its ratio to the output, which has the format of the input.
    pub exit: Cast,
}

/// One pass of peak cancellation.
#[derive(Clone, Copy, Debug)]
pub struct PlannedPass {
    /// How many pulses it can have under way.
    pub generators: usize,
    /// Of the tree that adds them to the signal.
    pub levels: usize,
    /// From that sum to its output.
    pub exit: Cast,
    /// In clocks.
    pub latency: usize,
}

impl Cfr {
    /// For samples that have the format `input`.
    pub fn new(design: &PeakCancellation, input: Format) -> Self {
        let pass = |&generators: &usize| {
            let (levels, from) = (index_bits(generators + 1) as usize, ADDEND.sum_of(generators + 1));
            PlannedPass { generators, levels, exit: Cast { from, ..WEIGHT }, latency: ADD_STAGE + levels + CAST }
        };
        Self {
            design: design.clone(),
            passes: design.generators.iter().map(pass).collect(),
            exit: Cast { to: input, ..WEIGHT },
        }
    }

    /// Of an index into the pulse.
    pub fn tap_bits(&self) -> u32 {
        index_bits(self.design.pulse.len())
    }

    /// Of an address in the memory that makes the signal lag in each pass.
    pub fn lag_bits(&self, lanes: usize) -> u32 {
        index_bits(self.design.lag_of_a_pass() / lanes + ADD_STAGE)
    }

    /// No operand is too long for any kind of multiplier.
    fn cost_for(&self, lanes: usize, hardware: &Hardware) -> Cost {
        let generator = Cost::multipliers(hardware.block().complex_blocks(PORT.bits, PULSE.bits))
            + Cost::block_rams(blocks(self.design.pulse.len(), 2 * PULSE.bits));
        let (power, scale) = (Cost::multipliers(2), Cost::multipliers(2));
        let lag = Cost::block_rams(blocks(1 << self.lag_bits(lanes), 2 * PORT.bits * lanes as u32));
        // All lanes of a pass share the scaling of its peak.
        let pass = |pass: &PlannedPass| (power + generator * pass.generators) * lanes + scale + lag;
        self.passes.iter().map(pass).sum::<Cost>() + (power + scale) * lanes
    }

    /// What one pass emits.
    fn cancelled(&self, pass: PlannedPass, input: &[ExactSample]) -> Vec<ExactSample> {
        let design = &self.design;
        let power = |n: usize| input[n].norm_sqr();
        // Of equal samples, the first counts.
        let strongest = |group: usize| (group * GROUP..(group + 1) * GROUP).rev().max_by_key(|&n| power(n));
        let strongest: Vec<usize> = (0..input.len() / GROUP).filter_map(strongest).collect();

        let mut output = [&vec![ExactSample::default(); design.lag_of_a_pass()], input].concat();
        let mut free_at = vec![0; pass.generators];
        for (group, pair) in strongest.windows(2).enumerate() {
            let (peak, before) = (pair[0], group.checked_sub(1).map_or(Value::ZERO, |group| power(strongest[group])));
            let is_peak = power(peak) > before && power(peak) >= power(pair[1]);
            let ratio = ratio_of(aim(design.threshold), input[peak]);
            let is_too_high = ratio < Value::ONE - (Value::ONE >> MARGIN_SHIFT);
            let generator = free_at.iter_mut().find(|free_at| **free_at <= group);
            if let Some(free_at) = generator.filter(|_| is_peak && is_too_high) {
                *free_at = group + design.busy_groups();
                let weight = cast_sample(input[peak] * (ratio - Value::ONE), WEIGHT);
                for (sum, &[re, im]) in output[peak + 2 * GROUP..].iter_mut().zip(&design.pulse) {
                    *sum += weight * sample(Complex::new(re, im), PULSE);
                }
            }
        }
        output[..input.len()].iter().map(|&sum| cast_sample(sum, pass.exit)).collect()
    }
}

/// `limit / magnitude`, never too large and at most 1.
fn ratio_of(limit: u16, x: ExactSample) -> Value {
    let above_magnitude = down(x.norm_sqr().sqrt(), PORT) + value(1, PORT);
    down(value(limit, PORT) / above_magnitude, RATIO).min(Value::ONE)
}

impl Stage for Cfr {
    fn name(&self) -> StageName {
        StageName::Cfr
    }

    fn output(&self, input: &Link) -> Link {
        input.in_format(self.exit.to)
    }

    /// The last clock makes the samples of a beat that is not valid zero.
    fn latency(&self) -> usize {
        self.passes.iter().map(|pass| pass.latency).sum::<usize>() + CLIP_CLOCKS + 1
    }

    fn look_ahead(&self) -> usize {
        self.design.lag()
    }

    fn cost_per_lane(&self, hardware: &Hardware) -> Cost {
        self.cost_for(1, hardware)
    }

    fn cost(&self, input: &Link, hardware: &Hardware) -> Cost {
        self.cost_for(input.rate.samples_per_beat, hardware)
    }

    fn float(&self, _coefficients: &Coefficients) -> FloatStep {
        let mut reducer = Reducer::new(&self.design, Unrounded);
        Box::new(move |samples| reducer.process(&samples))
    }

    fn reference(&self, _bank: &Bank, input: &[ExactSample]) -> Vec<ExactSample> {
        let cancelled = self.passes.iter().fold(input.to_vec(), |samples, &pass| self.cancelled(pass, &samples));
        cancelled.into_iter().map(|x| cast_sample(x * ratio_of(self.design.threshold, x), self.exit)).collect()
    }

    fn fast(self: Arc<Self>) -> Box<dyn FastStep> {
        Box::new(self.step())
    }
}
