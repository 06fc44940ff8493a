//! Choosing a simulator by name, and holding a core to its model with it.

use std::path::Path;
use std::str::FromStr;

use clap::ValueEnum;
use pwdpd_verification::{Simulator, Verdict};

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
    /// The simulator that is named, or else the first that is installed.
    pub fn or_installed(name: Option<Self>) -> Result<Simulator, pwdpd_verification::Error> {
        match name {
            Some(Self::Verilator) => Ok(Simulator::Verilator),
            Some(Self::Icarus) => Ok(Simulator::Icarus),
            None => Simulator::find(),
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

/// The number of samples on which the core in `folder` equals its model. Any difference is a failed check.
pub fn verified_samples(folder: &Path, simulator: Simulator) -> Result<u64, Failure> {
    match pwdpd_verification::verify(folder, simulator)? {
        Verdict::Match { samples } => Ok(samples),
        Verdict::Mismatch(difference) => Err(Failure::Check(format!("the core differs from the model: {difference}"))),
    }
}
