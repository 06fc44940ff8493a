//! The real functions of the magnitude that a term can hold.
//!
//! Each kind has one file here, and one module of the same name in `templates/rtl/envelopes`.

mod knot;
mod magnitude;
mod power;
mod square;

use serde::{Deserialize, Serialize};

use crate::Error;
use crate::arithmetic::exact::Value;
use crate::arithmetic::simd::Kernel;
use crate::arithmetic::{Bounded, Cast, Format, SignalFormat, range_shift};

/// An envelope as `predistorter.json` stores it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Shape {
    /// `|x|^k`.
    Power(u32),
    /// `max(|x| - t, 0)`, with `t` in units of full scale.
    Knot(f64),
}

impl Shape {
    pub(crate) fn kind(self) -> Box<dyn EnvelopeKind> {
        match self {
            Self::Power(1) => Box::new(magnitude::Magnitude),
            Self::Power(2) => Box::new(square::Square),
            Self::Power(power) => Box::new(power::Power(power)),
            Self::Knot(at) => Box::new(knot::Knot(at)),
        }
    }

    pub(crate) fn degree(self) -> u32 {
        self.kind().degree()
    }

    /// The name of its Verilog signal, as the core's envelope number `index`.
    pub fn signal_name(self, index: usize) -> String {
        self.kind().signal_name(index)
    }
}

/// One kind of envelope, from its formula to its logic.
///
/// In fixed point it is made from its `operands`, or with none, from the clamped power.
pub(crate) trait EnvelopeKind {
    /// The nonlinear order that it adds to a term. Up to the limit `c`, its value is at most `c^degree`, and its
    /// slope at most `degree · c^(degree - 1)`.
    fn degree(&self) -> u32;
    /// Its value in floating point.
    fn at(&self, magnitude: f64) -> f64;
    /// The same for many, with no dynamic call for each.
    fn at_each(&self, magnitudes: &[f64]) -> Vec<f64> {
        magnitudes.iter().map(|&magnitude| self.at(magnitude)).collect()
    }
    /// For people, with `magnitude` standing for its argument.
    fn formula(&self, magnitude: &str) -> String;
    fn signal_name(&self, index: usize) -> String;
    /// Refuses stored parameters that cannot work. `key` makes a parameter's name into its place in the file.
    fn check(&self, _key: &dyn Fn(&str) -> String, _limit: f64) -> Result<(), Error> {
        Ok(())
    }
    /// Whether it already bends the curve at one magnitude, so that a search need not split it by region.
    fn is_piecewise(&self) -> bool {
        false
    }

    /// At most two.
    fn operands(&self) -> Vec<Shape> {
        Vec::new()
    }
    fn circuit(&self, scaling: &Scaling) -> Circuit;
    /// The bit-true value, written for reading.
    fn reference(&self, scaling: &Scaling, operands: &[Value]) -> Value;
    /// The same on codes, written for speed.
    fn fast(&self, scaling: &Scaling) -> Kernel;
    /// How far it can be from the scaled float value before its own rounding, given how far its operands can be.
    fn error(&self, scaling: &Scaling, operands: &[Bounded]) -> f64;
}

/// The Verilog module that makes an envelope. Its ports are `clk`, `a`, for a second operand `b`, and `out`.
#[derive(Clone, Debug)]
pub struct Circuit {
    /// The module's name after `envelope_`.
    pub module: &'static str,
    /// Its parameters, but for those of `cast`.
    pub parameters: Vec<(&'static str, i64)>,
    /// The rounding of its result, if it has one.
    pub cast: Option<Cast>,
    pub(crate) latency: usize,
}

/// How the envelopes of one core are held. Each is scaled up by a power of two, as far as it stays within 1.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scaling {
    pub format: SignalFormat,
    /// The largest magnitude that envelopes see.
    pub limit: f64,
    /// Of the clamped power. Its sign bit is always zero.
    pub clamped: Format,
}

impl Scaling {
    pub(crate) fn new(input: Format, format: SignalFormat, limit: f64) -> Self {
        let fraction = 2 * input.fraction;
        Self { format, limit, clamped: Format::new((fraction - 2 * range_shift(limit, 1)) as u32 + 1, fraction) }
    }

    /// An envelope of this degree is held times `2^shift`.
    pub(crate) fn shift(&self, degree: u32) -> i32 {
        range_shift(self.limit, degree)
    }

    /// The largest power code that envelopes see.
    pub(crate) fn power_clamp(&self) -> i64 {
        ((self.limit.powi(2) / self.clamped.step()) as i64).min(self.clamped.max_code())
    }

    /// The least that the clamp can be, as a power.
    pub(crate) fn lowest_clamp(&self) -> f64 {
        self.limit.powi(2) - self.clamped.step()
    }
}
