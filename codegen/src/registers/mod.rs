//! The register map. The RTL, the C header, the data sheet, the manifest and the vectors all read it here.

pub mod engine;

use serde::Serialize;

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
pub const COMMIT: Field = flag("COMMIT", 0, "Make the staged coefficients and edges live.");
/// In [`COMMAND`].
pub const UNITY: Field = flag("UNITY", 1, "Zero the staged coefficients first.");
/// In [`STATUS`].
pub const BUSY: Field = flag("BUSY", 0, "A commit is under way, or the engine is not frozen.");
/// In [`STATUS`].
pub const BANK: Field = field("BANK", 8, 8, "The bank that holds the set in SET.");
/// In [`COEF_INDEX`].
pub const TERM: Field = field("TERM", 0, 16, "The term's index.");
/// In [`COEF_INDEX`].
pub const REGION: Field = field("REGION", 16, 8, "The region, lowest first.");
/// In [`COEF_INDEX`].
pub const INDEXED_SET: Field = field("SET", 24, 8, "The coefficient set.");

/// The offset of a region edge, lowest first.
pub fn edge(index: usize) -> u32 {
    0x040 + 4 * index as u32
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Register {
    pub(crate) name: String,
    pub(crate) offset: u32,
    pub(crate) access: &'static str,
    pub(crate) description: &'static str,
    pub(crate) fields: Vec<Field>,
}

/// Some bits of a register.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Field {
    pub(crate) name: &'static str,
    pub(crate) lsb: u32,
    pub(crate) bits: u32,
    pub(crate) description: &'static str,
}

const fn field(name: &'static str, lsb: u32, bits: u32, description: &'static str) -> Field {
    Field { name, lsb, bits, description }
}

const fn flag(name: &'static str, lsb: u32, description: &'static str) -> Field {
    field(name, lsb, 1, description)
}

impl Field {
    pub(crate) fn msb(&self) -> u32 {
        self.lsb + self.bits - 1
    }

    /// Ones in its bits.
    pub fn mask(&self) -> u32 {
        (u32::MAX >> (32 - self.bits)) << self.lsb
    }

    /// A register value with `value` in this field.
    pub fn holding(&self, value: usize) -> u32 {
        (value as u32) << self.lsb
    }
}

pub(crate) fn register(
    name: &str,
    offset: u32,
    access: &'static str,
    description: &'static str,
    fields: &[Field],
) -> Register {
    Register { name: name.to_owned(), offset, access, description, fields: fields.to_vec() }
}

/// Those that belong to no stage.
pub(crate) fn common() -> Vec<Register> {
    vec![
        register("ID", ID, "r", "0x50574450 in every pwdpd core.", &[]),
        register("DESIGN", DESIGN, "r", "The start of the SHA-256 of model/predistorter.json.", &[]),
        register("CONTROL", CONTROL, "rw", "How samples are treated.", &[BYPASS, SET_FROM_TUSER]),
        register("STATUS", STATUS, "r", "What the core is doing.", &[BUSY, BANK]),
    ]
}
