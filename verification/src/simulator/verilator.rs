//! Verilator turns the Verilog into C++, which `make` then compiles. Only the first step can find fault with a core.

use std::path::Path;
use std::process::Command;

use super::{Backend, Simulator, Sources, quoted, require};
use crate::{Error, tool};

/// The first that can run a test bench with delays.
const OLDEST_VERSION: u32 = 5;
const MAKEFILE: &str = "Vbench.mk";

pub(super) struct Verilator;

impl Backend for Verilator {
    fn simulator(&self) -> Simulator {
        Simulator::Verilator
    }

    fn program(&self) -> &'static str {
        "verilator"
    }

    fn check(&self) -> Result<(), Error> {
        require(Simulator::Verilator, "verilator", "verilator")?;
        let answer = tool::run(Command::new("verilator").arg("--version"))?;
        if !answer.success {
            return Err(self.broken("`verilator --version` fails", &answer.tail()));
        }
        let version = answer.text.split_whitespace().nth(1).unwrap_or_default();
        if version.split('.').next().and_then(|major| major.parse().ok()).is_some_and(|n: u32| n < OLDEST_VERSION) {
            return Err(Error::MissingTool(format!(
                "Verilator {version} is too old; install Verilator {OLDEST_VERSION} or later, or use Icarus Verilog"
            )));
        }
        require(Simulator::Verilator, &make_program(), "make")
    }

    fn compile(&self, sources: &Sources, build: &Path) -> Result<tool::Finished, Error> {
        let mut command = Command::new("verilator");
        command.args(["--cc", "--exe", "--main", "--timing", "-Wno-fatal", "--prefix", "Vbench", "-o", "bench"]);
        // Registers start at random values, as a stand-in for X.
        command.args(["--x-initial", "unique", "--x-assign", "unique", "--top-module", &sources.top, "--Mdir"]);
        let translated = tool::run(command.arg(build).args(&sources.files).current_dir(&sources.folder))?;
        if translated.success {
            if !build.join(MAKEFILE).is_file() {
                return Err(self.broken("it writes no C++", &translated.tail()));
            }
            compile_cpp(build, sources.runs_long)?;
        }
        Ok(translated)
    }

    fn command(&self, bench: &Path) -> Command {
        let mut command = Command::new(bench);
        command.args(["+verilator+rand+reset+2", "+verilator+seed+1"]);
        command
    }
}

/// The one that Verilator itself would call.
fn make_program() -> String {
    std::env::var("MAKE").unwrap_or("make".to_owned())
}

fn make(build: &Path, arguments: &[&str]) -> Result<tool::Finished, Error> {
    let mut command = Command::new(make_program());
    tool::run(command.args(["-s", "--no-print-directory", "-f", MAKEFILE]).args(arguments).current_dir(build))
}

fn compile_cpp(build: &Path, runs_long: bool) -> Result<(), Error> {
    let jobs = format!("-j{}", std::thread::available_parallelism().map_or(1, usize::from));
    let made = make(build, &[&jobs, if runs_long { "OPT_FAST=-Og" } else { "OPT_FAST=-O0" }, "OPT_GLOBAL=-O0"])?;
    if made.success && build.join("bench").with_extension(std::env::consts::EXE_EXTENSION).is_file() {
        return Ok(());
    }
    let compiler = compiler(build);
    if let Some(compiler) = compiler.as_ref().filter(|compiler| which::which(compiler).is_err()) {
        return Err(Error::MissingTool(format!(
            "Verilator needs the C++ compiler `{compiler}`, which was not found; on Debian, `apt-get install g++`"
        )));
    }
    let culprit = compiler.map_or("`make`".to_owned(), |compiler| format!("`make` with the C++ compiler `{compiler}`"));
    Err(Error::Tool(format!(
        "{culprit} cannot build Verilator's C++, which is no fault of the core; it needs GNU make and a compiler with \
         C++20 coroutines, on Debian `apt-get install make g++`, and free memory and disk space{}",
        quoted(&made.tail())
    )))
}

/// It was chosen when Verilator was built, and only the makefile knows it.
fn compiler(build: &Path) -> Option<String> {
    std::fs::write(build.join("question.mk"), "$(info $(CXX))\nquestion: ;\n").ok()?;
    let answer = make(build, &["-f", "question.mk", "question"]).ok().filter(|answer| answer.success)?;
    answer.text.split_whitespace().next().map(str::to_owned)
}
