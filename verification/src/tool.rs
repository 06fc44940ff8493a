//! Running other programs.

use std::path::PathBuf;
use std::process::{Command, Stdio};

use crate::Error;

/// Where the shell would find `program`.
pub(crate) fn locate(program: &str) -> Option<PathBuf> {
    let file = format!("{program}{}", std::env::consts::EXE_SUFFIX);
    std::env::split_paths(&std::env::var_os("PATH")?).map(|folder| folder.join(&file)).find(|path| path.is_file())
}

pub(crate) struct Finished {
    pub success: bool,
    /// Standard output, then standard error.
    pub text: String,
}

pub(crate) fn run(command: &mut Command) -> Result<Finished, Error> {
    let output = command.stdin(Stdio::null()).output().map_err(|error| not_started(command, &error))?;
    let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    Ok(Finished { success: output.status.success(), text })
}

pub(crate) fn not_started(command: &Command, error: &std::io::Error) -> Error {
    Error::Tool(format!("{} could not be started: {error}", command.get_program().display()))
}

pub(crate) fn scratch_folder() -> Result<tempfile::TempDir, Error> {
    tempfile::tempdir().map_err(|error| Error::File(format!("no temporary folder: {error}; check TMPDIR")))
}

impl Finished {
    /// The last lines, where programs say why they failed.
    pub(crate) fn tail(&self) -> String {
        let lines: Vec<&str> = self.text.lines().collect();
        lines[lines.len().saturating_sub(15)..].join("\n")
    }
}
