//! Reading and writing sample files. The extension names the format.
//!
//! `FILE:NAME` picks a variable or column, `FILE:A,B` picks I and Q, and `I_FILE,Q_FILE` joins two files.
//!
//! This crate serves the other pwdpd crates, and may change in any release.

mod binary;
mod choose;
mod dataset;
mod mat;
mod npy;
mod numbers;
mod predistorter;
mod sigmf;
mod sink;
mod source;
pub mod state;
mod text;

use std::fs::File;
use std::io::BufReader;
use std::path::{Path, PathBuf};

use binary::{Binary, NumberFormat};
pub use choose::Role;
use choose::Variable;
pub use predistorter::{predistorter_json, read_predistorter};
use pwdpd_model::Sample;
use pwdpd_model::float::signal::scaled;
pub use sink::{Sink, write_text};
use source::Contents;
pub use source::{Metadata, Source};
pub use text::decode_text;

/// For formats that are read whole, and for what they unpack to.
const MOST_BYTES: u64 = 1 << 30;

/// A file that cannot be used, with the place in it and the remedy.
#[derive(Debug, thiserror::Error)]
#[error("{}: {problem}", path.display())]
pub struct FileError {
    pub(crate) path: PathBuf,
    pub(crate) problem: String,
}

impl FileError {
    /// `problem` is read after the file's name.
    pub fn new(path: &Path, problem: impl ToString) -> Self {
        Self { path: path.to_owned(), problem: problem.to_string() }
    }
}

#[derive(Clone, Copy)]
enum Kind {
    Text,
    Npy,
    Npz,
    Mat,
    Sigmf,
    SigmfArchive,
    Raw(NumberFormat),
}

impl Kind {
    fn of(path: &Path) -> Result<Self, FileError> {
        Ok(match path.extension().unwrap_or_default().to_ascii_lowercase().to_str().unwrap_or_default() {
            "csv" | "tsv" | "txt" => Self::Text,
            "npy" => Self::Npy,
            "npz" => Self::Npz,
            "mat" => Self::Mat,
            "sigmf-meta" | "sigmf-data" => Self::Sigmf,
            "sigmf" => Self::SigmfArchive,
            "cf32" | "cfile" | "fc32" => Self::Raw(NumberFormat::CF32),
            "ci16" | "sc16" | "cs16" => Self::Raw(NumberFormat::CI16),
            "dat" | "asc" | "prn" if text::looks_like_text(path) => Self::Text,
            _ => {
                let known = ".csv, .tsv, .txt, .npy, .npz, .mat, .sigmf-meta, .sigmf, .cf32, .cfile or .ci16";
                return Err(FileError::new(path, format!("its extension names no known format; use {known}")));
            }
        })
    }
}

fn unreadable(error: std::io::Error) -> String {
    format!("cannot be read: {error}; check the path")
}

fn read_whole(path: &Path) -> Result<Vec<u8>, String> {
    let metadata = path.metadata().map_err(unreadable)?;
    if metadata.len() > MOST_BYTES || !metadata.is_file() {
        return Err("is no ordinary file within the limit of 1 GiB for this format; cut it, or use .cf32".to_owned());
    }
    std::fs::read(path).map_err(unreadable)
}

/// A text file that pwdpd wrote. `remedy` ends the message if it cannot be read.
pub fn read_text(path: &Path, remedy: &str) -> Result<String, FileError> {
    std::fs::read_to_string(path).map_err(|error| FileError::new(path, format!("cannot be read: {error}; {remedy}")))
}

/// Splits `FILE:NAME`. A name that exists as it is has no selector.
fn split_selector(name: &Path) -> (PathBuf, Option<&str>) {
    let split = name.to_str().filter(|_| !name.exists()).and_then(|text| text.rsplit_once(':'));
    match split.filter(|(file, _)| Path::new(file).exists()) {
        Some((file, selector)) => (file.into(), Some(selector)),
        None if !name.exists() && sigmf::meta_beside(name).exists() => (sigmf::meta_beside(name), None),
        None => (name.to_owned(), None),
    }
}

/// Splits `I_FILE,Q_FILE`. The second is looked for beside the first too, as a design file's paths need.
fn split_pair(name: &Path) -> Option<[PathBuf; 2]> {
    let text = name.to_str().filter(|_| !split_selector(name).0.exists())?;
    text.match_indices(',').find_map(|(at, _)| {
        let (first, second) = (Path::new(&text[..at]), Path::new(&text[at + 1..]));
        let exists = |name: &PathBuf| split_selector(name).0.is_file();
        let second =
            first.ancestors().skip(1).map(|folder| folder.join(second)).chain([second.to_owned()]).find(exists)?;
        exists(&first.to_owned()).then(|| [first.to_owned(), second])
    })
}

/// What a file holds: one run of samples, or variables to choose from.
enum Opened {
    Samples(Binary, Metadata),
    Variables(Vec<Variable>),
}

fn open_file(path: &Path) -> Result<Opened, FileError> {
    let size = path.metadata().map_err(|error| FileError::new(path, unreadable(error)))?.len();
    let kind = Kind::of(path)?;
    let reader = || File::open(path).map(|file| Box::new(BufReader::new(file))).map_err(unreadable);
    let opened = || match kind {
        Kind::Text => text::parse(&read_whole(path)?).map(Opened::Variables),
        Kind::Npy => npy::open(reader()?, size),
        Kind::Npz => npy::parse_archive(&read_whole(path)?).map(Opened::Variables),
        Kind::Mat => mat::parse(&read_whole(path)?).map(Opened::Variables),
        Kind::Sigmf => sigmf::open(path),
        Kind::SigmfArchive => sigmf::open_archive(&read_whole(path)?),
        Kind::Raw(layout) => Ok(Opened::Samples(Binary::filling(reader()?, layout, size)?, Metadata::default())),
    };
    opened().map_err(|problem| FileError::new(path, problem))
}

fn open_real(name: &Path) -> Result<Vec<f64>, FileError> {
    let (path, selector) = split_selector(name);
    match open_file(&path)? {
        Opened::Variables(variables) => {
            choose::real(variables, selector).map_err(|problem| FileError::new(&path, problem))
        }
        Opened::Samples(..) => Err(FileError::new(&path, "holds both I and Q already; give it alone")),
    }
}

/// `role` picks between an input and an output that share a file or a folder.
pub fn open(name: &Path, role: Role) -> Result<Source, FileError> {
    if let Some([i, q]) = split_pair(name) {
        let samples =
            choose::joined(&open_real(&i)?, &open_real(&q)?).map_err(|problem| FileError::new(name, problem))?;
        return Source::new(name, Contents::Loaded(samples), Metadata::default());
    }
    let (path, selector) = split_selector(name);
    if path.is_dir() {
        let (file, metadata) =
            dataset::locate(&path, selector, role).map_err(|problem| FileError::new(&path, problem))?;
        let mut source = open(&file, if role == Role::Any { Role::Input } else { role })?;
        source.metadata = metadata;
        return Ok(source);
    }
    match open_file(&path)? {
        Opened::Samples(..) if selector.is_some() => {
            Err(FileError::new(&path, "holds one signal; leave out the `:NAME`"))
        }
        Opened::Samples(binary, metadata) => Source::new(&path, Contents::Binary(binary), metadata),
        Opened::Variables(variables) => {
            let (samples, has_output) =
                choose::complex(variables, selector, role).map_err(|problem| FileError::new(&path, problem))?;
            Source::new(&path, Contents::Loaded(samples), Metadata { has_output, ..Metadata::default() })
        }
    }
}

/// All the samples of a file, up to the limit for a capture.
pub fn read(name: &Path, role: Role) -> Result<Vec<Sample>, FileError> {
    open(name, role)?.read_all()
}

/// In the format that the extension names.
pub fn write(path: &Path, samples: &[Sample]) -> Result<(), FileError> {
    let mut sink = Sink::create(path, samples.len() as u64, None)?;
    sink.write(samples)?;
    sink.finish()
}

/// Writes samples that peak at 1. An integer format gets them at its full scale.
pub fn write_normalised(path: &Path, samples: &[Sample], sample_rate: f64) -> Result<(), FileError> {
    let mut sink = Sink::create(path, samples.len() as u64, Some(sample_rate))?;
    sink.write(&scaled(samples, if sink.holds_integers() { f64::from(i16::MAX) } else { 1.0 }))?;
    sink.finish()
}
