//! The files that a piece of work has read. Whatever writes asks here first, so no spelling of a path gets around it.

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use crate::error::FileError;

/// The same for all names of one file.
#[derive(Clone, PartialEq)]
struct FileIdentity {
    #[cfg(unix)]
    device_and_inode: (u64, u64),
    #[cfg(not(unix))]
    full_path: PathBuf,
    /// A new file may get the inode of a deleted one.
    created: Option<SystemTime>,
}

impl FileIdentity {
    /// Only an ordinary file has contents to lose.
    fn of(path: &Path) -> Option<Self> {
        #[cfg(unix)]
        use std::os::unix::fs::MetadataExt;

        let metadata = path.metadata().ok().filter(std::fs::Metadata::is_file)?;
        Some(Self {
            #[cfg(unix)]
            device_and_inode: (metadata.dev(), metadata.ino()),
            #[cfg(not(unix))]
            full_path: path.canonicalize().ok()?,
            created: metadata.created().ok(),
        })
    }
}

/// Files that were read, each with the name that it was read by.
#[derive(Clone, Default)]
pub struct InputFiles(Vec<(FileIdentity, PathBuf)>);

thread_local! {
    /// `None` unless [`InputFiles::guard`] is at work.
    static GUARDED: RefCell<Option<InputFiles>> = const { RefCell::new(None) };
}

impl InputFiles {
    /// None yet.
    pub const fn new() -> Self {
        Self(Vec::new())
    }

    /// Adds what `work` reads on this thread, and lets it replace none of these files.
    pub fn guard<T>(&mut self, work: impl FnOnce() -> T) -> T {
        let outer = GUARDED.replace(Some(std::mem::take(self)));
        let result = work();
        *self = GUARDED.replace(outer).unwrap_or_default();
        result
    }

    /// Adds those of `others` that are new.
    pub fn extend(&mut self, others: &Self) {
        for input in &others.0 {
            if !self.0.contains(input) {
                self.0.push(input.clone());
            }
        }
    }
}

/// For pwdpd's own working files, which it reads in order to replace them.
pub(crate) fn unguarded<T>(work: impl FnOnce() -> T) -> T {
    InputFiles::new().guard(work)
}

pub(crate) fn note_input(path: &Path) {
    GUARDED.with_borrow_mut(|guarded| {
        if let Some(inputs) = guarded {
            inputs.0.extend(FileIdentity::of(path).map(|identity| (identity, path.to_owned())));
        }
    });
}

/// Lets an input be replaced after all, for a caller who knows that nothing is lost by it.
pub fn release_input(path: &Path) {
    let identity = FileIdentity::of(path);
    GUARDED.with_borrow_mut(|guarded| {
        guarded.iter_mut().for_each(|inputs| inputs.0.retain(|input| Some(&input.0) != identity.as_ref()));
    });
}

/// Refuses a path that leads to a file that was read.
pub fn check_not_input(path: &Path) -> Result<(), FileError> {
    let Some(identity) = FileIdentity::of(path) else { return Ok(()) };
    GUARDED.with_borrow(|guarded| {
        let Some((_, name)) = guarded.iter().flat_map(|inputs| &inputs.0).find(|input| input.0 == identity) else {
            return Ok(());
        };
        let which = if name == path { "an input".to_owned() } else { format!("the input {}", name.display()) };
        Err(FileError::new(path, format!("is also {which}, which would be lost; write somewhere else")))
    })
}
