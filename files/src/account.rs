//! How a file was read, for the user to check.

/// What was taken from a file, and what became of the rest.
#[derive(Clone, Debug, Default)]
pub struct Account {
    /// The variable, columns or type, in words.
    pub taken: String,
    /// Whether that was chosen among variables or columns by their names.
    pub was_chosen: bool,
    /// Whether a type that was given decided how the numbers were read.
    pub depends_on_format: bool,
    /// What was skipped or converted.
    pub notes: Vec<String>,
    /// What the user should check.
    pub warnings: Vec<String>,
}
