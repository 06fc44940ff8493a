//! `|x|`: the square root of the clamped power, rounded down.

use super::{Circuit, EnvelopeKind, Scaling};
use crate::arithmetic::exact::{Value, down, shifted};
use crate::arithmetic::simd::Kernel;
use crate::arithmetic::{Bounded, latency};

pub(super) struct Magnitude;

impl EnvelopeKind for Magnitude {
    fn degree(&self) -> u32 {
        1
    }

    fn at(&self, magnitude: f64) -> f64 {
        magnitude
    }

    fn formula(&self, magnitude: &str) -> String {
        magnitude.to_owned()
    }

    fn signal_name(&self, _index: usize) -> String {
        "mag1".to_owned()
    }

    fn circuit(&self, scaling: &Scaling) -> Circuit {
        let format = scaling.format.format();
        Circuit {
            module: "magnitude",
            parameters: vec![("IN_BITS", scaling.clamped.bits.into()), ("OUT_BITS", format.bits.into())],
            cast: None,
            latency: latency::digits(format.fraction as u32),
        }
    }

    fn reference(&self, scaling: &Scaling, power: &[Value]) -> Value {
        down(shifted(power[0], 2 * scaling.shift(1)).sqrt(), scaling.format.format())
    }

    fn fast(&self, scaling: &Scaling) -> Kernel {
        let scale = 2f64.powi(2 * (scaling.format.format().fraction + scaling.shift(1)) - scaling.clamped.fraction);
        // The radicand has at most 46 bits, so no root is rounded up to a whole number.
        Kernel::new(
            #[inline(always)]
            move |power, _| (power * scale).sqrt().floor(),
        )
    }

    fn error(&self, scaling: &Scaling, _operands: &[Bounded]) -> f64 {
        2f64.powi(scaling.shift(1)) * (scaling.limit - scaling.lowest_clamp().sqrt())
    }
}
