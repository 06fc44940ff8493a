//! What can keep a core from being written, verified or synthesized.

use pwdpd_files::FileError;

/// A reason why there is no verdict. A core that differs from the model is a [`crate::Verdict`], not an error.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file could not be read or written.
    #[error("{0}")]
    File(String),
    /// A program that the work needs is not installed, or is too old.
    #[error("{0}")]
    MissingTool(String),
    /// Such a program failed.
    #[error("{0}")]
    Tool(String),
    /// The core does not fit the part.
    #[error("{0}")]
    TooLarge(String),
}

impl From<FileError> for Error {
    fn from(error: FileError) -> Self {
        Self::File(error.to_string())
    }
}
