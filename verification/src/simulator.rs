//! Building and running the test bench.

use std::fmt;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

use crate::folder::{self, Folder};
use crate::{Error, live, tool};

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

/// Simulates the RTL in `folder`, as it is on disk, against all its vectors.
///
/// A core with an engine also runs in a closed loop with a simulated amplifier. Nothing is written to the folder.
pub fn verify(folder: &Path, simulator: Simulator) -> Result<Verdict, Error> {
    simulate(folder, simulator, true)
}

/// The same without the closed loop.
#[doc(hidden)]
pub fn play_vectors(folder: &Path, simulator: Simulator) -> Result<Verdict, Error> {
    simulate(folder, simulator, false)
}

fn simulate(folder: &Path, simulator: Simulator, close_loop: bool) -> Result<Verdict, Error> {
    let folder = Folder::open(folder)?;
    let vector_files = folder.vector_files()?;
    let bench = match Bench::build(&folder, simulator)? {
        Ok(bench) => bench,
        Err(complaint) => return Ok(Verdict::Mismatch(complaint)),
    };
    let played = read_verdict(&tool::run(&mut bench.command())?, vector_files.len());
    Ok(match played {
        Verdict::Match { samples } if close_loop && !folder.manifest.engine.is_null() => {
            match live::close_loop(&bench, &folder.predistorter()?)? {
                Verdict::Match { samples: more } => Verdict::Match { samples: samples + more },
                mismatch => mismatch,
            }
        }
        verdict => verdict,
    })
}

/// A compiled test bench.
pub struct Bench {
    simulator: Simulator,
    folder: PathBuf,
    build: TempDir,
}

impl Bench {
    /// The inner error is the compiler's complaint about the sources.
    pub fn build(folder: &Folder, simulator: Simulator) -> Result<Result<Self, String>, Error> {
        if let Some((program, package)) = simulator.missing() {
            let remedy = format!("on Debian, `apt-get install {package}`");
            return Err(Error::MissingTool(format!("{simulator} needs `{program}`, which was not found; {remedy}")));
        }
        let build = tool::scratch_folder()?;
        let top = format!("{}_tb", folder.manifest.module);
        let mut command;
        if simulator == Simulator::Verilator {
            let has_tables = folder.manifest.files.keys().any(|file| file.ends_with("_shapes.mem"));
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

    pub fn command(&self) -> Command {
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
