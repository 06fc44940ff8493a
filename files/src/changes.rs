//! Writing files so that a failure or an interrupt leaves the earlier ones whole: beside them first, then renamed.
//!
//! A link stays, and the file that it leads to is replaced. A FIFO or a device gets its bytes once they are complete.

use std::fs::File;
use std::io::{BufWriter, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::destination::Destination;
use crate::error::{FileError, unwritable};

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

/// `file` is a full path.
fn create_beside(file: &Path) -> std::io::Result<(File, PathBuf)> {
    let folder = file.parent().unwrap_or(file);
    std::fs::create_dir_all(folder)?;
    // Not tempfile's own way of opening, which would make the result private to its owner.
    Ok(tempfile::Builder::new().prefix(".pwdpd").make_in(folder, |path| File::create_new(path))?.keep()?)
}

/// As far as this user and the file system allow.
fn copy_permissions(from: &Path, to: &File) {
    let Ok(old) = from.metadata() else { return };
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        drop(fchown(to, None, Some(old.gid())));
        drop(fchown(to, Some(old.uid()), None));
    }
    drop(to.set_permissions(old.permissions()));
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

/// How a finished draft gets to its place.
enum Delivery {
    Rename(Temporary, PathBuf),
    Stream,
    StandardOutput,
}

/// A file that is being written.
pub(crate) struct Draft {
    path: PathBuf,
    file: BufWriter<File>,
    delivery: Delivery,
}

impl Draft {
    pub(crate) fn new(path: &Path) -> Result<Self, FileError> {
        let spool = || {
            let problem = |error| format!("needs a temporary file: {error}; check TMPDIR");
            tempfile::tempfile().map_err(|error| FileError::new(path, problem(error)))
        };
        let (file, delivery) = match Destination::checked(path)? {
            Destination::Stream => (spool()?, Delivery::Stream),
            Destination::StandardOutput => (spool()?, Delivery::StandardOutput),
            Destination::File(place) => {
                let mut drafts = drafts();
                let (file, temporary) = create_beside(&place).map_err(unwritable(path))?;
                drafts.push(temporary.clone());
                copy_permissions(&place, &file);
                (file, Delivery::Rename(Temporary(temporary), place))
            }
        };
        Ok(Self { path: path.to_owned(), file: BufWriter::new(file), delivery })
    }

    pub(crate) fn add(&mut self, fill: impl FnOnce(&mut dyn Write) -> std::io::Result<()>) -> Result<(), FileError> {
        fill(&mut self.file).map_err(unwritable(&self.path))
    }

    /// A FIFO makes this wait for its reader.
    fn pour(&self) -> std::io::Result<()> {
        let mut stream: Box<dyn Write> = match self.delivery {
            // Opened anew, a file that standard output goes to would have a second position.
            Delivery::StandardOutput => Box::new(std::io::stdout()),
            _ => Box::new(File::options().append(true).open(&self.path)?),
        };
        let mut spool = self.file.get_ref();
        spool.rewind()?;
        std::io::copy(&mut spool, &mut stream)?;
        stream.flush()
    }
}

enum Change {
    Replace { name: PathBuf, new: Temporary, place: PathBuf },
    Remove(PathBuf),
}

/// Changes to several files, which are made together or not at all.
#[derive(Default)]
pub struct Changes {
    steps: Vec<Change>,
    streams: Vec<Draft>,
}

impl Changes {
    pub(crate) fn put(&mut self, mut draft: Draft) -> Result<(), FileError> {
        draft.add(|file| file.flush())?;
        match draft.delivery {
            Delivery::Rename(new, place) => self.steps.push(Change::Replace { name: draft.path, new, place }),
            _ => self.streams.push(draft),
        }
        Ok(())
    }

    /// Makes the file's folder at once, if need be.
    pub fn write(&mut self, path: &Path, contents: impl AsRef<[u8]>) -> Result<(), FileError> {
        let mut draft = Draft::new(path)?;
        draft.add(|file| file.write_all(contents.as_ref()))?;
        self.put(draft)
    }

    /// Copies the file to the first free one of `NAME.bak1`, `NAME.bak2` and so on, and returns that.
    pub fn back_up(&mut self, path: &Path) -> Result<PathBuf, FileError> {
        let numbered = |number: u32| {
            let mut name = path.as_os_str().to_owned();
            name.push(format!(".bak{number}"));
            PathBuf::from(name)
        };
        let backup = (1..).map(numbered).find(|name| name.symlink_metadata().is_err()).expect("some number is free");
        let mut draft = Draft::new(&backup)?;
        copy_permissions(path, draft.file.get_ref());
        draft.add(|file| std::io::copy(&mut File::open(path)?, file).map(drop))?;
        self.put(draft).map(|()| backup)
    }

    /// The file need not exist. Of a link, only the link goes.
    pub fn remove(&mut self, path: &Path) {
        self.steps.push(Change::Remove(path.to_owned()));
    }

    /// Makes them in order. If one fails, the earlier ones are taken back.
    ///
    /// Streams come last, so that a reader that is late or gone costs no file.
    pub fn commit(self) -> Result<(), FileError> {
        let (held, mut moves) = (drafts(), Moves::default());
        let outcome = self.steps.iter().enumerate().try_for_each(|(at, step)| match step {
            // Nothing is taken back after the last step, so that one need not keep the old file.
            Change::Replace { name, new, place } if at + 1 == self.steps.len() => {
                moves.rename(&new.0, place).map_err(unwritable(name))
            }
            Change::Replace { name, new, place } => {
                moves.set_aside(place).and_then(|()| moves.rename(&new.0, place)).map_err(unwritable(name))
            }
            Change::Remove(path) => {
                std::path::absolute(path).and_then(|place| moves.set_aside(&place)).map_err(unwritable(path))
            }
        });
        match outcome {
            Ok(()) => moves.aside.iter().for_each(|path| drop(std::fs::remove_file(path))),
            Err(_) => moves.done.iter().rev().for_each(|(from, to)| drop(std::fs::rename(to, from))),
        }
        drop(held);
        outcome?;
        self.streams.iter().try_for_each(|draft| draft.pour().map_err(unwritable(&draft.path)))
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
pub fn write_file(path: &Path, contents: impl AsRef<[u8]>) -> Result<(), FileError> {
    let mut changes = Changes::default();
    changes.write(path, contents)?;
    changes.commit()
}
