//! Building and running the test bench.

use std::fmt;
use std::path::PathBuf;
use std::process::Command;

use pwdpd_codegen::folder::{self, Folder};
use tempfile::TempDir;

use crate::{Error, tool};

/// A Verilog simulator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Simulator {
    /// Verilator 5 or later: slow to build, fast to run.
    Verilator,
    /// Icarus Verilog: slower, but it sees X.
    Icarus,
}

/// Whether a core equals its model.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// Every output and every register read was as expected.
    Match {
        /// How many output samples were compared.
        samples: u64,
    },
    /// The first difference, or why the RTL did not compile.
    Mismatch(String),
}

impl Simulator {
    /// The first simulator that is installed, Verilator before Icarus.
    pub fn find() -> Result<Self, Error> {
        let none = "no Verilog simulator was found; install one, on Debian with `apt-get install verilator iverilog`";
        [Self::Verilator, Self::Icarus]
            .into_iter()
            .find(|simulator| simulator.missing().is_none())
            .ok_or(Error::MissingTool(none.to_owned()))
    }

    /// The first program that this simulator needs and lacks, with its Debian package.
    fn missing(self) -> Option<(&'static str, &'static str)> {
        let needed: &[_] = match self {
            Self::Verilator => &[("verilator", "verilator"), ("make", "make"), ("c++", "g++")],
            Self::Icarus => &[("iverilog", "iverilog"), ("vvp", "iverilog")],
        };
        needed.iter().copied().find(|(program, _)| tool::locate(program).is_none())
    }
}

impl fmt::Display for Simulator {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(if *self == Self::Verilator { "Verilator" } else { "Icarus Verilog" })
    }
}

/// A compiled test bench.
pub(crate) struct TestBench {
    simulator: Simulator,
    folder: PathBuf,
    build: TempDir,
}

impl TestBench {
    /// The inner error is the compiler's complaint about the sources.
    pub(crate) fn build(folder: &Folder, simulator: Simulator) -> Result<Result<Self, String>, Error> {
        if let Some((program, package)) = simulator.missing() {
            let remedy = format!("on Debian, `apt-get install {package}`");
            return Err(Error::MissingTool(format!("{simulator} needs `{program}`, which was not found; {remedy}")));
        }
        let build = tool::scratch_folder()?;
        let top = format!("{}_tb", folder.manifest.module);
        let mut command;
        if simulator == Simulator::Verilator {
            let has_tables = folder.manifest.files.keys().any(|file| file.ends_with("_table_builder.v"));
            let optimisation = if folder.manifest.engine.is_null() && !has_tables {
                "OPT_FAST=-O0 OPT_GLOBAL=-O0"
            } else {
                "OPT_FAST=-Og OPT_GLOBAL=-O0"
            };
            command = Command::new("verilator");
            // Registers start at random values, as a stand-in for X. Only engines and tables run long enough to optimise for.
            command.args(["--binary", "-j", "0", "-Wno-fatal", "--x-initial", "unique", "--x-assign", "unique"]);
            command.args(["-MAKEFLAGS", optimisation, "-o", "bench", "--top-module", &top, "--Mdir"]);
            command.arg(build.path());
        } else {
            command = Command::new("iverilog");
            command.args(["-g2005", "-s", &top, "-o"]).arg(build.path().join("bench"));
        }
        command.args(folder::verilog_files(&folder.path, "tb")?).args(folder::verilog_files(&folder.path, "rtl")?);
        let compiled = tool::run(command.current_dir(&folder.path))?;
        if !compiled.success {
            return Ok(Err(format!("{simulator} cannot compile the core:\n{}", compiled.tail())));
        }
        Ok(Ok(Self { simulator, folder: folder.path.clone(), build }))
    }

    pub(crate) fn command(&self) -> Command {
        let bench = self.build.path().join("bench");
        let mut command;
        if self.simulator == Simulator::Verilator {
            command = Command::new(bench);
            command.args(["+verilator+rand+reset+2", "+verilator+seed+1"]);
        } else {
            command = Command::new("vvp");
            command.arg("-n").arg(bench);
        }
        command.current_dir(&self.folder);
        command
    }
}

/// Only a bench that says PASS for each of its `files`, then DONE, and exits cleanly has passed.
pub(crate) fn read_verdict(run: &tool::Finished, files: usize) -> Verdict {
    let after = |word: &'static str| run.text.lines().filter_map(move |line| line.strip_prefix(word));
    let passes: Vec<u64> =
        after("PASS ").filter_map(|rest| rest.split_whitespace().nth_back(1)?.parse().ok()).collect();
    match after("FAIL ").next() {
        Some(failure) => Verdict::Mismatch(failure.to_owned()),
        None if run.success && passes.len() == files && after("DONE").next().is_some() => {
            Verdict::Match { samples: passes.iter().sum() }
        }
        None => Verdict::Mismatch(format!("the simulation ended without a verdict:\n{}", run.tail())),
    }
}
