//! Real numbers for the readable references.
//!
//! Every operation on a [`Value`] is exact. Bits are lost only in [`cast`] and where the code says `down`.

use fixed::types::I64F64;
use num_complex::Complex;

use super::{Cast, Format};
use crate::settings::Rounding;

/// Wide enough for every product in a core.
pub type Value = I64F64;
/// A complex [`Value`].
pub type ExactSample = Complex<Value>;

/// Rounds, then saturates.
pub fn cast(exact: Value, cast: Cast) -> Value {
    let steps = shifted(exact, cast.to.fraction);
    let rounded = match cast.rounding {
        Rounding::HalfEven => steps.round_ties_even(),
        Rounding::HalfUp => (steps + Value::ONE / 2).floor(),
        Rounding::Floor => steps.floor(),
    };
    value(cast.to.saturate(rounded.to_num()), cast.to)
}

/// What a code stands for.
pub fn value(code: impl Into<i64>, format: Format) -> Value {
    shifted(Value::from_num(code.into()), -format.fraction)
}

pub(crate) fn shifted(value: Value, left: i32) -> Value {
    if left >= 0 { value << left } else { value >> -left }
}

/// Floors to the fraction of `format`, without saturating.
pub(crate) fn down(exact: Value, format: Format) -> Value {
    shifted(shifted(exact, format.fraction).floor(), -format.fraction)
}

pub(crate) fn each(operation: impl Fn(Value) -> Value, pair: ExactSample) -> ExactSample {
    ExactSample::new(operation(pair.re), operation(pair.im))
}

/// What a complex code stands for.
pub fn sample(code: Complex<impl Into<i64>>, format: Format) -> ExactSample {
    ExactSample::new(value(code.re, format), value(code.im, format))
}

/// [`cast`] for both parts.
pub(crate) fn cast_sample(exact: ExactSample, to: Cast) -> ExactSample {
    each(|part| cast(part, to), exact)
}
