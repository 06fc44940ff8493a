//! What can be wrong with a file.

use std::path::{Path, PathBuf};

/// A file that cannot be used, with the place in it and the remedy.
#[derive(Debug, thiserror::Error)]
#[error("{}: {problem}", path.display())]
pub struct FileError {
    path: PathBuf,
    problem: String,
}

impl FileError {
    /// `problem` is read after the file's name.
    pub fn new(path: &Path, problem: impl ToString) -> Self {
        Self { path: path.to_owned(), problem: problem.to_string() }
    }

    /// For a file of the user's that has the name of one that pwdpd writes into a folder.
    pub fn not_ours(path: &Path) -> Self {
        Self::new(path, "was not written by pwdpd; move it, or choose another --out")
    }
}

pub(crate) const DAMAGED: &str = "is damaged or cut short; copy or save it again";

pub(crate) fn unreadable(error: impl std::fmt::Display) -> String {
    format!("cannot be read: {error}; check the path")
}

pub(crate) fn unwritable(path: &Path) -> impl Fn(std::io::Error) -> FileError {
    move |error| FileError::new(path, format!("cannot be written: {error}"))
}

/// Names from a file, fit to be printed.
pub(crate) fn listed<T: AsRef<str>>(names: impl IntoIterator<Item = T>) -> String {
    const MOST_LISTED: usize = 24;
    let mut names = names.into_iter();
    let mut shown: Vec<String> = names.by_ref().take(MOST_LISTED).map(|name| quoted(name.as_ref())).collect();
    shown.extend(names.next().map(|_| "more".to_owned()));
    if shown.is_empty() { "no numbers".to_owned() } else { shown.join(", ") }
}

/// Text from a file, cut short and with nothing in it that a terminal would obey.
pub(crate) fn quoted(text: &str) -> String {
    format!("`{}`", text.chars().take(80).map(|c| if c.is_control() { ' ' } else { c }).collect::<String>())
}
