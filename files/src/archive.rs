//! The files in an uncompressed tar archive. They are read where they lie.

use std::io::Read;

use crate::binary::Extent;
use crate::error::unreadable;
use crate::whole::{MOST_MEBIBYTES, decode_text};

const MOST_MEMBERS: usize = 4096;

pub(crate) struct Member {
    /// With its folders.
    pub name: String,
    pub extent: Extent,
}

pub(crate) fn members(archive: &Extent) -> Result<Vec<Member>, String> {
    let broken = |error: std::io::Error| format!("is no readable tar archive: {}", error.to_string().escape_debug());
    let (mut tar, mut members) =
        (tar::Archive::new(std::fs::File::open(&archive.path).map_err(unreadable)?), Vec::new());
    for entry in tar.entries_with_seek().map_err(broken)?.take(MOST_MEMBERS) {
        let entry = entry.map_err(broken)?;
        let name = String::from_utf8_lossy(&entry.path_bytes()).into_owned();
        // macOS adds a file of attributes for each.
        if entry.header().entry_type().is_file() && !name.rsplit('/').next().is_some_and(|own| own.starts_with("._")) {
            members.push(Member { name, extent: archive.part(entry.raw_file_position(), entry.size())? });
        }
    }
    Ok(members)
}

impl Member {
    pub(crate) fn text(&self) -> Result<String, String> {
        let mut bytes = Vec::new();
        self.extent.reader()?.take(MOST_MEBIBYTES << 20).read_to_end(&mut bytes).map_err(unreadable)?;
        Ok(decode_text(&bytes).into_owned())
    }

    /// The name of `file` in this member's folder.
    pub(crate) fn beside(&self, file: &str) -> String {
        format!("{}{file}", &self.name[..self.name.rfind('/').map_or(0, |at| at + 1)])
    }
}
