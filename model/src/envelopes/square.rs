//! `|x|²`: the clamped power, rounded.

use super::{Circuit, EnvelopeKind, Scaling};
use crate::arithmetic::exact::{Value, cast, shifted};
use crate::arithmetic::simd::{BatchCast, Kernel};
use crate::arithmetic::{Bounded, Cast, latency};

pub(super) struct Square;

fn rounding(scaling: &Scaling) -> Cast {
    scaling.format.cast_from(scaling.clamped.scaled(scaling.shift(2)))
}

impl EnvelopeKind for Square {
    fn degree(&self) -> u32 {
        2
    }

    fn at(&self, magnitude: f64) -> f64 {
        magnitude * magnitude
    }

    fn formula(&self, magnitude: &str) -> String {
        format!("{magnitude}^2")
    }

    fn signal_name(&self, _index: usize) -> String {
        "mag2".to_owned()
    }

    fn circuit(&self, scaling: &Scaling) -> Circuit {
        let cast = Some(rounding(scaling));
        Circuit { module: "square", parameters: Vec::new(), cast, latency: latency::CAST }
    }

    fn reference(&self, scaling: &Scaling, power: &[Value]) -> Value {
        cast(shifted(power[0], scaling.shift(2)), rounding(scaling))
    }

    fn fast(&self, scaling: &Scaling) -> Kernel {
        Kernel::Rounded(BatchCast::new(rounding(scaling)))
    }

    fn error(&self, scaling: &Scaling, _operands: &[Bounded]) -> f64 {
        2f64.powi(scaling.shift(2)) * (scaling.limit.powi(2) - scaling.lowest_clamp())
    }
}
