//! The room that the core has for the program. The translation fails if the program outgrows it.

use crate::arithmetic::index_bits;
use crate::engine::EnginePlan;

/// Of the supervisor's memories. That of the variables has a page for each set, a shorter one for each antenna, and
/// then all others and the constants.
#[derive(Clone, Copy)]
pub struct MemorySizes {
    /// Where the pages of the sets end.
    pub first_for_antenna: usize,
    /// Where those of the antennas end.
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
    /// And within an antenna's.
    pub const ANTENNA_PAGE_BITS: u32 = 3;
    const SHARED_WORDS: usize = 376;
    /// An operand is {kind, address}.
    const KIND_BITS: u32 = 2;

    /// For the sets and the antennas of this engine.
    pub fn new(plan: &EnginePlan) -> Self {
        let first_for_antenna = 1 << (plan.widths.set + Self::PAGE_BITS);
        let first_shared = first_for_antenna + (plan.antennas << Self::ANTENNA_PAGE_BITS);
        Self { first_for_antenna, first_shared, address_bits: index_bits(first_shared + Self::SHARED_WORDS) }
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
