//! An amplifier behind a program: lab equipment, or someone else's model.

use std::fs::File;
use std::path::Path;
use std::process::{Command, ExitStatus, Stdio};
use std::time::Duration;

use pwdpd_model::{Amplifier, Error, Observation, Sample};

use crate::descendants;

/// Runs a command line for each transmission. `{tx}` and `{rx}` in it become the paths of two `.npy` files.
///
/// The line is split into words as a shell would, but no shell runs: a path stays one argument whatever it holds.
///
/// After a failed run, before a new try, and when it is dropped, all of this process's [`descendants`] are stopped.
pub struct CommandAmplifier {
    line: String,
    words: Vec<String>,
    time_limit: Option<Duration>,
    /// Something from a failed run could not be stopped, and may still transmit.
    has_survivors: bool,
    last_drive: Vec<Sample>,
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
        Ok(Self { line: line.to_owned(), words, time_limit, has_survivors: false, last_drive: Vec::new() })
    }

    fn run(&self, command: &mut Command) -> Result<ExitStatus, String> {
        let child = descendants::spawn(command)
            .map_err(|error| format!("could not be started: {error}; check the program's name and permissions"))?;
        let status = descendants::wait_for(child, self.time_limit)
            .map_err(|error| format!("could not be waited for: {error}"))?;
        let seconds = self.time_limit.unwrap_or_default().as_secs_f64();
        status.ok_or_else(|| format!("was stopped after {seconds} s; check the bench, or raise --plant-timeout"))
    }

    fn exchange(&self, drive: &[Sample], folder: &Path) -> Result<Vec<Sample>, String> {
        let (tx, rx) = (folder.join("tx.npy"), folder.join("rx.npy"));
        pwdpd_files::write(&tx, drive).map_err(|error| format!("could not be given its input: {error}"))?;
        let fill = |word: &String| word.replace("{tx}", &tx.to_string_lossy()).replace("{rx}", &rx.to_string_lossy());
        // Files, since a pipe would stay open for as long as anything lives that the program has started.
        let logs = ["stderr", "stdout"].map(|name| folder.join(name));
        let log = |index: usize| File::create(&logs[index]).map_err(|error| format!("has no log file: {error}"));
        let mut command = Command::new(&self.words[0]);
        command.args(self.words[1..].iter().map(fill)).stdin(Stdio::null()).stderr(log(0)?).stdout(log(1)?);
        let status = self.run(&mut command)?;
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

    fn clear_the_bench(&mut self) -> Result<(), String> {
        let survivors = descendants::stop();
        self.has_survivors = !survivors.is_empty();
        if self.has_survivors {
            let list = survivors.join(", ");
            return Err(format!("started {list}, which could not be stopped and may still transmit; stop it by hand"));
        }
        Ok(())
    }

    fn try_once(&mut self, drive: &[Sample]) -> Result<Vec<Sample>, String> {
        // The same drive again is a new try: the program ended well, but what it captured was of no use.
        if self.has_survivors || self.last_drive == drive {
            self.clear_the_bench()?;
        }
        self.last_drive = drive.to_vec();
        // The program may need its files while it cleans up.
        let folder = tempfile::tempdir().map_err(|error| format!("has no temporary folder: {error}"))?;
        self.exchange(drive, folder.path()).or_else(|problem| self.clear_the_bench().and(Err(problem)))
    }
}

impl Amplifier for CommandAmplifier {
    fn transmit(&mut self, drive: &[Sample]) -> Result<Observation, Error> {
        let observed = self.try_once(drive).map(Observation::new);
        observed.map_err(|problem| Error::Amplifier(format!("the plant command {:?} {problem}", self.line)))
    }
}

/// A run that succeeds may leave a helper for the next one, such as a connection to an instrument.
impl Drop for CommandAmplifier {
    fn drop(&mut self) {
        descendants::stop();
    }
}
