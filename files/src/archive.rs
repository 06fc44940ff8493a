//! The files in a zip archive, or in a tar archive that may be compressed. Nothing is unpacked to the disk.

use std::fmt::Display;
use std::fs::File;
use std::io::{BufReader, Read, copy, sink};

use zip::{CompressionMethod, ZipArchive};

use crate::error::unreadable;
use crate::extent::{Compression, Extent};
use crate::whole::{MOST_MEBIBYTES, decode_text};

const MOST_MEMBERS: usize = 4096;

pub(crate) struct Member {
    /// With its folders.
    pub name: String,
    pub extent: Extent,
}

fn broken(error: impl Display) -> String {
    format!(
        "is no readable archive ({}); copy it again, or unpack it and give the sample file",
        error.to_string().escape_debug()
    )
}

/// A compressed archive is read to its end, which tests its checksums.
pub(crate) fn members(archive: &Extent) -> Result<Vec<Member>, String> {
    let file = File::open(&archive.path).map_err(unreadable)?;
    let mut members = match archive.start(6)?[..] {
        [0x1f, 0x8b, ..] => in_compressed_tar(&archive.unpacked(Compression::Gzip))?,
        [0xfd, b'7', b'z', b'X', b'Z', 0] => in_compressed_tar(&archive.unpacked(Compression::Xz))?,
        [b'P', b'K', 3, 4, ..] => in_zip(archive, file)?,
        _ => in_tar(archive, tar::Archive::new(file).entries_with_seek().map_err(broken)?)?,
    };
    // macOS adds a file of attributes for each.
    members.retain(|member| !member.name.rsplit('/').next().is_some_and(|own| own.starts_with("._")));
    Ok(members)
}

fn in_tar(archive: &Extent, entries: tar::Entries<impl Read>) -> Result<Vec<Member>, String> {
    let mut members = Vec::new();
    for entry in entries.take(MOST_MEMBERS) {
        let entry = entry.map_err(broken)?;
        if entry.header().entry_type().is_file() {
            let name = decode_text(&entry.path_bytes()).into_owned();
            members.push(Member { name, extent: archive.part(entry.raw_file_position(), entry.size())? });
        }
    }
    Ok(members)
}

fn in_compressed_tar(unpacked: &Extent) -> Result<Vec<Member>, String> {
    let mut tar = tar::Archive::new(unpacked.reader()?);
    let members = in_tar(unpacked, tar.entries().map_err(broken)?)?;
    copy(&mut tar.into_inner(), &mut sink()).map_err(broken)?;
    Ok(members)
}

fn in_zip(archive: &Extent, file: File) -> Result<Vec<Member>, String> {
    let (mut zip, mut members) = (ZipArchive::new(BufReader::new(file)).map_err(broken)?, Vec::new());
    for index in 0..zip.len().min(MOST_MEMBERS) {
        let mut entry = zip.by_index(index).map_err(broken)?;
        let stored = archive.part(entry.data_start(), entry.compressed_size())?;
        let length = copy(&mut entry, &mut sink()).map_err(broken)?;
        let extent = match entry.compression() {
            CompressionMethod::Stored => stored,
            _ => stored.unpacked(Compression::Deflate).part(0, length)?,
        };
        members.push(Member { name: entry.name().to_owned(), extent });
    }
    Ok(members)
}

impl Member {
    pub(crate) fn text(&self) -> Result<String, String> {
        Ok(decode_text(&self.extent.start(MOST_MEBIBYTES << 20)?).into_owned())
    }

    /// The name of `file` in this member's folder.
    pub(crate) fn beside(&self, file: &str) -> String {
        format!("{}{file}", &self.name[..self.name.rfind('/').map_or(0, |at| at + 1)])
    }
}
