//! The signals that are computed once for each sample and then shared, at their delays, by all terms.

use std::collections::BTreeSet;

use super::slow::{self, Follower, SLOW};
use crate::arithmetic::{Cast, Format, Formats};
use crate::envelopes::{Circuit, Scaling, Shape};
use crate::float::Phasor;

/// A stream, `delay` samples ago.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Tap {
    /// Its index among the phasors, or among the envelopes.
    pub stream: usize,
    /// Counted from the newest input sample.
    pub delay: usize,
}

/// A tap of a complex stream, or its conjugate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PhasorTap {
    /// Among the phasors.
    pub tap: Tap,
    /// Whether the imaginary part is negated.
    pub conjugate: bool,
}

/// A product of input samples, with its newest factor at tap 0.
#[derive(Clone, Debug)]
pub struct PhasorStream {
    /// What it computes.
    pub phasor: Phasor,
    /// Of either part.
    pub format: Format,
    /// For a product of several samples.
    pub product: Option<PhasorProduct>,
    /// For a sample times a slow envelope. With neither, it is the input itself.
    pub slow: Option<SlowProduct>,
}

/// How a phasor is made from the input and a slow envelope.
#[derive(Clone, Copy, Debug)]
pub struct SlowProduct {
    /// Its index among [`Streams::followers`].
    pub follower: usize,
    /// From the exact product.
    pub cast: Cast,
}

/// How a phasor is made from a shorter one and one more sample.
#[derive(Clone, Copy, Debug)]
pub struct PhasorProduct {
    /// The shorter phasor.
    pub left: Tap,
    /// A tap of the input.
    pub right: PhasorTap,
    /// From the exact product.
    pub cast: Cast,
}

/// Holds `shape(|x|) · 2^shift`, which stays within 1.
#[derive(Clone, Debug)]
pub struct EnvelopeStream {
    /// What it computes.
    pub shape: Shape,
    /// As in [`crate::float::Envelope`].
    pub gap: u16,
    /// The scaling.
    pub shift: i32,
    /// The earlier streams that it is made from. With none, it is made from the clamped power.
    pub operands: Vec<usize>,
    /// What makes it.
    pub circuit: Circuit,
}

/// Every stream comes after those it is made from. Phasor 0 is the input.
#[derive(Clone, Debug)]
pub struct Streams {
    /// The complex streams.
    pub phasors: Vec<PhasorStream>,
    /// The real streams.
    pub envelopes: Vec<EnvelopeStream>,
    /// One for each slow envelope.
    pub followers: Vec<Follower>,
    /// From the clamped power to what they take.
    pub slow_power: Cast,
    /// `I² + Q²`, exact. Its sign bit is always zero and is not built.
    pub power: Format,
    /// The largest power code that envelopes see.
    pub power_clamp: i64,
    /// Of the power once it is clamped.
    pub clamped: Format,
    /// Of every envelope.
    pub envelope_format: Format,
    pub(crate) scaling: Scaling,
    formats: Formats,
}

impl Streams {
    /// The index of the input among the phasors.
    pub const INPUT: usize = 0;

    pub(super) fn new(formats: &Formats, envelope_limit: f64) -> Self {
        let input = formats.input.format();
        let scaling = Scaling::new(input, formats.envelope, envelope_limit);
        Self {
            phasors: vec![PhasorStream { phasor: Phasor::sample(0), format: input, product: None, slow: None }],
            followers: Vec::new(),
            slow_power: slow::power_cast(&scaling),
            envelopes: Vec::new(),
            power: input.complex_times(input),
            power_clamp: scaling.power_clamp(),
            clamped: scaling.clamped,
            envelope_format: formats.envelope.format(),
            scaling,
            formats: *formats,
        }
    }

    /// The same phasors, with no envelopes but the magnitudes, at `fraction` bits. They are in the order of the gaps.
    pub(super) fn with_magnitudes_only(&self, fraction: u32) -> Self {
        let mut streams = Self { envelopes: Vec::new(), ..self.clone() };
        streams.scaling.format.bits = fraction + 1;
        streams.envelope_format = streams.scaling.format.format();
        for gap in self.gaps() {
            streams.envelope_stream(Shape::Power(1), gap);
        }
        streams
    }

    /// Those of the envelopes, each once and rising. Each needs a power of its own.
    pub fn gaps(&self) -> Vec<u16> {
        self.envelopes.iter().map(|stream| stream.gap).collect::<BTreeSet<_>>().into_iter().collect()
    }

    /// Where to find `phasor` in a core whose newest sample is tap `-look_ahead`. `None` for the constant.
    pub(super) fn phasor_tap(&mut self, phasor: &Phasor, look_ahead: usize) -> Option<PhasorTap> {
        if phasor.degree() == 0 {
            return None;
        }
        let (anchored, newest, conjugate) = phasor.source();
        let tap = Tap { stream: self.phasor_stream(anchored), delay: (newest + look_ahead as i32) as usize };
        Some(PhasorTap { tap, conjugate })
    }

    fn phasor_stream(&mut self, phasor: Phasor) -> usize {
        if let Some(known) = self.phasors.iter().position(|stream| stream.phasor == phasor) {
            return known;
        }
        if let Some(envelope) = phasor.slow {
            let cast = self.formats.carrier.cast_from(self.formats.input.format().times(SLOW));
            let slow = Some(SlowProduct { follower: self.followers.len(), cast });
            self.followers.push(Follower::new(envelope));
            self.phasors.push(PhasorStream { phasor, format: cast.to, product: None, slow });
            return self.phasors.len() - 1;
        }
        let (rest, last, conjugate) = phasor.split_off_last();
        let (rest, newest) = rest.anchored();
        let left = Tap { stream: self.phasor_stream(rest), delay: newest as usize };
        let right = PhasorTap { tap: Tap { stream: Self::INPUT, delay: last as usize }, conjugate };
        let exact = self.phasors[left.stream].format.complex_times(self.formats.input.format());
        let cast = self.formats.carrier.cast_from(exact);
        self.phasors.push(PhasorStream {
            phasor,
            format: cast.to,
            product: Some(PhasorProduct { left, right, cast }),
            slow: None,
        });
        self.phasors.len() - 1
    }

    pub(super) fn envelope_stream(&mut self, shape: Shape, gap: u16) -> usize {
        if let Some(known) = self.envelopes.iter().position(|stream| (stream.shape, stream.gap) == (shape, gap)) {
            return known;
        }
        let kind = shape.kind();
        let operands = kind.operands().into_iter().map(|operand| self.envelope_stream(operand, gap)).collect();
        let (shift, circuit) = (self.scaling.shift(kind.degree()), kind.circuit(&self.scaling));
        self.envelopes.push(EnvelopeStream { shape, gap, shift, operands, circuit });
        self.envelopes.len() - 1
    }
}
