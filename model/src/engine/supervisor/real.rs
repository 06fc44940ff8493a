//! The supervisor's numbers, with the arithmetic of `templates/rtl/engine/supervisor/`.

use std::cmp::Ordering;
use std::ops::{Add, AddAssign, Div, Mul, MulAssign, Neg, Sub, SubAssign};

use crate::arithmetic::Format;

/// The format of every value.
pub const REAL: Format = Format::new(64, 36);
/// The bits of a quotient, without its sign. A larger one saturates.
pub const QUOTIENT_BITS: u32 = 56;

/// A code in the format [`REAL`]. Products and quotients round down. The program keeps all else from overflowing.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct Real(pub i64);

/// The nearest to `value`.
pub fn real(value: f64) -> Real {
    Real((value / REAL.step()).round() as i64)
}

impl Real {
    /// What `code` stands for if it has this many fraction bits.
    pub fn from_code(code: i64, fraction: i32) -> Self {
        Self(code << (REAL.fraction - fraction))
    }

    pub(super) fn code(self, fraction: i32) -> i64 {
        self.0 >> (REAL.fraction - fraction)
    }

    pub(super) fn floor(self) -> Self {
        Self::from_code(self.code(0), 0)
    }

    pub(super) fn min(self, other: impl Into<Self>) -> Self {
        Self(self.0.min(other.into().0))
    }

    pub(super) fn max(self, other: impl Into<Self>) -> Self {
        Self(self.0.max(other.into().0))
    }

    fn plus(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }

    fn minus(self, other: Self) -> Self {
        Self(self.0 - other.0)
    }

    fn times(self, other: Self) -> Self {
        let product = (i128::from(self.0) * i128::from(other.0)) >> REAL.fraction;
        assert!(i64::try_from(product).is_ok(), "{self:?} times {other:?} overflows");
        Self(product as i64)
    }

    /// A divisor that is not positive saturates the quotient too.
    fn over(self, divisor: Self) -> Self {
        let limit = 1i128 << QUOTIENT_BITS;
        let unbounded = if self.0 < 0 { -limit } else { limit };
        let quotient = (i128::from(self.0) << REAL.fraction).checked_div_euclid(divisor.0.max(0).into());
        Self(quotient.unwrap_or(unbounded).clamp(-limit, limit - 1) as i64)
    }
}

impl From<f64> for Real {
    fn from(value: f64) -> Self {
        real(value)
    }
}

impl From<bool> for Real {
    fn from(flag: bool) -> Self {
        Self::from_code(flag.into(), 0)
    }
}

impl PartialEq<f64> for Real {
    fn eq(&self, other: &f64) -> bool {
        *self == real(*other)
    }
}

impl PartialOrd<f64> for Real {
    fn partial_cmp(&self, other: &f64) -> Option<Ordering> {
        self.partial_cmp(&real(*other))
    }
}

impl Neg for Real {
    type Output = Self;

    fn neg(self) -> Self {
        Self(-self.0)
    }
}

macro_rules! operator {
    ($operator:ident $method:ident is $work:ident $(, $assigning:ident $assign:ident)?) => {
        impl<T: Into<Self>> $operator<T> for Real {
            type Output = Self;

            fn $method(self, other: T) -> Self {
                self.$work(other.into())
            }
        }

        impl $operator<Real> for f64 {
            type Output = Real;

            fn $method(self, other: Real) -> Real {
                real(self).$work(other)
            }
        }

        $(impl<T: Into<Self>> $assigning<T> for Real {
            fn $assign(&mut self, other: T) {
                *self = self.$work(other.into());
            }
        })?
    };
}

operator!(Add add is plus, AddAssign add_assign);
operator!(Sub sub is minus, SubAssign sub_assign);
operator!(Mul mul is times, MulAssign mul_assign);
operator!(Div div is over);
