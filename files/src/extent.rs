//! Some of a file's bytes, which are read where they lie. Compressed ones are unpacked on the way, and never held whole.

use std::fs::File;
use std::io::{BufRead, BufReader, Read, Seek, SeekFrom, Take};
use std::ops::Range;
use std::path::{Path, PathBuf};

use flate2::bufread::{DeflateDecoder, MultiGzDecoder};
use lzma_rust2::XzReader;

use crate::error::{DAMAGED, unreadable};

/// Twice what `xz -9` needs.
const MOST_XZ_KIBIBYTES: u32 = 130 << 10;

#[derive(Clone, Copy)]
pub(crate) enum Compression {
    Gzip,
    Xz,
    Deflate,
}

pub(crate) type ExtentReader = Take<Box<dyn BufRead + Send>>;

#[derive(Clone)]
pub(crate) struct Extent {
    pub path: PathBuf,
    /// Counted in the file, or in what `packed` unpacks to.
    pub bytes: Range<u64>,
    /// How some bytes of the file are compressed, and which.
    packed: Option<(Compression, Range<u64>)>,
}

impl Extent {
    pub(crate) fn whole(path: &Path) -> Result<Self, String> {
        let metadata = path.metadata().map_err(unreadable)?;
        if !metadata.is_file() {
            return Err("is no ordinary file; save the samples in one".to_owned());
        }
        crate::inputs::note_input(path);
        Ok(Self { path: path.to_owned(), bytes: 0..metadata.len(), packed: None })
    }

    pub(crate) fn len(&self) -> u64 {
        self.bytes.end - self.bytes.start
    }

    /// `length` bytes from its own byte `start` on.
    pub(crate) fn part(&self, start: u64, length: u64) -> Result<Self, String> {
        let end = start.checked_add(length).filter(|&end| end <= self.len()).ok_or(DAMAGED)?;
        Ok(Self { bytes: self.bytes.start + start..self.bytes.start + end, ..self.clone() })
    }

    /// What these bytes unpack to. Its length is not known, so take a part of it.
    pub(crate) fn unpacked(&self, compression: Compression) -> Self {
        Self { path: self.path.clone(), bytes: 0..u64::MAX, packed: Some((compression, self.bytes.clone())) }
    }

    /// Its first `most` bytes, or all if it has fewer.
    pub(crate) fn start(&self, most: u64) -> Result<Vec<u8>, String> {
        let mut bytes = Vec::new();
        self.reader()?.take(most).read_to_end(&mut bytes).map_err(unreadable)?;
        Ok(bytes)
    }

    pub(crate) fn reader(&self) -> Result<ExtentReader, String> {
        let stored = self.packed.as_ref().map_or(&self.bytes, |(_, stored)| stored);
        let mut file = File::open(&self.path).map_err(unreadable)?;
        file.seek(SeekFrom::Start(stored.start)).map_err(unreadable)?;
        let file = BufReader::with_capacity(1 << 16, file.take(stored.end - stored.start));
        let mut reader: Box<dyn BufRead + Send> = match self.packed {
            None => Box::new(file),
            Some((Compression::Gzip, _)) => Box::new(BufReader::new(MultiGzDecoder::new(file))),
            Some((Compression::Deflate, _)) => Box::new(BufReader::new(DeflateDecoder::new(file))),
            Some((Compression::Xz, _)) => {
                Box::new(BufReader::new(XzReader::new_mem_limit(file, true, MOST_XZ_KIBIBYTES)))
            }
        };
        if self.packed.is_some() {
            std::io::copy(&mut reader.by_ref().take(self.bytes.start), &mut std::io::sink()).map_err(|_| DAMAGED)?;
        }
        Ok(reader.take(self.len()))
    }
}
