//! Writing files so that a failure leaves an earlier one whole: beside it first, and renamed at the end.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use pwdpd_model::arithmetic::bytes_from_codes;
use pwdpd_model::{Code, Sample};
use tempfile::NamedTempFile;

use super::binary::NumberFormat;
use super::{FileError, Kind, mat, npy, sigmf, text};
use pwdpd_model::check::limits::MOST_SAMPLES;

struct Draft {
    path: PathBuf,
    file: BufWriter<NamedTempFile>,
}

fn unwritable(path: &Path) -> impl Fn(std::io::Error) -> FileError {
    move |error| FileError::new(path, format!("cannot be written: {error}"))
}

impl Draft {
    fn new(path: &Path) -> Result<Self, FileError> {
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        std::fs::create_dir_all(folder).map_err(unwritable(path))?;
        // Not tempfile's own way of opening, which would make the result private to its owner.
        let file = tempfile::Builder::new().prefix(".pwdpd").make_in(folder, |path| File::create_new(path));
        Ok(Self { path: path.to_owned(), file: BufWriter::new(file.map_err(unwritable(path))?) })
    }

    fn add(&mut self, fill: impl FnOnce(&mut dyn Write) -> std::io::Result<()>) -> Result<(), FileError> {
        fill(&mut self.file).map_err(unwritable(&self.path))
    }

    fn finish(self) -> Result<(), FileError> {
        let persist = || Ok(self.file.into_inner()?.persist(&self.path).map(drop)?);
        persist().map_err(unwritable(&self.path))
    }
}

/// Replaces the file in one step, and makes its folder if need be.
pub fn write_text(path: &Path, text: &str) -> Result<(), FileError> {
    let mut draft = Draft::new(path)?;
    draft.add(|file| file.write_all(text.as_bytes()))?;
    draft.finish()
}

/// A sample file that is being written. Dropping it unfinished leaves nothing behind.
pub struct Sink {
    draft: Draft,
    encoding: Encoding,
    /// SigMF's metadata, and where it goes.
    companion: Option<(PathBuf, String)>,
}

enum Encoding {
    Text {
        separator: char,
    },
    Binary(NumberFormat),
    /// For formats that must be written in one go.
    Gathered(Vec<Sample>, fn(&mut dyn Write, &[Sample]) -> std::io::Result<()>),
}

impl Sink {
    /// `samples` is how many will be written. The rate is kept if the format has a place for it.
    pub fn create(path: &Path, samples: u64, sample_rate: Option<f64>) -> Result<Self, FileError> {
        let kind = Kind::of(path)?;
        let separator = if path.extension().is_some_and(|extension| extension == "tsv") { '\t' } else { ',' };
        let encoding = match kind {
            Kind::Text => Encoding::Text { separator },
            Kind::Npy => Encoding::Binary(NumberFormat::CF64),
            Kind::Sigmf => Encoding::Binary(NumberFormat::CF32),
            Kind::Raw(layout) => Encoding::Binary(layout),
            Kind::SigmfArchive => return Err(FileError::new(path, "archives are only read; write a .sigmf-meta")),
            Kind::Npz | Kind::Mat if samples > MOST_SAMPLES as u64 => {
                return Err(FileError::new(
                    path,
                    format!("this format is limited to {MOST_SAMPLES} samples; use .npy"),
                ));
            }
            Kind::Npz => Encoding::Gathered(Vec::new(), npy::write_archive),
            Kind::Mat => Encoding::Gathered(Vec::new(), mat::write),
        };
        let companion =
            matches!(kind, Kind::Sigmf).then(|| (path.with_extension("sigmf-meta"), sigmf::meta_text(sample_rate)));
        let mut draft =
            Draft::new(&if companion.is_some() { path.with_extension("sigmf-data") } else { path.to_owned() })?;
        match kind {
            Kind::Text => draft.add(|file| writeln!(file, "I{separator}Q"))?,
            Kind::Npy => draft.add(|file| npy::write_header(file, samples))?,
            _ => {}
        }
        Ok(Self { draft, encoding, companion })
    }

    /// Whether samples will be rounded to 16-bit integers.
    pub fn holds_integers(&self) -> bool {
        matches!(self.encoding, Encoding::Binary(NumberFormat::CI16))
    }

    /// Appends samples.
    pub fn write(&mut self, samples: &[Sample]) -> Result<(), FileError> {
        match &mut self.encoding {
            Encoding::Text { separator } => self.draft.add(|file| text::write(file, samples, *separator)),
            Encoding::Binary(layout) => self.draft.add(|file| layout.write(file, samples)),
            Encoding::Gathered(gathered, _) => {
                gathered.extend_from_slice(samples);
                Ok(())
            }
        }
    }

    /// Appends port codes, as whole numbers.
    pub fn write_codes(&mut self, codes: &[Code]) -> Result<(), FileError> {
        if self.holds_integers() {
            return self.draft.add(|file| file.write_all(&bytes_from_codes(codes)));
        }
        self.write(&codes.iter().map(|code| Sample::new(code.re.into(), code.im.into())).collect::<Vec<_>>())
    }

    /// Puts the file in its place.
    pub fn finish(mut self) -> Result<(), FileError> {
        if let Encoding::Gathered(samples, write) = &self.encoding {
            self.draft.add(|file| write(file, samples))?;
        }
        self.draft.finish()?;
        self.companion.map_or(Ok(()), |(path, text)| write_text(&path, &text))
    }
}
