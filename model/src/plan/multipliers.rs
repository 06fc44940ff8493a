//! How products map onto hard multipliers.

use super::{EnvelopeSource, Plan, Streams};
use crate::engine::{EnginePlan, FILTER_TAPS};
use crate::settings::Multiplier;

impl Multiplier {
    #[doc(hidden)]
    pub const NARROW_BITS: u32 = 18;

    #[doc(hidden)]
    pub fn wide_bits(self) -> u32 {
        match self {
            Self::M18x18 => 18,
            Self::M25x18 => 25,
            Self::M27x18 => 27,
        }
    }

    /// The blocks that one real product takes. An operand that is too long is split in two.
    #[doc(hidden)]
    pub fn blocks(self, a_bits: u32, b_bits: u32) -> usize {
        let pieces = |bits: u32, most: u32| if bits > most { 2 } else { 1 };
        pieces(a_bits.max(b_bits), self.wide_bits()) * pieces(a_bits.min(b_bits), Self::NARROW_BITS)
    }

    /// Whether a complex product is cheaper with three real ones, whose operands are a bit longer, than with four.
    #[doc(hidden)]
    pub fn prefers_three(self, a_bits: u32, b_bits: u32) -> bool {
        self.complex_blocks(a_bits, b_bits) < 4 * self.blocks(a_bits, b_bits)
    }

    #[doc(hidden)]
    pub fn complex_blocks(self, a_bits: u32, b_bits: u32) -> usize {
        (self.blocks(a_bits + 1, b_bits) + 2 * self.blocks(a_bits, b_bits + 1)).min(4 * self.blocks(a_bits, b_bits))
    }
}

impl Streams {
    /// The hard multipliers that make the streams of one sample.
    pub fn multipliers(&self, multiplier: Multiplier, needs_power: bool) -> usize {
        let (input, envelope) = (self.carriers[Self::INPUT].format.bits, self.envelope_format.bits);
        let power = usize::from(needs_power || !self.envelopes.is_empty()) * 2 * multiplier.blocks(input, input);
        let products = self.envelopes.iter().filter(|stream| matches!(stream.source, EnvelopeSource::Product(..)));
        let carriers = self.carriers.iter().filter_map(|stream| stream.product);
        power
            + products.count() * multiplier.blocks(envelope, envelope)
            + carriers
                .map(|product| multiplier.complex_blocks(self.carriers[product.left.stream].format.bits, input))
                .sum::<usize>()
    }
}

impl Plan {
    /// The hard multipliers that the main path needs for one sample a clock.
    pub fn multipliers(&self, multiplier: Multiplier) -> usize {
        let formats = &self.formats;
        let weighted = self.terms.iter().filter(|term| term.envelope.is_some() && self.tables.is_none()).count();
        let carriers =
            self.branches.iter().filter_map(|branch| branch.tap).map(|at| &self.streams.carriers[at.tap.stream]);
        self.path_streams().multipliers(multiplier, self.regions() > 1)
            + 2 * weighted * multiplier.blocks(formats.coefficient.bits, formats.envelope.bits)
            + carriers.map(|carrier| multiplier.complex_blocks(formats.gain.bits, carrier.format.bits)).sum::<usize>()
            + 4 * multiplier.blocks(formats.sum.bits, formats.sum.bits)
    }
}

impl EnginePlan {
    pub fn multipliers(&self, plan: &Plan, multiplier: Multiplier) -> usize {
        let correlation = multiplier.complex_blocks(18, 18);
        let correlator = 2 * multiplier.blocks(self.operand.bits, plan.formats.envelope.bits) + correlation;
        let error = 2 * FILTER_TAPS + multiplier.complex_blocks(17, 18) + 2;
        let judge = 4 + 2 * correlation;
        let refund = if self.linear_term.is_some() { 2 } else { 0 };
        let update = 4 * multiplier.blocks(35, 18) + 2 * multiplier.blocks(24, 18) + 2 + refund;
        plan.streams.multipliers(multiplier, plan.regions() > 1)
            + self.correlators * correlator
            + error
            + judge
            + update
    }
}
