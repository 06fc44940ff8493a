//! The stage that takes a peak which has grown beyond full scale back into range.
//!
//! Saturating I and Q would turn its phase. So both are scaled by one coarse factor, which needs no multiplier.

use std::sync::Arc;

use num_complex::Complex;

use super::correction::Bank;
use super::interpolator::INTERPOLATED;
use super::{FastStep, FloatStep, Flow, Link, Stage, StageName};
use crate::arithmetic::exact::{ExactSample, Value, cast_sample, down, value};
use crate::arithmetic::latency::CAST;
use crate::arithmetic::{Cast, Format, PORT, index_bits};
use crate::cost::Cost;
use crate::settings::{Hardware, Rounding};
use crate::structure::Coefficients;
use crate::{Code, Sample};

/// Of the larger part's size, as far as it picks the factor. Neither has its sign bit built.
pub const LEVEL: Format = Format::new(8, 5);
/// Of that factor.
pub const FACTOR: Format = Format::new(8, 6);
/// Of the tree that adds a sample's shifted copies.
pub const LEVELS: usize = index_bits(FACTOR.bits as usize - 1) as usize;
const LUTS: usize = 450;
/// Of full scale. The interpolator's roundings add less than this to a peak.
const ROUNDINGS: f64 = 1.0 / 256.0;

/// It leaves a sample alone if both parts fit the port. Otherwise the larger part ends within 8% of full scale.
#[derive(Clone, Copy, Debug)]
pub struct RangeLimiter {
    /// From the scaled sample to the output.
    pub exit: Cast,
    /// The code of the level that the interpolator's highest peak has. The table of factors ends there.
    pub highest_level: i64,
}

impl RangeLimiter {
    pub(crate) fn new(peak_gain: f64, output: Format) -> Self {
        let scaled = INTERPOLATED.times(Format::new(FACTOR.bits - 1, FACTOR.fraction));
        let highest_level = LEVEL.saturate(((peak_gain + ROUNDINGS) / LEVEL.decode(1)) as i64);
        Self { exit: Cast { from: scaled, to: output, rounding: Rounding::HalfEven }, highest_level }
    }

    /// The code of the factor for the code of a level.
    pub fn factor(level: i64) -> i64 {
        ((1 << (LEVEL.fraction + FACTOR.fraction)) / (level + 1)).min(1 << FACTOR.fraction)
    }
}

impl Stage for RangeLimiter {
    fn name(&self) -> StageName {
        StageName::RangeLimiter
    }

    fn output(&self, input: &Link) -> Link {
        input.in_format(self.exit.to)
    }

    /// The level and the factor take a step each.
    fn latency(&self) -> usize {
        2 + LEVELS + CAST
    }

    fn cost(&self, input: &Link, _hardware: &Hardware) -> Cost {
        Cost::luts(LUTS) * input.rate.samples_per_beat
    }

    fn float(&self, _coefficients: &Coefficients) -> FloatStep {
        let in_range = |x: Sample| x / x.re.abs().max(x.im.abs()).max(1.0);
        Box::new(move |samples| samples.into_iter().map(in_range).collect())
    }

    fn reference(&self, _bank: &Bank, input: &[ExactSample]) -> Vec<ExactSample> {
        // Inverting a negative code gives its size, less one.
        let size = |part: Value| part.max(-part - value(1, INTERPOLATED));
        let in_range = |x: &ExactSample| {
            let above_both = down(size(x.re).max(size(x.im)), LEVEL) + value(1, LEVEL);
            cast_sample(x * down(Value::ONE / above_both, FACTOR).min(Value::ONE), self.exit)
        };
        input.iter().map(in_range).collect()
    }

    fn fast(self: Arc<Self>) -> Box<dyn FastStep> {
        Box::new(RangeLimiterStep { exit: self.exit, limited: 0 })
    }
}

/// The stage with its count.
#[derive(Clone)]
pub struct RangeLimiterStep {
    exit: Cast,
    /// As `RANGE_LIMITED`.
    pub limited: u64,
}

impl FastStep for RangeLimiterStep {
    fn process(&mut self, flow: &mut Flow) {
        let (exit, padding) = (self.exit.prepared(), self.exit.to.shift_into(PORT));
        let in_range = |Complex { re, im }: Complex<i64>| {
            let level = re.max(!re).max(im).max(!im) >> LEVEL.shift_into(INTERPOLATED);
            let is_beyond = level >> LEVEL.fraction != 0;
            self.limited += u64::from(is_beyond);
            let factor = if is_beyond { RangeLimiter::factor(level) } else { 1 << FACTOR.fraction };
            let on_port = |part: i64| (exit.apply(part * factor) << padding) as i16;
            Code::new(on_port(re), on_port(im))
        };
        flow.codes = flow.wide.drain(..).map(in_range).collect();
    }
}
