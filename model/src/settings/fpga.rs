//! Kinds of multiplier, and the parts that `hardware.part` can name.

use Multiplier::{M18x18, M25x18, M27x18};
use schemars::JsonSchema;
use serde::{Deserialize, Deserializer, Serialize};
use serde_untagged::UntaggedEnumVisitor;

use crate::Error;
use crate::check::check_range;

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
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, JsonSchema)]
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
    /// Any other part, or what a larger design leaves of one.
    #[serde(untagged)]
    Resources(FpgaResources),
}

/// What an FPGA has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct FpgaResources {
    /// The kind of its hard multipliers.
    pub multiplier: Multiplier,
    /// How many it has.
    pub multipliers: usize,
    /// Block RAMs of 18 kbit. A RAMB36 counts as two.
    pub block_rams: usize,
    /// Look-up tables.
    pub luts: usize,
}

const LISTED: [(&str, Fpga, FpgaResources); 12] = [
    ("ecp5-25", Fpga::Ecp5_25, FpgaResources::new(M18x18, 28, 56, 24_288)),
    ("ecp5-45", Fpga::Ecp5_45, FpgaResources::new(M18x18, 72, 108, 43_848)),
    ("ecp5-85", Fpga::Ecp5_85, FpgaResources::new(M18x18, 156, 208, 83_640)),
    ("xc7a35t", Fpga::Xc7a35t, FpgaResources::new(M25x18, 90, 100, 20_800)),
    ("xc7a100t", Fpga::Xc7a100t, FpgaResources::new(M25x18, 240, 270, 63_400)),
    ("xc7a200t", Fpga::Xc7a200t, FpgaResources::new(M25x18, 740, 730, 134_600)),
    ("xc7k325t", Fpga::Xc7k325t, FpgaResources::new(M25x18, 840, 890, 203_800)),
    ("xc7z010", Fpga::Xc7z010, FpgaResources::new(M25x18, 80, 120, 17_600)),
    ("xc7z020", Fpga::Xc7z020, FpgaResources::new(M25x18, 220, 280, 53_200)),
    ("xc7z045", Fpga::Xc7z045, FpgaResources::new(M25x18, 900, 1090, 218_600)),
    ("xczu9eg", Fpga::Xczu9eg, FpgaResources::new(M27x18, 2520, 1824, 274_080)),
    ("xczu28dr", Fpga::Xczu28dr, FpgaResources::new(M27x18, 4272, 2160, 425_280)),
];

impl FpgaResources {
    /// In the order of the fields.
    pub const fn new(multiplier: Multiplier, multipliers: usize, block_rams: usize, luts: usize) -> Self {
        Self { multiplier, multipliers, block_rams, luts }
    }
}

impl Fpga {
    /// What it has.
    pub fn resources(self) -> FpgaResources {
        match self {
            Self::Resources(resources) => resources,
            named => LISTED.iter().find(|listed| listed.1 == named).expect("every named part is listed").2,
        }
    }

    pub(super) fn validate(&self) -> Result<(), Error> {
        let FpgaResources { multipliers, block_rams, luts, .. } = self.resources();
        check_range("hardware.part.multipliers", multipliers, 1..=100_000)?;
        check_range("hardware.part.block_rams", block_rams, 1..=100_000)?;
        check_range("hardware.part.luts", luts, 1..=100_000_000)
    }
}

/// A derived one would only say that nothing matched, and not which name or key is wrong.
impl<'de> Deserialize<'de> for Fpga {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let unknown = |name: &str| {
            let names = LISTED.map(|listed| listed.0).join("`, `");
            serde::de::Error::custom(format!("unknown variant `{name}`, expected its resources or one of `{names}`"))
        };
        UntaggedEnumVisitor::new()
            .expecting("the name of a part, or its resources")
            .string(|name| {
                LISTED.iter().find(|listed| listed.0 == name).map(|listed| listed.1).ok_or_else(|| unknown(name))
            })
            .map(|map| map.deserialize().map(Self::Resources))
            .deserialize(deserializer)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_part_is_read_back_as_it_was_written() {
        for part in LISTED.into_iter().flat_map(|(_, named, resources)| [named, Fpga::Resources(resources)]) {
            assert_eq!(serde_json::from_value::<Fpga>(serde_json::json!(part)).unwrap(), part);
        }
    }
}
