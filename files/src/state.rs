//! The coefficients that a core's driver has saved: its `state` structure, as the host's memory held it.

use std::path::Path;

use pwdpd_model::stages::correction::{Bank, Word};

use crate::error::FileError;
use crate::whole::{MOST_MEBIBYTES, read_at_most};

/// "PWST". It also shows the host's byte order.
pub const STATE_MARK: u32 = 0x5057_5354;
/// The second word.
pub const STATE_FORMAT_VERSION: u32 = 1;
/// The checksum starts at 0. For each earlier word it is multiplied by this, and the word is added.
pub const STATE_CHECKSUM_FACTOR: u32 = 0x0100_0193;

/// What a state file holds.
pub struct SavedState {
    /// What the core's `DESIGN` register read.
    pub design: u32,
    /// One for each stored set.
    pub banks: Vec<Bank>,
}

/// Reads and checks the file, in either byte order.
pub fn read_state(path: &Path) -> Result<SavedState, FileError> {
    let bytes = read_at_most(path, MOST_MEBIBYTES).map_err(|cause| FileError::new(path, cause))?;
    parse(&bytes).map_err(|problem| FileError::new(path, problem))
}

fn parse(bytes: &[u8]) -> Result<SavedState, String> {
    let decode = if bytes.starts_with(&STATE_MARK.to_be_bytes()) { u32::from_be_bytes } else { u32::from_le_bytes };
    let (whole, spare) = bytes.as_chunks::<4>();
    let words: Vec<u32> = whole.iter().copied().map(decode).collect();
    let [STATE_MARK, version, design, sets, regions, terms, ref body @ .., checksum] = words[..] else {
        return Err("is no saved state; give the bytes of the structure that the driver's save_state filled".into());
    };
    if version != STATE_FORMAT_VERSION {
        return Err(format!("format version {version} is unknown to this release; update pwdpd"));
    }
    let sum = |sum: u32, &word: &u32| sum.wrapping_mul(STATE_CHECKSUM_FACTOR).wrapping_add(word);
    let in_a_set = 2 * u128::from(regions) * u128::from(terms);
    let is_whole = in_a_set > 0 && body.len() as u128 == u128::from(regions) + u128::from(sets) * in_a_set;
    if !is_whole || !spare.is_empty() || words[..words.len() - 1].iter().fold(0, sum) != checksum {
        return Err("is damaged or cut short; save the state again".into());
    }
    let (edges, parts) = body.split_at(regions as usize);
    let in_region = |parts: &[u32]| parts.chunks(2).map(|pair| Word::new(pair[0] as i32, pair[1] as i32)).collect();
    let bank = |parts: &[u32]| Bank {
        edges: edges[1..].to_vec(),
        words: parts.chunks(2 * terms as usize).map(in_region).collect(),
    };
    Ok(SavedState { design, banks: parts.chunks(in_a_set as usize).map(bank).collect() })
}
