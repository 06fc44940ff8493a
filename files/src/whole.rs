//! Small files that are read whole.

use std::borrow::Cow;
use std::io::Read;
use std::path::Path;

use crate::error::{FileError, unreadable};
use crate::inputs::{note_input, unguarded};

/// Far more than any predistorter, manifest or metadata takes.
pub(crate) const MOST_MEBIBYTES: u64 = 16;

/// Why a file was not read.
#[derive(Debug, thiserror::Error)]
pub enum Unread {
    /// It is above this many MiB.
    #[error("is above the limit of {0} MiB for such a file")]
    TooLarge(u64),
    /// The system refused.
    #[error("{}", unreadable(.0))]
    Failed(std::io::Error),
}

/// Also bounds a device or a pipe, whose size is not known beforehand.
pub fn read_at_most(path: &Path, mebibytes: u64) -> Result<Vec<u8>, Unread> {
    note_input(path);
    let (mut bytes, most) = (Vec::new(), mebibytes << 20);
    std::fs::File::open(path).and_then(|file| file.take(most + 1).read_to_end(&mut bytes)).map_err(Unread::Failed)?;
    if bytes.len() as u64 > most { Err(Unread::TooLarge(mebibytes)) } else { Ok(bytes) }
}

/// A text file that pwdpd wrote, and may write again. `remedy` ends the message if it cannot be read.
pub fn read_text(path: &Path, remedy: &str) -> Result<String, FileError> {
    let refuse = |cause: Unread| match cause {
        Unread::Failed(error) => FileError::new(path, format!("cannot be read: {error}; {remedy}")),
        too_large => FileError::new(path, format!("{too_large}; {remedy}")),
    };
    Ok(decode_text(&unguarded(|| read_at_most(path, MOST_MEBIBYTES)).map_err(refuse)?).into_owned())
}

/// UTF-8, or UTF-16 with a byte-order mark. Numbers and keys are ASCII, so a code page can only spoil titles.
pub fn decode_text(bytes: &[u8]) -> Cow<'_, str> {
    encoding_rs::UTF_8.decode(bytes).0
}
