//! Icarus Verilog: `iverilog` compiles, and `vvp` runs.

use std::path::Path;
use std::process::Command;

use super::{Backend, Simulator, Sources, require};
use crate::{Error, tool};

pub(super) struct Icarus;

impl Backend for Icarus {
    fn simulator(&self) -> Simulator {
        Simulator::Icarus
    }

    fn program(&self) -> &'static str {
        "iverilog"
    }

    fn check(&self) -> Result<(), Error> {
        ["iverilog", "vvp"].iter().try_for_each(|program| require(Simulator::Icarus, program, "iverilog"))
    }

    fn compile(&self, sources: &Sources, build: &Path) -> Result<tool::Finished, Error> {
        let mut command = Command::new("iverilog");
        command.args(["-g2005", "-s", &sources.top, "-o"]).arg(build.join("bench"));
        tool::run(command.args(&sources.files).current_dir(&sources.folder))
    }

    fn command(&self, bench: &Path) -> Command {
        let mut command = Command::new("vvp");
        command.arg("-n").arg(bench);
        command
    }
}
