//! The simulators, and what is asked of each.

mod icarus;
mod verilator;

use std::fmt;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::{Error, tool};

/// A Verilog simulator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Simulator {
    /// Verilator 5 or later: slow to build, fast to run.
    Verilator,
    /// Icarus Verilog: slower, but it sees X.
    Icarus,
    /// The first of these that turns out to work.
    Any,
}

/// A test bench to compile.
pub(crate) struct Sources {
    /// Where it is compiled and run.
    pub folder: PathBuf,
    pub files: Vec<PathBuf>,
    pub top: String,
    /// Whether optimising it pays.
    pub runs_long: bool,
}

/// The programs of one simulator. Each `Error` is a fault of theirs.
pub(crate) trait Backend {
    fn simulator(&self) -> Simulator;

    /// The program that shows it to be installed, which is also its Debian package.
    fn program(&self) -> &'static str;

    /// Finds what can be found without compiling anything.
    fn check(&self) -> Result<(), Error>;

    /// Builds `bench` in `build`. The result is that of the step which reads the Verilog.
    fn compile(&self, sources: &Sources, build: &Path) -> Result<tool::Finished, Error>;

    fn command(&self, bench: &Path) -> Command;

    /// `printed` is what it said as it failed.
    fn broken(&self, symptom: &str, printed: &str) -> Error {
        let (simulator, package) = (self.simulator(), self.program());
        Error::Tool(format!(
            "{simulator} does not work here, which is no fault of the core: {symptom}; \
             install it anew, on Debian with `apt-get install --reinstall {package}`{}",
            quoted(printed)
        ))
    }
}

/// The end of a message, with what a program printed.
fn quoted(printed: &str) -> String {
    if printed.is_empty() { String::new() } else { format!(". It printed:\n{printed}") }
}

fn require(simulator: Simulator, program: &str, package: &str) -> Result<(), Error> {
    let remedy = format!("on Debian, `apt-get install {package}`");
    let missing = || Error::MissingTool(format!("{simulator} needs `{program}`, which was not found; {remedy}"));
    which::which(program).map(drop).map_err(|_| missing())
}

impl Simulator {
    /// The first simulator that is installed and not too old, Verilator before Icarus.
    pub fn find() -> Result<Self, Error> {
        Self::Any.first_to_work(|backend| Ok(backend.simulator())).map(|(simulator, _)| simulator)
    }

    /// The result of `work` on the first simulator whose programs do not fail it, and the faults of those before.
    pub(crate) fn first_to_work<T>(
        self,
        work: impl Fn(&'static dyn Backend) -> Result<T, Error>,
    ) -> Result<(T, Vec<Error>), Error> {
        let backends: [&'static dyn Backend; 2] = [&verilator::Verilator, &icarus::Icarus];
        let is_wanted = |backend: &&dyn Backend| match self {
            Self::Any => which::which(backend.program()).is_ok(),
            named => backend.simulator() == named,
        };
        let mut faults = Vec::new();
        for backend in backends.into_iter().filter(is_wanted) {
            match backend.check().and_then(|()| work(backend)) {
                Err(fault @ (Error::MissingTool(_) | Error::Tool(_))) => faults.push(fault),
                result => return result.map(|result| (result, faults)),
            }
        }
        let none = "no Verilog simulator was found; install one, on Debian with `apt-get install verilator iverilog`";
        let both = |first: Error, second: Error| Error::Tool(format!("{first}\n{second}"));
        Err(faults.into_iter().reduce(both).unwrap_or(Error::MissingTool(none.to_owned())))
    }
}

impl fmt::Display for Simulator {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::Verilator => "Verilator",
            Self::Icarus => "Icarus Verilog",
            Self::Any => "Verilator or Icarus Verilog",
        })
    }
}
