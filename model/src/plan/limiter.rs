//! The formats of the output limiter.

use super::{Cast, Format, Formats};
use crate::engine::formats::EXCESS;
use crate::settings::Rounding;

/// Scales a sample that is too large by `limit / magnitude`, which keeps its phase.
#[derive(Clone, Copy, Debug)]
pub struct Limiter {
    /// From the exact sum to the fraction of `sum`, at full range.
    pub entry: Cast,
    /// Larger samples are halved until both parts fit this. The scale factor has this format too.
    pub sum: Format,
    /// The drive limit as a `sum` code, less the most that the last rounding can add.
    pub limit: i64,
    pub exit: Cast,
    /// For the engine: from the halved sample less the output, which is what was cut off.
    pub excess: Cast,
}

impl Limiter {
    pub(super) fn new(exact_sum: Format, drive_limit: f64, formats: &Formats) -> Self {
        let sum = formats.sum.format();
        let wide = Format::new((exact_sum.integer_bits().max(3) + sum.fraction) as u32, sum.fraction);
        let exit = formats.output.cast_from(sum.times(sum));
        // Rounding moves a sample by at most √2 steps when it floors, and by half that otherwise.
        let margin = exit.to.step() * if exit.rounding == Rounding::Floor { 2.0 } else { 1.0 };
        Self {
            entry: Cast { from: exact_sum, to: wide, rounding: formats.sum.rounding },
            sum,
            limit: ((drive_limit - margin) / sum.step()) as i64,
            exit,
            excess: Cast { from: sum.union(exit.to).sum_of(2), to: EXCESS, rounding: Rounding::Floor },
        }
    }
}
