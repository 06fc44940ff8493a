//! `|x|^k` from the third power on: the product of two lower powers, rounded.

use super::{Circuit, EnvelopeKind, Scaling, Shape};
use crate::Error;
use crate::arithmetic::exact::{Value, cast, shifted};
use crate::arithmetic::simd::{BatchCast, Kernel};
use crate::arithmetic::{Bounded, Cast, latency};
use crate::check::{check_range, limits};

pub(super) struct Power(pub u32);

impl Power {
    /// Splitting off a power of two keeps the chain short, and even powers free of the square root.
    fn factors(&self) -> [u32; 2] {
        let first = 1 << (self.0 - 1).ilog2();
        [first, self.0 - first]
    }

    /// What the two factors' scales lack of this one's.
    fn missing_shift(&self, scaling: &Scaling) -> i32 {
        scaling.shift(self.0) - self.factors().iter().map(|&factor| scaling.shift(factor)).sum::<i32>()
    }

    fn rounding(&self, scaling: &Scaling) -> Cast {
        let factor = scaling.format.format();
        scaling.format.cast_from(factor.times(factor).scaled(self.missing_shift(scaling)))
    }
}

impl EnvelopeKind for Power {
    fn degree(&self) -> u32 {
        self.0
    }

    fn at(&self, magnitude: f64) -> f64 {
        magnitude.powi(self.0 as i32)
    }

    fn at_each(&self, magnitudes: &[f64]) -> Vec<f64> {
        let mut powers = magnitudes.to_vec();
        (1..self.0).for_each(|_| powers.iter_mut().zip(magnitudes).for_each(|(power, magnitude)| *power *= magnitude));
        powers
    }

    fn formula(&self, magnitude: &str) -> String {
        format!("{magnitude}^{}", self.0)
    }

    fn signal_name(&self, _index: usize) -> String {
        format!("mag{}", self.0)
    }

    fn check(&self, key: &dyn Fn(&str) -> String, _limit: f64) -> Result<(), Error> {
        check_range(&key("power"), self.0, 1..=limits::ENVELOPE_POWER)
    }

    fn operands(&self) -> Vec<Shape> {
        self.factors().map(Shape::Power).to_vec()
    }

    fn circuit(&self, scaling: &Scaling) -> Circuit {
        Circuit {
            module: "power",
            parameters: Vec::new(),
            cast: Some(self.rounding(scaling)),
            latency: latency::MULTIPLY + latency::CAST,
        }
    }

    fn reference(&self, scaling: &Scaling, factors: &[Value]) -> Value {
        cast(shifted(factors[0] * factors[1], self.missing_shift(scaling)), self.rounding(scaling))
    }

    fn fast(&self, scaling: &Scaling) -> Kernel {
        Kernel::RoundedProduct(BatchCast::new(self.rounding(scaling)))
    }

    fn error(&self, scaling: &Scaling, factors: &[Bounded]) -> f64 {
        2f64.powi(self.missing_shift(scaling)) * factors[0].times(factors[1]).error
    }
}
