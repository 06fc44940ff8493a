//! Codes in vector registers. The loops are written so that the compiler can vectorise them.
//!
//! Codes are held in doubles wherever they fit, since those multiply and add in one instruction. Nothing is
//! approximate: every value is a whole number of steps, and every rounding is one that the plan names.

use std::ops::Neg;
use std::sync::Arc;

use super::{Cast, PreparedCast};
use crate::settings::Rounding;

/// Samples that are worked on together.
pub(crate) const BATCH: usize = 32;
pub(crate) type Batch<T> = [T; BATCH];

/// `WIDTH` samples, from `first` on.
#[inline(always)]
pub(crate) fn part<T: Copy, const WIDTH: usize>(batch: &Batch<T>, first: usize) -> [T; WIDTH] {
    batch.as_chunks().0[first / WIDTH]
}

/// The longest code that a double holds, with bits to spare for rounding it.
pub(crate) const DOUBLE_BITS: u32 = 51;
/// Added to a code, this puts it into the low bits of a double.
const UNIT_PLACE: f64 = (3u64 << DOUBLE_BITS) as f64;

/// Runs `work` with the best vector instructions that this processor has.
///
/// The `FnOnce` bound matters: any other closure is called through a shim that may be compiled without them.
#[inline(always)]
pub(crate) fn vectorised<R>(work: impl FnOnce() -> R) -> R {
    pulp::Arch::new().dispatch(work)
}

/// The samples that one thread takes at a time.
pub(crate) const TILE: usize = 4096;

/// Whether a complex sum for each sample fits the vector registers. If not, half the samples at a time is faster.
pub(crate) fn registers_hold_a_batch() -> bool {
    match pulp::Arch::new() {
        #[cfg(target_arch = "x86_64")]
        pulp::Arch::V4(_) => true,
        _ => false,
    }
}

/// A function of two real operands, compiled for vector registers.
#[derive(Clone)]
pub(crate) enum Kernel {
    /// Most envelopes are one of these two, and a call for each would slow the whole path by a tenth.
    Rounded(BatchCast),
    RoundedProduct(BatchCast),
    Any(Arc<KernelBody>),
}

type KernelBody = dyn Fn(&Batch<f64>, &Batch<f64>, &mut Batch<f64>) + Send + Sync;

impl Kernel {
    /// `operation` needs `#[inline(always)]` to be vectorised.
    pub(crate) fn new(operation: impl Fn(f64, f64) -> f64 + Copy + Send + Sync + 'static) -> Self {
        Self::Any(Arc::new(move |a, b, results| {
            vectorised(
                #[inline(always)]
                move || {
                    let mut found = [0.0; BATCH];
                    for n in 0..BATCH {
                        found[n] = operation(a[n], b[n]);
                    }
                    *results = found;
                },
            )
        }))
    }

    #[inline(always)]
    pub(crate) fn run(&self, a: &Batch<f64>, b: &Batch<f64>, results: &mut Batch<f64>) {
        match *self {
            Self::Rounded(cast) => {
                for n in 0..BATCH {
                    results[n] = a[n].cast(&cast).0;
                }
            }
            Self::RoundedProduct(cast) => {
                for n in 0..BATCH {
                    results[n] = (a[n] * b[n]).cast(&cast).0;
                }
            }
            Self::Any(ref body) => body(a, b, results),
        }
    }
}

/// A number type that holds codes exactly.
pub(crate) trait Exact: Copy + Neg<Output = Self> {
    fn from_double(code: f64) -> Self;
    fn from_code(code: i64) -> Self;
    fn from_int(code: i32) -> Self;
    fn code(self) -> i64;
    /// `self + a · b`, for factors of up to 32 bits.
    fn plus_product(self, a: Self, b: Self) -> Self;
    /// `self · 2^shift + other`.
    fn shifted_plus(self, shift: u32, other: Self) -> Self;
    /// Also gives a word that is not zero if it saturated.
    fn cast(self, cast: &BatchCast) -> (Self, u64);
}

#[derive(Clone, Copy)]
pub(crate) struct BatchCast {
    integer: PreparedCast,
    scale: f64,
    /// Moves each tie off the middle, so that rounding to the nearest serves for every mode.
    bias: f64,
    unscaled_bias: f64,
    most: f64,
}

impl BatchCast {
    pub(crate) fn new(cast: Cast) -> Self {
        let scale = 2f64.powi(cast.to.fraction - cast.from.fraction);
        let bias = match cast.rounding {
            Rounding::HalfUp if cast.dropped() > 0 => scale / 2.0,
            Rounding::Floor if cast.dropped() > 0 => scale / 2.0 - 0.5,
            _ => 0.0,
        };
        Self { integer: cast.prepared(), scale, bias, unscaled_bias: bias / scale, most: cast.to.max_code() as f64 }
    }

    /// The sum of two products, rounded and not saturated. It takes fewer instructions than a cast does.
    #[inline(always)]
    pub(crate) fn round_products(&self, [a, b]: [f64; 2], [c, d]: [f64; 2]) -> f64 {
        self.unscaled_bias.plus_product(a, b).plus_product(c, d).mul_add(self.scale, UNIT_PLACE) - UNIT_PLACE
    }

    #[inline(always)]
    pub(crate) fn saturate(&self, rounded: f64) -> f64 {
        greater(lesser(rounded, self.most), -self.most - 1.0)
    }
}

impl Exact for f64 {
    #[inline(always)]
    fn from_double(code: f64) -> Self {
        code
    }

    #[inline(always)]
    fn from_code(code: i64) -> Self {
        f64::from_bits(UNIT_PLACE.to_bits().wrapping_add_signed(code)) - UNIT_PLACE
    }

    #[inline(always)]
    fn from_int(code: i32) -> Self {
        code.into()
    }

    #[inline(always)]
    fn code(self) -> i64 {
        (self + UNIT_PLACE).to_bits().wrapping_sub(UNIT_PLACE.to_bits()) as i64
    }

    #[inline(always)]
    fn plus_product(self, a: Self, b: Self) -> Self {
        a.mul_add(b, self)
    }

    #[inline(always)]
    fn shifted_plus(self, shift: u32, other: Self) -> Self {
        self.mul_add((1u64 << shift) as f64, other)
    }

    #[inline(always)]
    fn cast(self, cast: &BatchCast) -> (Self, u64) {
        let rounded = self.mul_add(cast.scale, cast.bias).round_ties_even();
        let saturated = cast.saturate(rounded);
        (saturated, saturated.to_bits() ^ rounded.to_bits())
    }
}

impl Exact for i64 {
    #[inline(always)]
    fn from_double(code: f64) -> Self {
        code.code()
    }

    #[inline(always)]
    fn from_code(code: i64) -> Self {
        code
    }

    #[inline(always)]
    fn from_int(code: i32) -> Self {
        code.into()
    }

    #[inline(always)]
    fn code(self) -> i64 {
        self
    }

    #[inline(always)]
    fn plus_product(self, a: Self, b: Self) -> Self {
        self + i64::from(a as i32) * i64::from(b as i32)
    }

    #[inline(always)]
    fn shifted_plus(self, shift: u32, other: Self) -> Self {
        (self << shift) + other
    }

    #[inline(always)]
    fn cast(self, cast: &BatchCast) -> (Self, u64) {
        let saturated = cast.integer.apply(self);
        (saturated, (saturated ^ cast.integer.round(self)) as u64)
    }
}

/// One instruction, where `f64::min` takes more to care for NaN.
#[inline(always)]
pub(crate) fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[inline(always)]
pub(crate) fn greater(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arithmetic::{Format, exact};

    #[test]
    fn both_number_types_cast_every_small_code_as_the_reference_does() {
        let roundings = [Rounding::Floor, Rounding::HalfUp, Rounding::HalfEven];
        let targets = (2..=9).flat_map(|bits| (-4..=8).map(move |fraction| Format::new(bits, fraction)));
        for (to, rounding) in targets.flat_map(|to| roundings.map(|rounding| (to, rounding))) {
            let cast = Cast { from: Format::new(9, 6), to, rounding };
            for code in -256..256 {
                let (integer, integer_flag) = code.cast(&BatchCast::new(cast));
                let (double, double_flag) = f64::from_code(code).cast(&BatchCast::new(cast));
                assert_eq!(exact::value(integer, to), exact::cast(exact::value(code, cast.from), cast));
                assert_eq!((double.code(), double_flag != 0), (integer, integer_flag != 0), "{code} by {cast:?}");
                let (batch, halves) = (BatchCast::new(cast), [code >> 1, code & 1].map(f64::from_code));
                assert_eq!(batch.saturate(batch.round_products([halves[0], 2.0], [halves[1], 1.0])), double);
            }
        }
    }
}
