//! What can go wrong in the model.

/// A reason why a predistorter could not be learned, read or planned.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A design key has a value that cannot work.
    #[error("{key}: {problem}")]
    #[non_exhaustive]
    Setting {
        /// The key, such as `basis.order`.
        key: String,
        /// What is wrong, and what would be right.
        problem: String,
    },
    /// The samples cannot be learned from.
    #[error("{0}")]
    Signal(String),
    /// The amplifier did not answer.
    #[error("{0}")]
    Amplifier(String),
}

impl Error {
    /// An [`Error::Setting`].
    #[cfg_attr(doc, doc(hidden))]
    pub fn setting(key: &str, problem: impl Into<String>) -> Self {
        Self::Setting { key: key.to_owned(), problem: problem.into() }
    }
}
