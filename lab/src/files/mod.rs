//! Reading and writing sample files. The extension names the format.

mod npy;
mod raw;
mod text;

use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use pwdpd_model::Sample;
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
    Ci16,
}

fn kind(path: &Path) -> Result<Kind, String> {
    match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
        Some("csv") => Ok(Kind::Text),
        Some("npy") => Ok(Kind::Npy),
        Some("ci16") => Ok(Kind::Ci16),
        _ => Err("unknown extension; use .csv, .npy or .ci16".to_owned()),
    }
}

pub fn read(path: &Path) -> Result<Vec<Sample>, FileError> {
    let parse = || {
        let kind = kind(path)?;
        let bytes = std::fs::read(path).map_err(|error| format!("cannot be read: {error}; check the path"))?;
        let samples = match kind {
            Kind::Text => text::parse(&bytes),
            Kind::Npy => npy::parse(&bytes),
            Kind::Ci16 => raw::parse(&bytes),
        }?;
        match samples.iter().position(|sample| !sample.is_finite()) {
            Some(index) => Err(format!("sample {index} is NaN or infinite; remove it or capture again")),
            None if samples.is_empty() => Err("holds no samples; capture again".to_owned()),
            None => Ok(samples),
        }
    };
    parse().map_err(|problem: String| FileError::new(path, problem))
}

pub fn write(path: &Path, samples: &[Sample]) -> Result<(), FileError> {
    let kind = kind(path).map_err(|problem| FileError::new(path, problem))?;
    replace(path, |file| match kind {
        Kind::Text => text::write(file, samples),
        Kind::Npy => npy::write(file, samples),
        Kind::Ci16 => raw::write(file, samples),
    })
}

/// Writes beside `path` and renames at the end, so that a failure leaves an earlier file whole.
pub fn replace(path: &Path, fill: impl FnOnce(&mut dyn Write) -> std::io::Result<()>) -> Result<(), FileError> {
    let attempt = || {
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        std::fs::create_dir_all(folder)?;
        // Not tempfile's own way of opening, which would make the result private to its owner.
        let draft =
            tempfile::Builder::new().prefix(".pwdpd").make_in(folder, |path| std::fs::File::create_new(path))?;
        let mut writer = BufWriter::new(draft);
        fill(&mut writer)?;
        writer.into_inner()?.persist(path)?;
        Ok(())
    };
    attempt().map_err(|error: std::io::Error| FileError::new(path, format!("cannot be written: {error}")))
}

/// Writes samples that peak at 1. An integer format gets them at its full scale.
pub fn write_normalised(path: &Path, samples: &[Sample]) -> Result<(), FileError> {
    let scale = if matches!(kind(path), Ok(Kind::Ci16)) { f64::from(i16::MAX) } else { 1.0 };
    write(path, &pwdpd_model::float::signal::scaled(samples, scale))
}
