//! Small files that are read whole.

use std::borrow::Cow;
use std::io::Read;
use std::path::Path;

use crate::error::{FileError, unreadable};
use crate::inputs::{note_input, unguarded};

/// Far more than any predistorter, manifest or metadata takes.
pub(crate) const MOST_MEBIBYTES: u64 = 16;

/// Also bounds a device or a pipe, whose size is not known beforehand.
pub fn read_at_most(path: &Path, mebibytes: u64) -> Result<Vec<u8>, String> {
    note_input(path);
    let (mut bytes, most) = (Vec::new(), mebibytes << 20);
    std::fs::File::open(path).and_then(|file| file.take(most + 1).read_to_end(&mut bytes)).map_err(unreadable)?;
    if bytes.len() as u64 > most {
        Err(format!("is above the limit of {mebibytes} MiB for such a file"))
    } else {
        Ok(bytes)
    }
}

/// A text file that pwdpd wrote, and may write again. `remedy` ends the message if it cannot be read.
pub fn read_text(path: &Path, remedy: &str) -> Result<String, FileError> {
    let refuse =
        |problem: String| FileError::new(path, format!("{}; {remedy}", problem.trim_end_matches("; check the path")));
    Ok(decode_text(&unguarded(|| read_at_most(path, MOST_MEBIBYTES)).map_err(refuse)?).into_owned())
}

/// UTF-8, or UTF-16 with a byte-order mark. Numbers and keys are ASCII, so a code page can only spoil titles.
pub fn decode_text(bytes: &[u8]) -> Cow<'_, str> {
    encoding_rs::UTF_8.decode(bytes).0
}
