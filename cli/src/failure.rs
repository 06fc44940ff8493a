//! The two ways in which a command can fail, and their exit statuses.

use pwdpd_files::FileError;

/// Why a command failed.
#[derive(Debug)]
pub enum Failure {
    /// The work was done, and a check on it failed.
    Check(String),
    /// The work could not be done with what was given.
    Input(String),
}

impl Failure {
    pub(crate) fn message(&self) -> &str {
        let (Self::Check(message) | Self::Input(message)) = self;
        message
    }

    pub(crate) fn report(self) -> u8 {
        let (label, message, status) = match self {
            Self::Check(message) => ("FAILED", message, 1),
            Self::Input(message) => ("error", message, 2),
        };
        eprintln!("{label}: {message}");
        status
    }
}

impl From<FileError> for Failure {
    fn from(error: FileError) -> Self {
        Self::Input(error.to_string())
    }
}

impl From<pwdpd_verification::Error> for Failure {
    fn from(error: pwdpd_verification::Error) -> Self {
        match error {
            pwdpd_verification::Error::TooLarge(message) => Self::Check(message),
            other => Self::Input(other.to_string()),
        }
    }
}
