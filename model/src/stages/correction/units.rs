//! The pieces of logic that terms need and share. A plan's cost and a search's choices both count these.

use std::collections::HashSet;

use super::SLOW;
use crate::arithmetic::Formats;
use crate::envelopes::Shape;
use crate::float::{Phasor, Term};
use crate::settings::Multiplier;

/// A piece of a lane that is built once, however many terms use it.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Unit {
    /// Multiplies a phasor by its gain.
    Branch(Phasor),
    /// Makes a phasor from a shorter one, or from the input and a slow envelope.
    Stream(Phasor),
    /// Squares a sample, or the mean of two that lie `gap` apart.
    Power { gap: u16 },
    /// Makes a higher power of that magnitude from two lower ones.
    EnvelopeProduct { power: u32, gap: u16 },
    /// Multiplies an envelope by its coefficient.
    Weighing { term: usize },
    /// Looks up all terms on one phasor and one magnitude.
    Table(Phasor, [i32; 2]),
}

impl Unit {
    /// The input's own power, which also picks the region and feeds the slow envelopes.
    pub(crate) const INPUT_POWER: Self = Self::Power { gap: 0 };

    /// What the term with this `index` needs, in the datapath with `tables` or the one without.
    pub(crate) fn needed_by(index: usize, Term { phasor, envelope }: &Term, tables: bool) -> Vec<Self> {
        let mut units = Vec::from_iter((phasor.degree() > 0).then(|| Self::Branch(phasor.clone())));
        let mut stream = phasor.source().0;
        while stream.degree() > 1 {
            units.push(Self::Stream(stream.clone()));
            stream = stream.split_off_last().0.anchored().0;
        }
        units.extend(stream.slow.is_some().then_some(Self::Stream(stream)));
        let Some(envelope) = *envelope else { return units };
        units.push(Self::Power { gap: envelope.gap });
        units.push(if tables { Self::Table(phasor.clone(), envelope.taps()) } else { Self::Weighing { term: index } });
        let mut shapes = Vec::from_iter((!tables).then_some(envelope.shape));
        while let Some(shape) = shapes.pop() {
            if let Shape::Power(power @ 3..) = shape {
                let product = Self::EnvelopeProduct { power, gap: envelope.gap };
                units.extend((!units.contains(&product)).then_some(product));
            }
            shapes.extend(shape.kind().operands());
        }
        units
    }

    /// What all `terms` need together, and the input's power if it is `wanted` by itself.
    pub(crate) fn needed_by_all<'a>(
        terms: impl Iterator<Item = &'a Term>,
        tables: bool,
        wanted: bool,
    ) -> HashSet<Self> {
        let of_terms = terms.enumerate().flat_map(|(index, term)| Self::needed_by(index, term, tables));
        of_terms.chain(wanted.then_some(Self::INPUT_POWER)).collect()
    }

    /// Whether it makes a phasor or an envelope, and needs no coefficient.
    pub(crate) fn is_basis(&self) -> bool {
        matches!(self, Self::Stream(_) | Self::Power { .. } | Self::EnvelopeProduct { .. })
    }

    pub(crate) fn multipliers(&self, formats: &Formats, block: Multiplier) -> usize {
        let (input, envelope) = (formats.input.bits, formats.envelope.bits);
        let bits_of = |is_product: bool| if is_product { formats.carrier.bits } else { input };
        match self {
            Self::Branch(phasor) => {
                block.complex_blocks(formats.gain.bits, bits_of(phasor.degree() > 1 || phasor.slow.is_some()))
            }
            Self::Stream(phasor) if phasor.slow.is_some() => 2 * block.blocks(input, SLOW.bits),
            Self::Stream(phasor) => block.complex_blocks(bits_of(phasor.degree() > 2), input),
            Self::Power { .. } => 2 * block.blocks(input, input),
            Self::EnvelopeProduct { .. } => block.blocks(envelope, envelope),
            Self::Weighing { .. } => 2 * block.blocks(formats.coefficient.bits, envelope),
            Self::Table(..) => 0,
        }
    }
}
