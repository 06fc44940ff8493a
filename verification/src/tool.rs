//! Running other programs.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

use process_control::{ChildExt, Control};
use serde_json::Value;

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
    Ok(Finished::new(output.status.success(), [output.stdout, output.stderr]))
}

/// `None` if the program had to be stopped.
pub(crate) fn run_within(command: &mut Command, limit: Duration) -> Result<Option<Finished>, Error> {
    let child = command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn();
    let output =
        child.and_then(|child| child.controlled_with_output().time_limit(limit).terminate_for_timeout().wait());
    let output = output.map_err(|error| not_started(command, &error))?;
    Ok(output.map(|output| Finished::new(output.status.success(), [output.stdout, output.stderr])))
}

/// Runs a program in `work`, and reads the JSON file that it leaves there.
pub(crate) fn json_from(command: &mut Command, work: &Path, file: &str) -> Result<Value, Error> {
    run(command.current_dir(work))?.json(command, &work.join(file))
}

pub(crate) fn not_started(command: &Command, error: &std::io::Error) -> Error {
    Error::Tool(format!("{} could not be started: {error}", command.get_program().display()))
}

pub(crate) fn scratch_folder() -> Result<tempfile::TempDir, Error> {
    tempfile::tempdir().map_err(|error| Error::File(format!("no temporary folder: {error}; check TMPDIR")))
}

impl Finished {
    fn new(success: bool, printed: [Vec<u8>; 2]) -> Self {
        Self { success, text: String::from_utf8_lossy(&printed.concat()).into_owned() }
    }

    /// The file that `command` has written.
    pub(crate) fn json(&self, command: &Command, file: &Path) -> Result<Value, Error> {
        let json = std::fs::read(file).ok().and_then(|bytes| serde_json::from_slice(&bytes).ok());
        json.filter(|_| self.success)
            .ok_or_else(|| Error::Tool(format!("{} failed:\n{}", command.get_program().display(), self.tail())))
    }

    /// The last lines, where programs say why they failed.
    pub(crate) fn tail(&self) -> String {
        let lines: Vec<&str> = self.text.lines().collect();
        lines[lines.len().saturating_sub(15)..].join("\n")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_program_that_never_ends_is_stopped_and_one_that_ends_is_heard() {
        assert!(run_within(Command::new("sleep").arg("600"), Duration::from_millis(10)).unwrap().is_none());
        let finished = run_within(Command::new("echo").arg("done"), Duration::from_secs(600)).unwrap().unwrap();
        assert_eq!((finished.success, finished.text.as_str()), (true, "done\n"));
    }
}
