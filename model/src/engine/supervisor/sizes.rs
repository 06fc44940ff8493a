//! The room that the core has for the program. The translation fails if the program outgrows it.

use crate::arithmetic::index_bits;

/// Of the supervisor's memories. That of the variables has a page for each set, and then all others and the constants.
#[derive(Clone, Copy)]
pub struct MemorySizes {
    /// Where the pages end.
    pub first_shared: usize,
    /// Of a variable.
    pub address_bits: u32,
}

impl MemorySizes {
    /// Of an instruction's address.
    pub const COUNTER_BITS: u32 = 11;
    /// Of an instruction's operation.
    pub const OPERATION_BITS: u32 = 4;
    /// Of an address within a set's page.
    pub const PAGE_BITS: u32 = 5;
    const SHARED_WORDS: usize = 384;
    /// An operand is {is a port, is the set's own, address}.
    const KIND_BITS: u32 = 2;

    /// For sets whose numbers have this many bits.
    pub fn new(set_bits: u32) -> Self {
        let first_shared = 1 << (set_bits + Self::PAGE_BITS);
        Self { first_shared, address_bits: index_bits(first_shared + Self::SHARED_WORDS) }
    }

    /// Of an operand, a result or where to jump.
    pub fn field_bits(self) -> u32 {
        self.address_bits + Self::KIND_BITS
    }

    /// An operation and three fields.
    pub fn instruction_bits(self) -> u32 {
        Self::OPERATION_BITS + 3 * self.field_bits()
    }
}
