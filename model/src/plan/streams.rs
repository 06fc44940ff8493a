//! The signals that are computed once for each sample and then shared, at their delays, by all terms.

use super::{Cast, Format, Formats};
use crate::float::{Carrier, Shape, Term};

/// A stream, `delay` samples ago.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Tap {
    pub stream: usize,
    pub delay: usize,
}

/// A tap of a complex stream, or its conjugate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CarrierTap {
    pub tap: Tap,
    pub conjugate: bool,
}

#[derive(Clone, Debug)]
pub struct CarrierStream {
    pub carrier: Carrier,
    pub format: Format,
    /// `None` for the input itself.
    pub product: Option<CarrierProduct>,
}

#[derive(Clone, Copy, Debug)]
pub struct CarrierProduct {
    pub left: Tap,
    pub right: CarrierTap,
    pub cast: Cast,
}

/// Holds `shape(|x|) · 2^shift`, which stays within 1.
#[derive(Clone, Debug)]
pub struct EnvelopeStream {
    pub shape: Shape,
    pub shift: i32,
    pub source: EnvelopeSource,
}

#[derive(Clone, Copy, Debug)]
pub enum EnvelopeSource {
    /// The square root of the clamped power, rounded down.
    Root,
    /// The clamped power.
    Power(Cast),
    /// Two earlier streams, multiplied.
    Product(usize, usize, Cast),
    /// The magnitude stream less a code, and never below zero.
    Knot(usize, i64),
}

/// Every stream comes after those it is made from. Carrier 0 is the input.
#[derive(Clone, Debug)]
pub struct Streams {
    pub carriers: Vec<CarrierStream>,
    pub envelopes: Vec<EnvelopeStream>,
    /// `I² + Q²`, exact. Its sign bit is always zero and is not built.
    pub power: Format,
    /// The largest power code that envelopes see.
    pub power_clamp: i64,
    /// The bits of the clamped power, which read as a fraction of 1 are the radicand of the magnitude.
    pub clamped_bits: u32,
    pub envelope_format: Format,
    formats: Formats,
    envelope_limit: f64,
}

/// The largest shift that keeps `level^degree · 2^shift` within 1.
pub(super) fn range_shift(level: f64, degree: u32) -> i32 {
    let top = level.powi(degree as i32);
    (0..128).take_while(|&shift| top * 2f64.powi(shift) <= 1.0).last().unwrap_or(0)
}

pub(super) fn envelope_shift(term: &Term, envelope_limit: f64) -> i32 {
    term.envelope.map_or(0, |envelope| range_shift(envelope_limit, envelope.shape.degree()))
}

impl Streams {
    pub const INPUT: usize = 0;

    pub(super) fn new(formats: &Formats, envelope_limit: f64) -> Self {
        let input = formats.input.format();
        let power = input.complex_times(input);
        let clamped_bits = (power.fraction - 2 * range_shift(envelope_limit, 1)) as u32;
        Self {
            carriers: vec![CarrierStream { carrier: Carrier::sample(0), format: input, product: None }],
            envelopes: Vec::new(),
            power,
            power_clamp: ((envelope_limit.powi(2) / power.step()) as i64).min((1 << clamped_bits) - 1),
            clamped_bits,
            envelope_format: formats.envelope.format(),
            formats: *formats,
            envelope_limit,
        }
    }

    /// The same carriers, with no envelope but the magnitude at `fraction` bits.
    pub(super) fn with_magnitude_only(&self, fraction: u32) -> Self {
        let mut streams =
            Self { envelopes: Vec::new(), envelope_format: Format::new(fraction + 1, fraction as i32), ..self.clone() };
        streams.envelope_stream(Shape::Power(1));
        streams
    }

    /// Where to find `carrier` in a core whose newest sample is tap `-look_ahead`. `None` for the constant.
    pub(super) fn carrier_tap(&mut self, carrier: &Carrier, look_ahead: usize) -> Option<CarrierTap> {
        if carrier.degree() == 0 {
            return None;
        }
        // A product and its conjugate share a stream.
        let mirrored = Carrier::new(&carrier.conjugate, &carrier.direct);
        let conjugate = (mirrored.direct.len(), &carrier.direct) > (carrier.direct.len(), &mirrored.direct);
        let (anchored, newest) = if conjugate { &mirrored } else { carrier }.anchored();
        let tap = Tap { stream: self.carrier_stream(anchored), delay: (newest + look_ahead as i32) as usize };
        Some(CarrierTap { tap, conjugate })
    }

    fn carrier_stream(&mut self, carrier: Carrier) -> usize {
        if let Some(known) = self.carriers.iter().position(|stream| stream.carrier == carrier) {
            return known;
        }
        let mut rest = carrier.clone();
        let conjugate = !rest.conjugate.is_empty();
        let last = if conjugate { rest.conjugate.pop() } else { rest.direct.pop() }.expect("a product has factors");
        let (rest, newest) = rest.anchored();
        let left = Tap { stream: self.carrier_stream(rest), delay: newest as usize };
        let right = CarrierTap { tap: Tap { stream: Self::INPUT, delay: last as usize }, conjugate };
        let exact = self.carriers[left.stream].format.complex_times(self.formats.input.format());
        let cast = self.formats.carrier.cast_from(exact);
        self.carriers.push(CarrierStream {
            carrier,
            format: cast.to,
            product: Some(CarrierProduct { left, right, cast }),
        });
        self.carriers.len() - 1
    }

    pub(super) fn envelope_stream(&mut self, shape: Shape) -> usize {
        if let Some(known) = self.envelopes.iter().position(|stream| stream.shape == shape) {
            return known;
        }
        let shift = range_shift(self.envelope_limit, shape.degree());
        let source = match shape {
            Shape::Knot(at) => EnvelopeSource::Knot(
                self.envelope_stream(Shape::Power(1)),
                self.envelope_format.scaled(-shift).encode(at),
            ),
            Shape::Power(1) => EnvelopeSource::Root,
            Shape::Power(2) => {
                let clamped = Format::new(self.clamped_bits + 1, self.power.fraction);
                EnvelopeSource::Power(self.formats.envelope.cast_from(clamped.scaled(shift)))
            }
            Shape::Power(power) => {
                // Splitting off a power of two keeps the chain short, and even powers free of the square root.
                let first = 1 << (power - 1).ilog2();
                let [a, b] = [first, power - first].map(|power| self.envelope_stream(Shape::Power(power)));
                let exact = self.envelope_format.times(self.envelope_format);
                let missing = shift - self.envelopes[a].shift - self.envelopes[b].shift;
                EnvelopeSource::Product(a, b, self.formats.envelope.cast_from(exact.scaled(missing)))
            }
        };
        self.envelopes.push(EnvelopeStream { shape, shift, source });
        self.envelopes.len() - 1
    }
}
