//! Codes as logic analysers and memory files write them.

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Radix {
    /// With this base, and no sign.
    Digits(u32),
    Signed,
}

/// A wider code would not be exact.
pub(super) const WIDEST: u32 = 52;

impl Radix {
    /// By Vivado's name for it.
    pub(super) fn named(name: &str) -> Option<Self> {
        Some(match name.trim_start_matches("Radix - ").to_ascii_uppercase().as_str() {
            "HEX" | "HEXADECIMAL" => Self::Digits(16),
            "BINARY" => Self::Digits(2),
            "OCTAL" => Self::Digits(8),
            "UNSIGNED" => Self::Digits(10),
            "SIGNED" | "REAL" => Self::Signed,
            _ => return None,
        })
    }

    /// What some `cells` of a probe with this many `bits` show. Other bases than ten are padded to the full width.
    pub(super) fn shown_by(cells: &[&str], bits: u32) -> Self {
        let is_padded = |base: u32| {
            let digits = bits.div_ceil(base.ilog2()) as usize;
            cells.iter().all(|cell| Self::bare(cell, base).len() == digits && Self::Digits(base).parse(cell).is_some())
        };
        let has_letters = cells.iter().any(|cell| Self::Signed.parse(cell).is_none());
        let has_leading_zero = cells.iter().any(|cell| cell.len() > 1 && cell.starts_with('0'));
        match () {
            _ if is_padded(2) => Self::Digits(2),
            _ if is_padded(8) && (has_leading_zero || has_letters || !bits.is_multiple_of(3)) && !is_padded(16) => {
                Self::Digits(8)
            }
            _ if has_letters || (is_padded(16) && has_leading_zero) => Self::Digits(16),
            _ if cells.iter().all(|cell| Self::Digits(10).parse(cell).is_some()) => Self::Digits(10),
            _ => Self::Signed,
        }
    }

    /// Without the mark of its base, as in `0x1f` or `1fh`.
    fn bare(cell: &str, base: u32) -> &str {
        match base {
            16 => cell.trim_start_matches("0x").trim_end_matches(['h', 'H']),
            8 => cell.trim_end_matches(['o', 'q']),
            2 => cell.trim_end_matches(['b', 'B']),
            _ => cell,
        }
    }

    pub(super) fn parse(self, cell: &str) -> Option<f64> {
        match self {
            Self::Digits(base) => u64::from_str_radix(Self::bare(cell, base), base).ok().map(|code| code as f64),
            Self::Signed => cell.parse().ok().filter(|value: &f64| value.is_finite()),
        }
    }
}
