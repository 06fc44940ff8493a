//! The register map. The RTL, the C header, the data sheet, the manifest and the vectors all read it here.

pub mod engine;

use serde::Serialize;

pub const ADDRESS_BITS: u32 = 12;
/// "PWDP".
pub const ID_VALUE: u32 = 0x5057_4450;

pub const ID: u32 = 0x000;
pub const DESIGN: u32 = 0x004;
pub const CONTROL: u32 = 0x008;
pub const COMMAND: u32 = 0x00c;
pub const STATUS: u32 = 0x010;
pub const SATURATIONS: u32 = 0x014;
pub const SET: u32 = 0x018;
pub const COEF_INDEX: u32 = 0x020;
pub const COEF_RE: u32 = 0x024;
pub const COEF_IM: u32 = 0x028;

pub const BYPASS: Field = flag("BYPASS", 0, "Add no correction. The delay and the limiter stay.");
pub const SET_FROM_TUSER: Field = flag("SET_FROM_TUSER", 1, "With several sets: s_axis_tuser picks each beat's.");
pub const COMMIT: Field = flag("COMMIT", 0, "Make the staged coefficients and edges live.");
pub const UNITY: Field = flag("UNITY", 1, "Zero the staged coefficients first.");
pub const BUSY: Field = flag("BUSY", 0, "A commit is under way, or the engine is not frozen.");
pub const BANK: Field = field("BANK", 8, 8, "The bank that holds the set in SET.");
pub const TERM: Field = field("TERM", 0, 16, "The term's index.");
pub const REGION: Field = field("REGION", 16, 8, "The region, lowest first.");
pub const INDEXED_SET: Field = field("SET", 24, 8, "The coefficient set.");

pub fn edge(index: usize) -> u32 {
    0x040 + 4 * index as u32
}

#[derive(Clone, Debug, Serialize)]
pub struct Register {
    pub name: String,
    pub offset: u32,
    pub access: &'static str,
    pub description: &'static str,
    pub fields: Vec<Field>,
}

#[derive(Clone, Copy, Debug, Serialize)]
pub struct Field {
    pub name: &'static str,
    pub lsb: u32,
    pub bits: u32,
    pub description: &'static str,
}

const fn field(name: &'static str, lsb: u32, bits: u32, description: &'static str) -> Field {
    Field { name, lsb, bits, description }
}

const fn flag(name: &'static str, lsb: u32, description: &'static str) -> Field {
    field(name, lsb, 1, description)
}

impl Field {
    pub fn msb(&self) -> u32 {
        self.lsb + self.bits - 1
    }

    pub fn mask(&self) -> u32 {
        (u32::MAX >> (32 - self.bits)) << self.lsb
    }

    pub fn holding(&self, value: usize) -> u32 {
        (value as u32) << self.lsb
    }
}

fn register(name: &str, offset: u32, access: &'static str, description: &'static str, fields: &[Field]) -> Register {
    Register { name: name.to_owned(), offset, access, description, fields: fields.to_vec() }
}

pub(crate) fn main_path(edges: usize) -> Vec<Register> {
    let mut registers = vec![
        register("ID", ID, "r", "0x50574450 in every pwdpd core.", &[]),
        register("DESIGN", DESIGN, "r", "The start of the SHA-256 of model/predistorter.json.", &[]),
        register("CONTROL", CONTROL, "rw", "How samples are treated.", &[BYPASS, SET_FROM_TUSER]),
        register("COMMAND", COMMAND, "w", "Acts on the set in COEF_INDEX.", &[COMMIT, UNITY]),
        register("STATUS", STATUS, "r", "What the core is doing.", &[BUSY, BANK]),
        register(
            "SATURATIONS",
            SATURATIONS,
            "rw",
            "Samples that were limited or had a gain saturate. Stops at 2^31; a write clears it.",
            &[],
        ),
        register("SET", SET, "rw", "The coefficient set in use. It changes between two beats.", &[]),
        register(
            "COEF_INDEX",
            COEF_INDEX,
            "rw",
            "The staged coefficient that COEF_RE and COEF_IM reach.",
            &[TERM, REGION, INDEXED_SET],
        ),
        register("COEF_RE", COEF_RE, "rw", "Its real part. A write is held until COEF_IM is written.", &[]),
        register("COEF_IM", COEF_IM, "rw", "Its imaginary part. A write stores both parts.", &[]),
    ];
    let description = "The staged power, I^2 + Q^2 in input codes, at which the next region begins.";
    registers.extend((0..edges).map(|index| register(&format!("EDGE{index}"), edge(index), "rw", description, &[])));
    registers
}
