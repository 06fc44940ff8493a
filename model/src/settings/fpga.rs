//! Kinds of multiplier, and the parts that `hardware.part` can name.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The operand widths of one hard multiplier.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub enum Multiplier {
    /// Lattice ECP5 and most Intel parts.
    #[serde(rename = "18x18")]
    M18x18,
    /// AMD 7-series.
    #[serde(rename = "25x18")]
    M25x18,
    /// AMD UltraScale and UltraScale+.
    #[serde(rename = "27x18")]
    M27x18,
}

/// An FPGA that the core must fit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names are the vendors' part numbers")]
pub enum Fpga {
    #[serde(rename = "ecp5-25")]
    Ecp5_25,
    #[serde(rename = "ecp5-45")]
    Ecp5_45,
    #[serde(rename = "ecp5-85")]
    Ecp5_85,
    Xc7a35t,
    Xc7a100t,
    Xc7a200t,
    Xc7k325t,
    Xc7z010,
    Xc7z020,
    Xc7z045,
    Xczu9eg,
    Xczu28dr,
}

#[cfg_attr(doc, doc(hidden))]
impl Fpga {
    /// Its kind of multiplier, and how many multipliers, RAMs of 18 kbit and look-up tables it has.
    pub fn contents(self) -> (Multiplier, [usize; 3]) {
        use Multiplier::{M18x18, M25x18, M27x18};
        match self {
            Self::Ecp5_25 => (M18x18, [28, 56, 24_288]),
            Self::Ecp5_45 => (M18x18, [72, 108, 43_848]),
            Self::Ecp5_85 => (M18x18, [156, 208, 83_640]),
            Self::Xc7a35t => (M25x18, [90, 100, 20_800]),
            Self::Xc7a100t => (M25x18, [240, 270, 63_400]),
            Self::Xc7a200t => (M25x18, [740, 730, 134_600]),
            Self::Xc7k325t => (M25x18, [840, 890, 203_800]),
            Self::Xc7z010 => (M25x18, [80, 120, 17_600]),
            Self::Xc7z020 => (M25x18, [220, 280, 53_200]),
            Self::Xc7z045 => (M25x18, [900, 1090, 218_600]),
            Self::Xczu9eg => (M27x18, [2520, 1824, 274_080]),
            Self::Xczu28dr => (M27x18, [4272, 2160, 425_280]),
        }
    }
}
