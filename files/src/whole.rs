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

/// If `bytes` begin as UTF-16 does: their byte order, and the length of their byte-order mark.
pub(crate) fn utf16_start(bytes: &[u8]) -> Option<(bool, usize)> {
    match bytes {
        [0xff, 0xfe, ..] => Some((false, 2)),
        [0xfe, 0xff, ..] => Some((true, 2)),
        [1..=255, 0, _, 0, ..] => Some((false, 0)),
        [0, 1..=255, 0, _, ..] => Some((true, 0)),
        _ => None,
    }
}

/// Text as Windows and instruments save it: UTF-8 or UTF-16, with or without a byte-order mark, or a code page.
pub fn decode_text(bytes: &[u8]) -> Cow<'_, str> {
    let Some((big_endian, mark)) = utf16_start(bytes) else {
        // Numbers and keys are ASCII, so a code page can only spoil titles and comments.
        return String::from_utf8_lossy(bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes));
    };
    let unit = if big_endian { u16::from_be_bytes } else { u16::from_le_bytes };
    let units = bytes[mark..].as_chunks().0.iter().copied().map(unit);
    char::decode_utf16(units).map(|decoded| decoded.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}
