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
use variables::{ForSet, Shared, Supervisor};

use super::datapath::EngineDatapath;

/// What the supervisor remembers between blocks.
#[derive(Clone)]
pub(super) struct Memory {
    /// `None` until the first block.
    shared: Option<Shared>,
    sets: Vec<ForSet>,
}

impl Memory {
    pub(super) fn new(sets: usize) -> Self {
        Self { shared: None, sets: vec![ForSet::default(); sets] }
    }

    /// Runs the program for one block.
    pub(super) fn supervise(&mut self, datapath: EngineDatapath, set: usize) {
        let mut supervisor = Supervisor::new(datapath);
        match self.shared {
            Some(shared) => supervisor.shared = shared,
            None => supervisor.power_up(),
        }
        supervisor.set = self.sets[set];
        supervisor.one_block();
        (self.shared, self.sets[set]) = (Some(supervisor.shared), supervisor.set);
    }
}

/// The observed samples that will pass before the next recording starts.
pub(super) fn window_start(datapath: EngineDatapath) -> usize {
    Supervisor::new(datapath).window_start().code(0) as usize
}
