//! Closed-loop co-simulation: the bench reads its vectors from a pipe, and the amplifier is driven by what it answers.

use std::io::{BufRead, BufReader, BufWriter, Write};
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};

use pwdpd_model::Code;

use crate::{Error, tool};

pub(crate) struct Live {
    child: Child,
    input: BufWriter<ChildStdin>,
    lines: Receiver<String>,
    outputs: Vec<Code>,
    /// Every line that is not an output.
    log: String,
}

impl Live {
    /// `command` runs the bench.
    pub(crate) fn start(mut command: Command) -> Result<Self, Error> {
        command
            .args(["+vectors=/dev/stdin", "+echo"])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null());
        let mut child = command.spawn().map_err(|error| tool::not_started(&command, &error))?;
        let (input, output) = child.stdin.take().zip(child.stdout.take()).expect("both pipes were asked for");
        // A thread of its own drains the output, or the two full pipes would wait for each other.
        let (sender, lines) = channel();
        std::thread::spawn(move || {
            BufReader::new(output).lines().map_while(Result::ok).try_for_each(|line| sender.send(line))
        });
        Ok(Self { child, input: BufWriter::new(input), lines, outputs: Vec::new(), log: String::new() })
    }

    /// Closes the pipe, and waits for what the bench has to say.
    pub(crate) fn finish(self) -> Result<tool::Finished, Error> {
        let Self { mut child, input, lines, mut log, .. } = self;
        drop(input);
        log.extend(lines.iter().filter(|line| !line.starts_with("OUT ")).map(|line| line + "\n"));
        let status = child.wait().map_err(|error| Error::Tool(format!("the simulator was lost: {error}")))?;
        Ok(tool::Finished::new(status, [log.replace("/dev/stdin", "closed-loop").into_bytes(), Vec::new()]))
    }

    /// A bench that has found a mismatch closes the pipe. Its log tells why, so errors here can be ignored.
    pub(crate) fn send(&mut self, line: &str) {
        let _ = self.input.write_all(line.as_bytes());
    }

    /// Waits until there have been `total` outputs, and returns the last `count`. `None` if the bench has stopped.
    pub(crate) fn last_outputs(&mut self, total: usize, count: usize) -> Option<Vec<Code>> {
        self.input.flush().ok()?;
        while self.outputs.len() < total {
            let line = self.lines.recv().ok()?;
            match line.strip_prefix("OUT ").and_then(|hex| u32::from_str_radix(hex, 16).ok()) {
                Some(word) => self.outputs.push(Code::new(word as i16, (word >> 16) as i16)),
                None => self.log += &(line + "\n"),
            }
        }
        Some(self.outputs[total - count..total].to_vec())
    }
}
