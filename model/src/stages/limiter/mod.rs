//! The stage that keeps every sample within the drive limit.

mod fast;

use std::sync::Arc;

use super::correction::Bank;
use super::{FastStep, FloatStep, Link, Stage, StageName};
use crate::arithmetic::exact::{ExactSample, Value, cast, down, each, value};
use crate::arithmetic::latency::{CAST, MULTIPLY, POWER, digit_sharing, ratio};
use crate::arithmetic::{Cast, Format, Formats, PORT};
use crate::cost::Cost;
use crate::float::signal::limited;
use crate::settings::{Hardware, Multiplier, Rounding};
use crate::structure::Coefficients;

/// The format of what the limiter cut off.
pub const EXCESS: Format = Format::new(16, 13);

const HALVING_CLOCKS: usize = 2;
const LUTS: usize = 700;
const RATIO_LUTS: usize = 1900;

/// Scales a sample that is too large by `limit / magnitude`, which keeps its phase.
#[derive(Clone, Copy, Debug)]
pub struct Limiter {
    /// It has the fraction of `sum`, and more range.
    pub input: Format,
    /// Larger samples are halved until both parts fit this. The scale factor has this format too.
    pub sum: Format,
    /// The drive limit as a `sum` code, less the most that the last rounding can add.
    pub limit: i64,
    /// From the scaled sample to the output.
    pub exit: Cast,
    /// For the engine: from the halved sample less the output, which is what was cut off.
    pub excess: Cast,
    drive_limit: f64,
}

impl Limiter {
    /// Clocks from an output to its excess.
    pub const EXCESS_CLOCKS: usize = 1 + CAST;

    pub(crate) fn new(input: Format, drive_limit: f64, formats: &Formats) -> Self {
        let sum = formats.sum.format();
        let exit = formats.output.cast_from(sum.times(sum));
        // Rounding moves a sample by at most √2 steps when it floors, and by half that otherwise.
        let margin = 2.0 * formats.output.rounding_error();
        Self {
            input,
            sum,
            limit: ((drive_limit - margin) / sum.step()) as i64,
            exit,
            excess: Cast { from: sum.union(exit.to).sum_of(2), to: EXCESS, rounding: Rounding::Floor },
            drive_limit,
        }
    }

    /// Two for the power, and two to scale.
    pub(crate) fn multipliers(sum: Format, multiplier: Multiplier) -> usize {
        4 * multiplier.blocks(sum.bits, sum.bits)
    }

    fn limited(&self, mut sample: ExactSample) -> ExactSample {
        let sum = self.sum;
        // Halving both parts keeps the phase, where saturating each would not.
        let fits = |part: Value| -sum.range() <= part && part < sum.range();
        while !(fits(sample.re) && fits(sample.im)) {
            sample = each(|part| down(part / 2, sum), sample);
        }
        let above_magnitude = down(sample.norm_sqr().sqrt(), sum) + value(1, sum);
        let scale = down(value(self.limit, sum) / above_magnitude, sum).min(Value::ONE);
        each(|part| cast(part * scale, self.exit), sample)
    }
}

impl Stage for Limiter {
    fn name(&self) -> StageName {
        StageName::Limiter
    }

    /// The output is left-justified in the port's format.
    fn output(&self, input: &Link) -> Link {
        input.in_format(PORT)
    }

    fn latency(&self) -> usize {
        HALVING_CLOCKS + POWER + ratio(self.sum.bits, self.sum.fraction) + MULTIPLY + CAST
    }

    fn cost_per_lane(&self, hardware: &Hardware) -> Cost {
        Cost::multipliers(Self::multipliers(self.sum, hardware.block()))
            + Cost::luts(LUTS + RATIO_LUTS / digit_sharing(hardware.clocks_per_sample))
    }

    fn float(&self, _coefficients: &Coefficients) -> FloatStep {
        let drive_limit = self.drive_limit;
        Box::new(move |samples| limited(&samples, drive_limit))
    }

    fn reference(&self, _bank: &Bank, input: &[ExactSample]) -> Vec<ExactSample> {
        input.iter().map(|&sample| self.limited(sample)).collect()
    }

    fn fast(self: Arc<Self>) -> Box<dyn FastStep> {
        Box::new(*self)
    }
}
