//! The codes that software loads into a core.

use num_complex::Complex;

/// A coefficient as the host and the engine see it: the coefficient format's range in 32 bits.
pub type Word = Complex<i32>;
/// The length of either part of a [`Word`].
pub const WORD_BITS: u32 = i32::BITS;

/// Everything that changes together when the banks swap.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Bank {
    /// Power codes. The region is the number of edges at or below the current sample's power.
    pub edges: Vec<u32>,
    /// By region, then term.
    pub words: Vec<Vec<Word>>,
}

impl Bank {
    /// The same edges, with no predistortion.
    pub fn unity(&self) -> Self {
        Self {
            edges: self.edges.clone(),
            words: self.words.iter().map(|words| vec![Word::ZERO; words.len()]).collect(),
        }
    }
}
