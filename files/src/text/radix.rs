//! Codes as logic analysers and memory files write them.

use std::collections::BTreeSet;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Radix {
    /// With this base, and no sign.
    Digits(u32),
    Signed,
}

/// So many different decimal numbers do not avoid some digits by chance.
const FEWEST_TELLING: usize = 32;

impl Radix {
    /// By Vivado's name for it.
    pub(super) fn named(name: &str) -> Option<Self> {
        Some(match name.to_ascii_uppercase().trim_start_matches("RADIX - ") {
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
        let fits =
            |base: u32| cells.iter().all(|cell| Self::bare(cell, base).chars().all(|digit| digit.is_digit(base)));
        let is_padded = |base: u32| {
            let digits = bits.div_ceil(base.ilog2()) as usize;
            fits(base) && cells.iter().all(|cell| Self::bare(cell, base).len() == digits)
        };
        let has_letters = cells.iter().any(|cell| cell.parse::<f64>().is_err());
        let has_leading_zero = cells.iter().any(|cell| cell.len() > 1 && cell.starts_with('0'));
        match () {
            _ if is_padded(2) => Self::Digits(2),
            _ if is_padded(8) && (has_leading_zero || has_letters || !bits.is_multiple_of(3)) && !is_padded(16) => {
                Self::Digits(8)
            }
            _ if has_letters || (is_padded(16) && has_leading_zero) => Self::Digits(16),
            _ if fits(10) => Self::Digits(10),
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

    /// A code of any number of `bits`, in words of 32 with the lowest first. A negative one is in two's complement.
    pub(super) fn parse_wide(self, cell: &str, bits: u32) -> Option<Vec<u32>> {
        let (base, digits) = match self {
            Self::Digits(base) => (base, Self::bare(cell, base)),
            Self::Signed => (10, cell.strip_prefix('-').unwrap_or(cell)),
        };
        let mut words = vec![0; bits.div_ceil(32) as usize];
        for digit in digits.chars() {
            if multiply_add(&mut words, base, digit.to_digit(base)?) > 0 {
                return None;
            }
        }
        let fits = words.last()?.leading_zeros() >= bits.next_multiple_of(32) - bits;
        if cell.starts_with('-') {
            words.iter_mut().for_each(|word| *word = !*word);
            multiply_add(&mut words, 1, 1);
        }
        (fits && !digits.is_empty()).then_some(words)
    }
}

/// Gives what is carried out of the highest word.
fn multiply_add(words: &mut [u32], factor: u32, addend: u32) -> u32 {
    words.iter_mut().fold(addend, |carry, word| {
        let sum = u64::from(*word) * u64::from(factor) + u64::from(carry);
        *word = sum as u32;
        (sum >> 32) as u32
    })
}

/// Numbers that only look decimal, as a test bench prints them with `%b` or `%o`.
#[derive(Clone, Copy)]
pub(super) struct UnmarkedBase {
    pub base: u32,
    /// If all are padded to one width.
    pub bits: Option<u32>,
    /// Whether so many different numbers were seen that no larger base is possible.
    pub is_varied: bool,
}

impl UnmarkedBase {
    /// What some `cells` of one column show, if they are plainly not decimal.
    pub(super) fn shown_by(cells: &[&str]) -> Option<Self> {
        let digits = || cells.iter().flat_map(|cell| cell.trim_start_matches('-').chars());
        let base = [2, 8].into_iter().find(|&base| digits().all(|digit| digit.is_digit(base)))?;
        let width = cells.first()?.len();
        let is_padded = cells.iter().all(|cell| cell.len() == width && !cell.starts_with('-'));
        let is_varied = cells.iter().collect::<BTreeSet<_>>().len() >= FEWEST_TELLING;
        let is_plain = match base {
            2 => is_varied || (is_padded && width >= 8 && cells.iter().any(|cell| cell.starts_with('0'))),
            _ => is_varied && is_padded && cells.iter().any(|cell| cell.starts_with('0')),
        };
        is_plain.then_some(Self { base, bits: (is_padded && base == 2).then_some(width as u32), is_varied })
    }

    pub(super) fn parse(self, cell: &str) -> Option<f64> {
        i64::from_str_radix(cell, self.base).ok().map(|code| code as f64)
    }

    pub(super) fn name(self) -> &'static str {
        if self.base == 2 { "binary" } else { "octal" }
    }
}
