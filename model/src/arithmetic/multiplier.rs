//! How products map onto hard multipliers.

use crate::settings::Multiplier;

impl Multiplier {
    /// The shorter operand of every kind of block.
    #[cfg_attr(doc, doc(hidden))]
    pub const NARROW_BITS: u32 = 18;

    /// The longer operand.
    #[cfg_attr(doc, doc(hidden))]
    pub fn wide_bits(self) -> u32 {
        match self {
            Self::M18x18 => 18,
            Self::M25x18 => 25,
            Self::M27x18 => 27,
        }
    }

    /// The blocks that one real product takes. An operand that is too long is split in two.
    #[cfg_attr(doc, doc(hidden))]
    pub fn blocks(self, a_bits: u32, b_bits: u32) -> usize {
        let pieces = |bits: u32, most: u32| if bits > most { 2 } else { 1 };
        pieces(a_bits.max(b_bits), self.wide_bits()) * pieces(a_bits.min(b_bits), Self::NARROW_BITS)
    }

    /// The real products in a complex one: three, whose operands are a bit longer, if that is cheaper than four.
    #[cfg_attr(doc, doc(hidden))]
    pub fn real_products(self, a_bits: u32, b_bits: u32) -> u32 {
        if self.complex_blocks(a_bits, b_bits) < 4 * self.blocks(a_bits, b_bits) { 3 } else { 4 }
    }

    /// The blocks that a complex product takes.
    #[cfg_attr(doc, doc(hidden))]
    pub fn complex_blocks(self, a_bits: u32, b_bits: u32) -> usize {
        (self.blocks(a_bits + 1, b_bits) + 2 * self.blocks(a_bits, b_bits + 1)).min(4 * self.blocks(a_bits, b_bits))
    }
}
