//! The supervisor: it aligns the feedback, decides whether a block can be trusted, and picks the step.
//!
//! Its work is a few hundred operations a block, so the core does them one after the other. The
//! files in `program/` are both the model and the source of the core's microcode, which `pwdpd-codegen` translates
//! from their text. They therefore keep to a small part of Rust: see `docs/architecture.md`.

mod program;
mod real;
mod sizes;
mod states;
mod variables;

pub use program::SOURCES;
pub use real::{QUOTIENT_BITS, REAL, Real, real};
pub use sizes::MemorySizes;
use variables::{ForAntenna, ForSet, Shared, Supervisor};

use super::EnginePlan;
use super::datapath::EngineDatapath;

/// What the supervisor remembers between blocks.
#[derive(Clone)]
pub(super) struct Memory {
    /// `None` until the first block.
    shared: Option<Shared>,
    antennas: Vec<ForAntenna>,
    sets: Vec<ForSet>,
}

impl Memory {
    pub(super) fn new(plan: &EnginePlan) -> Self {
        Self {
            shared: None,
            antennas: vec![ForAntenna::default(); plan.antennas],
            sets: vec![ForSet::default(); plan.stored_sets()],
        }
    }

    /// Runs the program for one block.
    pub(super) fn supervise(&mut self, datapath: EngineDatapath, antenna: usize, set: usize) {
        let mut supervisor = Supervisor::new(datapath);
        match self.shared {
            Some(shared) => supervisor.shared = shared,
            None => supervisor.power_up(),
        }
        (supervisor.antenna, supervisor.set) = (self.antennas[antenna], self.sets[set]);
        supervisor.one_block();
        (self.shared, self.antennas[antenna], self.sets[set]) =
            (Some(supervisor.shared), supervisor.antenna, supervisor.set);
    }
}

/// The shortest loop delay that the next recording will cover.
pub(super) fn window_start(datapath: EngineDatapath) -> usize {
    Supervisor::new(datapath).window_start().code(0) as usize
}
