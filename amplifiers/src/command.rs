//! An amplifier behind a program: lab equipment, or someone else's model.

use std::process::{Command, Stdio};

use pwdpd_model::{Amplifier, Error, Observation, Sample};

/// Runs a command line for each transmission. `{tx}` and `{rx}` in it become the paths of two `.npy` files.
///
/// The line is split into words as a shell would, but no shell runs: a path stays one argument whatever it holds.
pub struct CommandAmplifier {
    line: String,
    words: Vec<String>,
}

impl CommandAmplifier {
    /// Refuses a line that lacks `{tx}` or `{rx}`, or that needs a shell.
    pub fn new(line: &str) -> Result<Self, Error> {
        let refuse = |problem: String| Error::Amplifier(format!("--plant-command {line:?}: {problem}"));
        let words = shell_words::split(line).map_err(|error| refuse(format!("{error}; check its quotes")))?;
        if let Some(missing) = ["{tx}", "{rx}"].into_iter().find(|mark| !words.iter().any(|word| word.contains(mark))) {
            return Err(refuse(format!("{missing} is missing; write it as 'PROGRAM {{tx}} {{rx}}'")));
        }
        if let Some(operator) = words.iter().find(|word| ["&&", "||", "|", ";", ">", "<"].contains(&word.as_str())) {
            return Err(refuse(format!("`{operator}` needs a shell, and none is started; put the steps in a script")));
        }
        Ok(Self { line: line.to_owned(), words })
    }

    fn exchange(&self, drive: &[Sample]) -> Result<Vec<Sample>, String> {
        let folder = tempfile::tempdir().map_err(|error| format!("has no temporary folder: {error}"))?;
        let (tx, rx) = (folder.path().join("tx.npy"), folder.path().join("rx.npy"));
        pwdpd_files::write(&tx, drive).map_err(|error| format!("could not be given its input: {error}"))?;
        let fill = |word: &String| word.replace("{tx}", &tx.to_string_lossy()).replace("{rx}", &rx.to_string_lossy());
        let finished = Command::new(&self.words[0])
            .args(self.words[1..].iter().map(fill))
            .stdin(Stdio::null())
            .output()
            .map_err(|error| format!("could not be started: {error}; check the program's name and permissions"))?;
        if !finished.status.success() {
            let said =
                String::from_utf8_lossy(if finished.stderr.is_empty() { &finished.stdout } else { &finished.stderr });
            let lines: Vec<&str> = said.lines().collect();
            let tail = lines[lines.len().saturating_sub(12)..].join("\n  ");
            return Err(format!("failed ({}); run it by hand to find out why\n  {tail}", finished.status)
                .trim_end()
                .to_owned());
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
