//! Choosing a simulator by name, and holding a core to its model with it.

use std::path::Path;
use std::str::FromStr;

use clap::ValueEnum;
use pwdpd_verification::{Examination, Simulator, Verdict, examine};

use crate::failure::Failure;

/// A simulator, as users name it.
#[derive(Clone, Copy, ValueEnum)]
pub enum SimulatorName {
    /// Verilator 5 or later
    Verilator,
    /// Icarus Verilog
    Icarus,
}

impl SimulatorName {
    /// The simulator that is named, or else whichever works.
    pub fn or_any(name: Option<Self>) -> Simulator {
        match name {
            Some(Self::Verilator) => Simulator::Verilator,
            Some(Self::Icarus) => Simulator::Icarus,
            None => Simulator::Any,
        }
    }
}

impl FromStr for SimulatorName {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        ValueEnum::from_str(name, false)
            .map_err(|_| format!("the simulator {name:?} is unknown; take verilator or icarus"))
    }
}

/// A core that equals its model.
pub struct Verified {
    /// How many were compared.
    pub samples: u64,
    /// The one that ran.
    pub simulator: Simulator,
    /// Which files were edited, and why another simulator was passed over.
    pub warnings: Vec<String>,
}

/// Holds the core in `folder` to its model. Any difference is a failed check.
pub fn verified(folder: &Path, simulator: Simulator) -> Result<Verified, Failure> {
    let Examination { verdict, simulator, notes, .. } = examine(folder, simulator)?;
    match verdict {
        Verdict::Match { samples } => Ok(Verified { samples, simulator, warnings: notes }),
        Verdict::Mismatch(difference) => {
            let lines = notes.iter().map(|note| format!("\nNote: {note}.")).collect::<String>();
            Err(Failure::Check(format!("the core differs from the model: {difference}{lines}")))
        }
    }
}
