//! Reading and writing `predistorter.json`.

use std::path::Path;

use pwdpd_model::Predistorter;
use sha2::{Digest, Sha256};

use crate::error::FileError;
use crate::inputs::note_input;
use crate::whole::read_text;

/// Reads and checks the file.
pub fn read_predistorter(path: &Path) -> Result<Predistorter, FileError> {
    let remedy = "give the predistorter.json that `pwdpd learn` wrote";
    note_input(path);
    let text = read_text(path, remedy)?;
    serde_json::from_str(&text).map_err(|error| FileError::new(path, format!("{error}; {remedy}")))
}

/// What the `DESIGN` register of its core reads. New coefficients for a core keep that core's.
pub fn design_id(predistorter: &Predistorter) -> u32 {
    predistorter.inherited_design().unwrap_or_else(|| {
        let hash = Sha256::digest(predistorter_json(predistorter));
        u32::from_be_bytes([hash[0], hash[1], hash[2], hash[3]])
    })
}

/// Indented, but with each term on one line.
pub fn predistorter_json(predistorter: &Predistorter) -> String {
    const TERM_DEPTH: usize = 6;
    let spread = serde_json::to_string_pretty(predistorter).expect("a predistorter is plain data");
    let mut text = String::new();
    let mut was_deep = false;
    for line in spread.lines() {
        let deep = line.len() - line.trim_start().len() > TERM_DEPTH;
        text.extend(if deep || was_deep || text.is_empty() { ["", line.trim_start()] } else { ["\n", line] });
        was_deep = deep;
    }
    text + "\n"
}
