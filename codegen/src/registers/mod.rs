//! The register map. The RTL, the C header, SystemRDL, the data sheet, the manifest and the vectors all read it here.

pub mod cfr;
pub mod engine;
mod field;
pub mod interrupt;
pub(crate) mod main;
pub mod power_guard;
pub mod range_limiter;

pub use field::{Behaviour, Field, Locked, Register};
pub(crate) use field::{field, flag, number, register};

pub(crate) const ADDRESS_BITS: u32 = 12;
/// "PWDP".
pub const ID_VALUE: u32 = 0x5057_4450;

/// Reads [`ID_VALUE`].
pub const ID: u32 = 0x000;
/// Reads the start of the hash of `predistorter.json`.
pub const DESIGN: u32 = 0x004;
/// How samples are treated.
pub const CONTROL: u32 = 0x008;
/// Commits or zeroes a set.
pub const COMMAND: u32 = 0x00c;
/// What the core is doing.
pub const STATUS: u32 = 0x010;
/// Counts the samples that were limited.
pub const SATURATIONS: u32 = 0x014;
/// The coefficient set in use.
pub const SET: u32 = 0x018;
/// The antenna whose registers are reached.
pub const ANTENNA: u32 = 0x01c;
/// Points at a staged coefficient.
pub const COEF_INDEX: u32 = 0x020;
/// Its real part.
pub const COEF_RE: u32 = 0x024;
/// Its imaginary part.
pub const COEF_IM: u32 = 0x028;

/// In [`CONTROL`].
pub const BYPASS: Field = flag("BYPASS", 0, "Add no correction. The delay and the limiter stay.");
/// In [`CONTROL`].
pub const SET_FROM_TUSER: Field = flag("SET_FROM_TUSER", 1, "With several sets: s_axis_tuser picks each beat's.");
/// In [`COMMAND`].
pub const COMMIT: Field =
    flag("COMMIT", 0, "Make the staged coefficients and edges live.").behaving(Behaviour::Command);
/// In [`COMMAND`].
pub const UNITY: Field = flag("UNITY", 1, "Zero the staged coefficients and commit them. COMMIT need not be set.")
    .behaving(Behaviour::Command);
/// In [`STATUS`].
pub const BUSY: Field =
    flag("BUSY", 0, "A commit is under way. With an engine: also while it is not frozen, or fetches a sample.");
/// In [`STATUS`].
pub const EMPTY: Field = flag("EMPTY", 1, "The memories powered up without their contents. Do not transmit.");
/// In [`STATUS`].
pub const BANK: Field = field("BANK", 8, 8, "The bank that holds the set in SET.");
/// In [`COEF_INDEX`].
pub const TERM: Field = field("TERM", 0, 16, "The term's index.");
/// In [`COEF_INDEX`].
pub const REGION: Field = field("REGION", 16, 8, "The region, lowest first.");
/// In [`COEF_INDEX`].
pub const INDEXED_SET: Field = field("SET", 24, 8, "The coefficient set, counted over all antennas.");

/// The offset of a region edge, lowest first.
pub fn edge(index: usize) -> u32 {
    0x040 + 4 * index as u32
}
