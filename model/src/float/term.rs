//! One term: a complex *phasor* times a real *envelope*. Stored files call the phasor `carrier`.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::arithmetic::range_shift;
use crate::envelopes::Shape;
use crate::settings::SlowEnvelope;

/// A basis function. Tap `t` means the sample `x(n - t)`, so negative taps look ahead.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Term {
    /// The complex factor.
    #[serde(rename = "carrier")]
    pub phasor: Phasor,
    /// The real factor, if there is one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub envelope: Option<Envelope>,
}

/// A product of up to three samples or their conjugates. The empty product is the constant 1.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Phasor {
    /// The taps of the plain factors.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub direct: Vec<i32>,
    /// The taps of the conjugated factors.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub conjugate: Vec<i32>,
    /// A phasor of one plain factor may be weighted by this, taken at the same tap.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub slow: Option<SlowEnvelope>,
}

/// A real function of the magnitude of one sample, or of the mean of two.
///
/// The magnitude of a mean depends on the phase between the two samples, as the amplifier's own does after a filter.
/// One such magnitude serves all phasors, whereas each product of three samples needs multipliers of its own.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Envelope {
    /// Which sample.
    pub tap: i32,
    /// The other sample is this much older. At 0 there is only the one.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub gap: u16,
    /// Which function.
    pub shape: Shape,
}

fn is_zero(gap: &u16) -> bool {
    *gap == 0
}

impl Term {
    /// `phasor · envelope`.
    pub fn new(phasor: Phasor, envelope: Option<Envelope>) -> Self {
        Self { phasor, envelope }
    }

    /// `x(n - tap)`.
    pub fn linear(tap: i32) -> Self {
        Self::new(Phasor::sample(tap), None)
    }

    /// The nonlinear order.
    pub fn degree(&self) -> u32 {
        self.phasor.degree() + self.envelope.map_or(0, |envelope| envelope.shape.degree())
    }

    /// Its power where the input peaks. A ridge is scaled by this, so that it does not depend on the signal's level.
    pub(crate) fn peak_power(&self, envelope_limit: f64) -> f64 {
        envelope_limit.powi(2 * self.degree() as i32)
    }

    /// In fixed point its envelope is scaled up by `2^this`, and its coefficient down.
    pub(crate) fn shift(&self, envelope_limit: f64) -> i32 {
        self.envelope.map_or(0, |envelope| range_shift(envelope_limit, envelope.shape.degree()))
    }

    /// Of all its factors.
    pub fn taps(&self) -> impl Iterator<Item = i32> + '_ {
        self.phasor.taps().chain(self.envelope.into_iter().flat_map(Envelope::taps))
    }
}

impl Phasor {
    /// The product of these taps, in any order.
    pub fn new(direct: &[i32], conjugate: &[i32]) -> Self {
        let sorted = |taps: &[i32]| {
            let mut taps = taps.to_vec();
            taps.sort_unstable();
            taps
        };
        Self { direct: sorted(direct), conjugate: sorted(conjugate), slow: None }
    }

    /// `x(n - tap)`.
    pub fn sample(tap: i32) -> Self {
        Self::new(&[tap], &[])
    }

    /// `x(n - tap)` times a slow envelope.
    pub fn slow(tap: i32, envelope: SlowEnvelope) -> Self {
        Self { slow: Some(envelope), ..Self::sample(tap) }
    }

    /// The number of samples in the product.
    pub fn degree(&self) -> u32 {
        self.taps().count() as u32
    }

    pub(crate) fn taps(&self) -> impl Iterator<Item = i32> + '_ {
        self.direct.iter().chain(&self.conjugate).copied()
    }

    /// The stream that a core takes it from, its tap there, and whether it is that stream's conjugate.
    pub(crate) fn source(&self) -> (Self, i32, bool) {
        let mirrored = Self::new(&self.conjugate, &self.direct);
        let conjugate = (mirrored.direct.len(), &self.direct) > (self.direct.len(), &mirrored.direct);
        let (anchored, newest) = if conjugate { &mirrored } else { self }.anchored();
        (anchored, newest, conjugate)
    }

    /// A product without the factor that a core multiplies in last, that factor's tap, and whether it is conjugated.
    pub(crate) fn split_off_last(&self) -> (Self, i32, bool) {
        let (mut rest, conjugate) = (self.clone(), !self.conjugate.is_empty());
        let last = if conjugate { rest.conjugate.pop() } else { rest.direct.pop() };
        (rest, last.expect("a product has factors"), conjugate)
    }

    /// The same product with its newest factor at tap 0, and the tap that this factor had.
    pub(crate) fn anchored(&self) -> (Self, i32) {
        let newest = self.taps().min().unwrap_or(0);
        let shifted = |taps: &[i32]| taps.iter().map(|tap| tap - newest).collect::<Vec<_>>();
        (Self { slow: self.slow, ..Self::new(&shifted(&self.direct), &shifted(&self.conjugate)) }, newest)
    }
}

impl Envelope {
    /// `|x(n - tap)|^power`, or no envelope for power 0.
    pub fn power(tap: i32, power: u32) -> Option<Self> {
        (power > 0).then_some(Self { tap, gap: 0, shape: Shape::Power(power) })
    }

    /// Of its two samples, the newer first.
    pub fn taps(self) -> [i32; 2] {
        [self.tap, self.tap.saturating_add(self.gap.into())]
    }

    /// `max(|x(n - tap)| - at, 0)`.
    pub fn knot(tap: i32, at: f64) -> Option<Self> {
        Some(Self { tap, gap: 0, shape: Shape::Knot(at) })
    }
}

fn index(tap: i32) -> String {
    if tap == 0 { "n".to_owned() } else { format!("n{:+}", -tap) }
}

impl fmt::Display for Phasor {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let direct = self.direct.iter().map(|&tap| format!("x({})", index(tap)));
        let conjugate = self.conjugate.iter().map(|&tap| format!("x*({})", index(tap)));
        let factors: Vec<String> = direct.chain(conjugate).chain(self.slow.map(|slow| slow.to_string())).collect();
        if factors.is_empty() { f.write_str("1") } else { f.write_str(&factors.join(" ")) }
    }
}

impl fmt::Display for Envelope {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let [newer, older] = self.taps().map(index);
        let magnitude = if self.gap == 0 { format!("|x({newer})|") } else { format!("|x({newer})/2 + x({older})/2|") };
        f.write_str(&self.shape.kind().formula(&magnitude))
    }
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match &self.envelope {
            Some(envelope) => write!(f, "{} {envelope}", self.phasor),
            None => self.phasor.fmt(f),
        }
    }
}
