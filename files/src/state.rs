//! The coefficients that a core's driver saves and restores: its `state` structure, as the host's memory holds it.

use std::path::Path;

use pwdpd_model::Predistorter;
use pwdpd_model::stages::correction::{Bank, Word};

use crate::error::FileError;
use crate::predistorter::design_id;
use crate::whole::{MOST_MEBIBYTES, read_at_most};

/// "PWST". It also shows the host's byte order.
pub const STATE_MARK: u32 = 0x5057_5354;
/// The second word.
pub const STATE_FORMAT_VERSION: u32 = 1;
/// The checksum starts at 0. For each earlier word it is multiplied by this, and the word is added.
pub const STATE_CHECKSUM_FACTOR: u32 = 0x0100_0193;

struct SavedState {
    /// What the core's `DESIGN` register read.
    design: u32,
    /// One for each stored set.
    banks: Vec<Bank>,
}

/// The state that gives a core every set of this predistorter.
pub fn state_bytes(predistorter: &Predistorter, is_big_endian: bool) -> Vec<u8> {
    let banks = predistorter.banks();
    let sizes = [banks.len(), banks[0].words.len(), banks[0].words[0].len()].map(|size| size as u32);
    let mut words = [&[STATE_MARK, STATE_FORMAT_VERSION, design_id(predistorter)], &sizes[..], &[0]].concat();
    words.extend(&banks[0].edges);
    let coefficients = banks.iter().flat_map(|bank| bank.words.iter().flatten());
    words.extend(coefficients.flat_map(|word| [word.re as u32, word.im as u32]));
    words.push(checksum_of(&words));
    words.into_iter().flat_map(if is_big_endian { u32::to_be_bytes } else { u32::to_le_bytes }).collect()
}

/// The `core`'s predistorter with the coefficients in a state file, which may have either byte order.
///
/// It takes all sets, or `only` one of them.
pub fn import_state(core: &Predistorter, path: &Path, only: Option<usize>) -> Result<Predistorter, FileError> {
    let refuse = |problem: String| FileError::new(path, problem);
    let bytes = read_at_most(path, MOST_MEBIBYTES).map_err(|cause| FileError::new(path, cause))?;
    let SavedState { design, banks } = parse(&bytes).map_err(refuse)?;
    let shape = |banks: &[Bank]| (banks.len(), banks.first().map(|bank| (bank.words.len(), bank.words[0].len())));
    if design != design_id(core) || shape(&banks) != shape(&core.banks()) {
        let remedy = "give model/predistorter.json from the folder of the core that it is for";
        return Err(refuse(format!("is from another core than this predistorter; {remedy}")));
    }
    let imported =
        core.clone().for_design(design).with_saved_banks(&banks).map_err(|error| refuse(error.to_string()))?;
    let Some(set) = only else { return Ok(imported) };
    let problem = format!("holds {} set(s) of coefficients, so there is no set {set}; count from 0", banks.len());
    imported.in_set(set).map_err(|_| refuse(problem))
}

fn checksum_of(words: &[u32]) -> u32 {
    words.iter().fold(0, |sum: u32, &word| sum.wrapping_mul(STATE_CHECKSUM_FACTOR).wrapping_add(word))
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
    let in_a_set = 2 * u128::from(regions) * u128::from(terms);
    let is_whole = in_a_set > 0 && body.len() as u128 == u128::from(regions) + u128::from(sets) * in_a_set;
    if !is_whole || !spare.is_empty() || checksum_of(&words[..words.len() - 1]) != checksum {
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
