//! `max(|x| - t, 0)`: a bend in the curve at the magnitude `t`.

use super::{Circuit, EnvelopeKind, Scaling, Shape};
use crate::Error;
use crate::arithmetic::Bounded;
use crate::arithmetic::exact::{Value, value};
use crate::arithmetic::simd::{Kernel, greater};
use crate::check::check_range;

pub(super) struct Knot(pub f64);

impl Knot {
    /// `t` as a code of the magnitude.
    fn code(&self, scaling: &Scaling) -> i64 {
        scaling.format.format().scaled(-scaling.shift(1)).encode(self.0)
    }
}

impl EnvelopeKind for Knot {
    fn degree(&self) -> u32 {
        1
    }

    fn at(&self, magnitude: f64) -> f64 {
        (magnitude - self.0).max(0.0)
    }

    fn formula(&self, magnitude: &str) -> String {
        format!("max({magnitude} - {:.4}, 0)", self.0)
    }

    fn signal_name(&self, index: usize) -> String {
        format!("knot{index}")
    }

    fn check(&self, key: &dyn Fn(&str) -> String, limit: f64) -> Result<(), Error> {
        check_range(&key("knot"), self.0, 0.0..=limit)
    }

    fn is_piecewise(&self) -> bool {
        true
    }

    fn operands(&self) -> Vec<Shape> {
        vec![Shape::Power(1)]
    }

    fn circuit(&self, scaling: &Scaling) -> Circuit {
        let parameters = vec![("BITS", scaling.format.bits.into()), ("KNOT", self.code(scaling))];
        Circuit { module: "knot", parameters, cast: None, latency: 1 }
    }

    fn reference(&self, scaling: &Scaling, magnitude: &[Value]) -> Value {
        (magnitude[0] - value(self.code(scaling), scaling.format.format())).max(Value::ZERO)
    }

    fn fast(&self, scaling: &Scaling) -> Kernel {
        let knot = self.code(scaling) as f64;
        Kernel::new(
            #[inline(always)]
            move |magnitude, _| greater(magnitude - knot, 0.0),
        )
    }

    fn error(&self, _scaling: &Scaling, magnitude: &[Bounded]) -> f64 {
        magnitude[0].error
    }
}
