//! Reading and writing sample files. The extension names the format.

mod binary;
mod npy;
mod sink;
mod source;
mod text;

use std::fs::File;
use std::io::BufReader;
use std::path::{Path, PathBuf};

use binary::{Binary, Layout};
use pwdpd_model::Sample;
use pwdpd_model::float::signal::scaled;
pub use sink::{Sink, write_text};
use source::Contents;
pub use source::Source;
pub use text::decode_text;

/// A file that cannot be used, with the place in it and the remedy.
#[derive(Debug, thiserror::Error)]
#[error("{}: {problem}", path.display())]
pub struct FileError {
    pub path: PathBuf,
    pub problem: String,
}

impl FileError {
    pub fn new(path: &Path, problem: impl ToString) -> Self {
        Self { path: path.to_owned(), problem: problem.to_string() }
    }
}

enum Kind {
    Text,
    Npy,
    Raw(Layout),
}

impl Kind {
    fn of(path: &Path) -> Result<Self, FileError> {
        match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("csv") => Ok(Self::Text),
            Some("npy") => Ok(Self::Npy),
            Some("ci16") => Ok(Self::Raw(Layout::CI16)),
            _ => Err(FileError::new(path, "unknown extension; use .csv, .npy or .ci16")),
        }
    }
}

pub fn open(path: &Path) -> Result<Source, FileError> {
    let kind = Kind::of(path)?;
    let unreadable = |error: std::io::Error| format!("cannot be read: {error}; check the path");
    let contents = || {
        let (bytes, reader) = (
            path.metadata().map_err(unreadable)?.len(),
            Box::new(BufReader::new(File::open(path).map_err(unreadable)?)),
        );
        match kind {
            Kind::Text => text::parse(&std::fs::read(path).map_err(unreadable)?).map(Contents::Loaded),
            Kind::Npy => npy::open(reader),
            Kind::Raw(layout) => Binary::filling(reader, layout, bytes).map(Contents::Binary),
        }
    };
    Source::new(path, contents().map_err(|problem| FileError::new(path, problem))?)
}

pub fn read(path: &Path) -> Result<Vec<Sample>, FileError> {
    open(path)?.read_all()
}

pub fn write(path: &Path, samples: &[Sample]) -> Result<(), FileError> {
    let mut sink = Sink::create(path, samples.len() as u64)?;
    sink.write(samples)?;
    sink.finish()
}

/// Writes samples that peak at 1. An integer format gets them at its full scale.
pub fn write_normalised(path: &Path, samples: &[Sample]) -> Result<(), FileError> {
    let mut sink = Sink::create(path, samples.len() as u64)?;
    sink.write(&scaled(samples, if sink.holds_integers() { f64::from(i16::MAX) } else { 1.0 }))?;
    sink.finish()
}
