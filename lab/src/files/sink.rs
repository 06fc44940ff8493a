//! Writing files so that a failure leaves an earlier one whole: beside it first, and renamed at the end.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use pwdpd_model::{Code, Sample};
use tempfile::NamedTempFile;

use super::binary::{Layout, bytes_from_codes};
use super::{FileError, Kind, npy, text};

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

pub fn write_text(path: &Path, text: &str) -> Result<(), FileError> {
    let mut draft = Draft::new(path)?;
    draft.add(|file| file.write_all(text.as_bytes()))?;
    draft.finish()
}

/// A sample file that is being written. Dropping it unfinished leaves nothing behind.
pub struct Sink {
    draft: Draft,
    /// `None` for text.
    layout: Option<Layout>,
}

impl Sink {
    pub fn create(path: &Path, samples: u64) -> Result<Self, FileError> {
        let kind = Kind::of(path)?;
        let mut draft = Draft::new(path)?;
        let layout = match kind {
            Kind::Text => draft.add(|file| writeln!(file, "I,Q")).map(|()| None),
            Kind::Npy => draft.add(|file| npy::write_header(file, samples)).map(|()| Some(Layout::CF64)),
            Kind::Raw(layout) => Ok(Some(layout)),
        }?;
        Ok(Self { draft, layout })
    }

    pub fn holds_integers(&self) -> bool {
        self.layout == Some(Layout::CI16)
    }

    pub fn write(&mut self, samples: &[Sample]) -> Result<(), FileError> {
        match self.layout {
            Some(layout) => self.draft.add(|file| layout.write(file, samples)),
            None => self.draft.add(|file| text::write(file, samples)),
        }
    }

    pub fn write_codes(&mut self, codes: &[Code]) -> Result<(), FileError> {
        if self.holds_integers() {
            return self.draft.add(|file| file.write_all(&bytes_from_codes(codes)));
        }
        self.write(&codes.iter().map(|code| Sample::new(code.re.into(), code.im.into())).collect::<Vec<_>>())
    }

    pub fn finish(self) -> Result<(), FileError> {
        self.draft.finish()
    }
}
