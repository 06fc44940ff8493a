//! Writing files so that a failure or an interrupt leaves the earlier ones whole: beside them first, then renamed.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::error::FileError;

/// The temporary files that exist. It is also held while files are put in place, so that no interrupt comes between.
static DRAFTS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn drafts() -> MutexGuard<'static, Vec<PathBuf>> {
    DRAFTS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// For a process that is about to end: lets any commit finish, removes all temporary files, and allows no more.
pub fn abandon_changes() {
    let drafts = drafts();
    drafts.iter().for_each(|path| drop(std::fs::remove_file(path)));
    std::mem::forget(drafts);
}

fn unwritable(path: &Path) -> impl Fn(std::io::Error) -> FileError {
    move |error| FileError::new(path, format!("cannot be written: {error}"))
}

fn create_beside(path: &Path) -> std::io::Result<(File, PathBuf)> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    std::fs::create_dir_all(folder)?;
    // Not tempfile's own way of opening, which would make the result private to its owner.
    Ok(tempfile::Builder::new().prefix(".pwdpd").make_in(folder, |path| File::create_new(path))?.keep()?)
}

/// A temporary file, which is removed unless it was renamed.
struct Temporary(PathBuf);

impl Drop for Temporary {
    fn drop(&mut self) {
        let mut drafts = drafts();
        drop(std::fs::remove_file(&self.0));
        drafts.retain(|path| *path != self.0);
    }
}

/// A file that is being written.
pub(crate) struct Draft {
    path: PathBuf,
    file: BufWriter<File>,
    temporary: Temporary,
}

impl Draft {
    pub(crate) fn new(path: &Path) -> Result<Self, FileError> {
        let mut drafts = drafts();
        let (file, temporary) = create_beside(path).map_err(unwritable(path))?;
        drafts.push(temporary.clone());
        Ok(Self { path: path.to_owned(), file: BufWriter::new(file), temporary: Temporary(temporary) })
    }

    pub(crate) fn add(&mut self, fill: impl FnOnce(&mut dyn Write) -> std::io::Result<()>) -> Result<(), FileError> {
        fill(&mut self.file).map_err(unwritable(&self.path))
    }
}

enum Change {
    Replace(PathBuf, Temporary),
    Rename(PathBuf, PathBuf),
    Remove(PathBuf),
}

/// Changes to several files, which are made together or not at all.
#[derive(Default)]
pub struct Changes(Vec<Change>);

impl Changes {
    pub(crate) fn put(&mut self, mut draft: Draft) -> Result<(), FileError> {
        draft.add(|file| file.flush())?;
        self.0.push(Change::Replace(draft.path, draft.temporary));
        Ok(())
    }

    /// Makes the file's folder at once, if need be.
    pub fn write(&mut self, path: &Path, text: &str) -> Result<(), FileError> {
        let mut draft = Draft::new(path)?;
        draft.add(|file| file.write_all(text.as_bytes()))?;
        self.put(draft)
    }

    /// `to` must not exist.
    pub fn rename(&mut self, from: &Path, to: &Path) {
        self.0.push(Change::Rename(from.to_owned(), to.to_owned()));
    }

    /// The file need not exist.
    pub fn remove(&mut self, path: &Path) {
        self.0.push(Change::Remove(path.to_owned()));
    }

    /// Makes them in order. If one fails, the earlier ones are taken back.
    pub fn commit(self) -> Result<(), FileError> {
        let (held, mut moves) = (drafts(), Moves::default());
        let outcome = self.0.iter().enumerate().try_for_each(|(at, step)| match step {
            // Nothing can fail after the last step, so that one need not keep the old file.
            Change::Replace(path, new) if at + 1 == self.0.len() => {
                moves.rename(&new.0, path).map_err(unwritable(path))
            }
            Change::Replace(path, new) => {
                moves.set_aside(path).and_then(|()| moves.rename(&new.0, path)).map_err(unwritable(path))
            }
            Change::Rename(from, to) => moves.rename(from, to).map_err(unwritable(from)),
            Change::Remove(path) => moves.set_aside(path).map_err(unwritable(path)),
        });
        match outcome {
            Ok(()) => moves.aside.iter().for_each(|path| drop(std::fs::remove_file(path))),
            Err(_) => moves.done.iter().rev().for_each(|(from, to)| drop(std::fs::rename(to, from))),
        }
        drop(held);
        outcome
    }
}

#[derive(Default)]
struct Moves {
    done: Vec<(PathBuf, PathBuf)>,
    /// The old files.
    aside: Vec<PathBuf>,
}

impl Moves {
    fn rename(&mut self, from: &Path, to: &Path) -> std::io::Result<()> {
        std::fs::rename(from, to)?;
        self.done.push((from.to_owned(), to.to_owned()));
        Ok(())
    }

    fn set_aside(&mut self, path: &Path) -> std::io::Result<()> {
        match path.symlink_metadata() {
            Err(_) => Ok(()),
            Ok(found) if found.is_dir() => Err(std::io::Error::other("a folder is in the way")),
            Ok(_) => {
                let spare = create_beside(path)?.1;
                self.rename(path, &spare).inspect_err(|_| drop(std::fs::remove_file(&spare)))?;
                self.aside.push(spare);
                Ok(())
            }
        }
    }
}

/// Replaces the file in one step, and makes its folder if need be.
pub fn write_text(path: &Path, text: &str) -> Result<(), FileError> {
    let mut changes = Changes::default();
    changes.write(path, text)?;
    changes.commit()
}
