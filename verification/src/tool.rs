//! Running other programs.

use std::path::Path;
use std::process::{Command, ExitStatus, Stdio};
use std::time::Duration;

use pwdpd_amplifiers::wait_within;
use serde_json::Value;
use tempfile::NamedTempFile;

use crate::Error;

pub(crate) struct Finished {
    pub success: bool,
    /// From outside, as when memory runs out.
    pub was_killed: bool,
    /// Standard output, then standard error.
    pub text: String,
}

pub(crate) fn run(command: &mut Command) -> Result<Finished, Error> {
    let output = command.stdin(Stdio::null()).output().map_err(|error| not_started(command, &error))?;
    Ok(Finished::new(output.status, [output.stdout, output.stderr]))
}

/// `None` if the program had to be stopped. One that is paused is waited for like any other.
pub(crate) fn run_within(command: &mut Command, limit: Duration) -> Result<Option<Finished>, Error> {
    finish_within(command, limit).map_err(|error| not_started(command, &error))
}

fn finish_within(command: &mut Command, limit: Duration) -> std::io::Result<Option<Finished>> {
    // Files take any amount of output while nothing reads them.
    let logs = [NamedTempFile::new()?, NamedTempFile::new()?];
    let child = command.stdin(Stdio::null()).stdout(logs[0].reopen()?).stderr(logs[1].reopen()?).spawn()?;
    let Some(status) = wait_within(child, Some(limit))? else { return Ok(None) };
    Ok(Some(Finished::new(status, [std::fs::read(&logs[0])?, std::fs::read(&logs[1])?])))
}

/// Runs a program in `work`, and reads the JSON file that it leaves there.
pub(crate) fn json_from(command: &mut Command, work: &Path, file: &str) -> Result<Value, Error> {
    run(command.current_dir(work))?.json(command, &work.join(file))
}

pub(crate) fn not_started(command: &Command, error: &std::io::Error) -> Error {
    Error::Tool(format!("`{}` could not be started: {error}; check its installation", command.get_program().display()))
}

pub(crate) fn scratch_folder() -> Result<tempfile::TempDir, Error> {
    tempfile::tempdir().map_err(|error| Error::File(format!("no temporary folder: {error}; check TMPDIR")))
}

#[cfg(unix)]
fn was_killed(status: ExitStatus) -> bool {
    const SIGKILL: i32 = 9;
    const SIGTERM: i32 = 15;
    matches!(std::os::unix::process::ExitStatusExt::signal(&status), Some(SIGKILL | SIGTERM))
}

#[cfg(not(unix))]
fn was_killed(_: ExitStatus) -> bool {
    false
}

impl Finished {
    pub(crate) fn new(status: ExitStatus, printed: [Vec<u8>; 2]) -> Self {
        let text = String::from_utf8_lossy(&printed.concat()).into_owned();
        Self { success: status.success(), was_killed: was_killed(status), text }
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

    #[test]
    fn a_program_that_is_paused_and_goes_on_is_heard() {
        let mut command = Command::new("sh");
        command.args(["-c", "(while sleep 0.3 && kill -CONT $$; do :; done) 2>/dev/null & kill -STOP $$; echo done"]);
        let finished = run_within(&mut command, Duration::from_secs(600)).unwrap().unwrap();
        assert_eq!((finished.success, finished.text.as_str()), (true, "done\n"));
    }
}
