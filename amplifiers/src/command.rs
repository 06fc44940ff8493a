//! An amplifier behind a program: lab equipment, or someone else's model.

use std::fs::File;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::Duration;

use pwdpd_model::{Amplifier, Error, Observation, Sample};

use crate::wait_within;

/// Runs a command line for each transmission. `{tx}` and `{rx}` in it become the paths of two `.npy` files.
///
/// The line is split into words as a shell would, but no shell runs: a path stays one argument whatever it holds.
pub struct CommandAmplifier {
    line: String,
    words: Vec<String>,
    time_limit: Option<Duration>,
}

impl CommandAmplifier {
    /// Refuses a line that lacks `{tx}` or `{rx}`, or that needs a shell. A run longer than `time_limit` is stopped.
    pub fn new(line: &str, time_limit: Option<Duration>) -> Result<Self, Error> {
        let refuse = |problem: String| Error::Amplifier(format!("--plant-command {line:?}: {problem}"));
        let words = shell_words::split(line).map_err(|error| refuse(format!("{error}; check its quotes")))?;
        if let Some(missing) = ["{tx}", "{rx}"].into_iter().find(|mark| !words.iter().any(|word| word.contains(mark))) {
            return Err(refuse(format!("{missing} is missing; write it as 'PROGRAM {{tx}} {{rx}}'")));
        }
        if let Some(operator) = words.iter().find(|word| ["&&", "||", "|", ";", ">", "<"].contains(&word.as_str())) {
            return Err(refuse(format!("`{operator}` needs a shell, and none is started; put the steps in a script")));
        }
        Ok(Self { line: line.to_owned(), words, time_limit })
    }

    fn wait_for(&self, child: Child) -> Result<ExitStatus, String> {
        let status =
            wait_within(child, self.time_limit).map_err(|error| format!("could not be waited for: {error}"))?;
        let seconds = self.time_limit.unwrap_or_default().as_secs_f64();
        status.ok_or_else(|| format!("was stopped after {seconds} s; check the bench, or raise --plant-timeout"))
    }

    fn exchange(&self, drive: &[Sample]) -> Result<Vec<Sample>, String> {
        let folder = tempfile::tempdir().map_err(|error| format!("has no temporary folder: {error}"))?;
        let (tx, rx) = (folder.path().join("tx.npy"), folder.path().join("rx.npy"));
        pwdpd_files::write(&tx, drive).map_err(|error| format!("could not be given its input: {error}"))?;
        let fill = |word: &String| word.replace("{tx}", &tx.to_string_lossy()).replace("{rx}", &rx.to_string_lossy());
        // Files, since a pipe would stay open for as long as anything lives that the program has started.
        let logs = ["stderr", "stdout"].map(|name| folder.path().join(name));
        let log = |index: usize| File::create(&logs[index]).map_err(|error| format!("has no log file: {error}"));
        let child = Command::new(&self.words[0])
            .args(self.words[1..].iter().map(fill))
            .stdin(Stdio::null())
            .stderr(log(0)?)
            .stdout(log(1)?)
            .spawn()
            .map_err(|error| format!("could not be started: {error}; check the program's name and permissions"))?;
        let status = self.wait_for(child)?;
        if !status.success() {
            let said = logs.iter().filter_map(|log| std::fs::read(log).ok()).find(|bytes| !bytes.is_empty());
            let said = String::from_utf8_lossy(said.as_deref().unwrap_or_default());
            let lines: Vec<&str> = said.lines().collect();
            let tail = lines[lines.len().saturating_sub(12)..].join("\n  ");
            return Err(format!("failed ({status}); run it by hand to find out why\n  {tail}").trim_end().to_owned());
        }
        if !rx.exists() {
            return Err("wrote nothing to {rx}; it must save the observed samples there as .npy".to_owned());
        }
        pwdpd_files::read(&rx, pwdpd_files::Role::Output).map_err(|error| format!("wrote an unusable {{rx}}: {error}"))
    }
}

impl Amplifier for CommandAmplifier {
    fn transmit(&mut self, drive: &[Sample]) -> Result<Observation, Error> {
        let named = |problem: String| Error::Amplifier(format!("the plant command {:?} {problem}", self.line));
        self.exchange(drive).map(Observation::new).map_err(named)
    }
}
