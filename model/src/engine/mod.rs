//! The LMS engine, exactly as the core computes it.
//!
//! The datapath records a block, finds its error `e`, and works out `ζ = W (Ψᴴe / N + λ(Γ - Γ₀))` and
//! `Γ -= μ Wᴴζ`. The supervisor aligns the feedback first, decides whether the block can be trusted, and picks `μ`.

mod antennas;
mod basis;
mod cost;
mod datapath;
mod event;
pub mod formats;
mod layout;
mod passes;
mod plan;
mod port;
mod power_up;
mod recording;
pub mod reference;
pub mod schedule;
mod sizing;
pub mod supervisor;
mod task;
pub mod timing;
mod whitening;

use antennas::Switch;
pub use cost::Recorder;
use datapath::EngineDatapath;
pub use datapath::{Ending, EngineState, StoredSet};
pub use event::Event;
pub use layout::{Adapted, WhiteningLayout};
pub use passes::Appointment;
pub use plan::EnginePlan;
pub use port::{Coding, Port, PortCodes, PortWidths, Writer};
pub use power_up::{equaliser_codes, feedback_codes};
pub use recording::{Beat, Recording};
use supervisor::Memory;
pub use task::Task;
pub use whitening::Whitening;

use crate::stages::correction::{Bank, Correction};

/// The engine's registers, and what it remembers between blocks.
#[derive(Clone)]
pub struct Engine {
    correction: Correction,
    /// What it was built with.
    pub plan: EnginePlan,
    /// Registers and coefficients. Ports are written through [`Self::write`].
    pub state: EngineState,
    memory: Memory,
    switch: Switch,
}

impl Engine {
    /// The engine at power-up.
    pub fn new(correction: &Correction, plan: &EnginePlan) -> Self {
        let mut state = EngineState {
            antenna: 0,
            ports: plan.ports.clone(),
            equaliser: plan.equaliser.clone(),
            whitening: plan.whitening.clone(),
            sets: plan.banks.iter().cloned().map(StoredSet::new).collect(),
            other_set: None,
            status: 0,
            blocks: 0,
            updates: 0,
            replayed: 0,
        };
        state.ports[Port::HostWroteFeedback] = 1;
        let (memory, switch) = (Memory::new(plan), Switch::new(&state, plan.antennas));
        Self { correction: correction.clone(), plan: plan.clone(), state, memory, switch }
    }

    /// What a register holds.
    pub fn read(&self, port: Port) -> i64 {
        self.state.ports[port]
    }

    /// Writes a register as the host does.
    pub fn write(&mut self, port: Port, code: i64) {
        self.state.ports[port] = self.plan.coding(port).wrapped(code);
        if port.writer() == Writer::Both {
            self.state.ports[Port::HostWroteFeedback] = 1;
        }
        if port == Port::Threshold {
            self.state.sets.iter_mut().for_each(|set| set.is_committed = true);
        }
    }

    /// Replaces the coefficients of a set as the host does. It counts over all antennas.
    pub fn commit(&mut self, set: usize, bank: Bank) {
        self.state.sets[set].commit(bank);
    }

    /// The set that the next block starts with, if a beat of it comes within `BLOCK_LENGTH` beats. Beams that hop take turns.
    pub fn awaited_set(&self) -> Option<usize> {
        let keeps_turn = self.read(Port::KeepsTurn) != 0;
        self.state
            .other_set
            .map(|other| if keeps_turn { self.read(Port::BlockSet) as usize % self.plan.sets } else { other })
    }

    /// The input samples that the next block takes.
    pub fn inputs_needed(&self) -> usize {
        self.plan.beats(self.read(Port::BlockLength) as usize + self.plan.input_margin()) * self.plan.lanes
    }

    /// The observed samples that it takes.
    pub fn observations_needed(&self) -> usize {
        let recorded =
            (self.read(Port::BlockLength) + self.read(Port::DelayRange)) as usize + self.plan.observed_margin();
        let (mut state, nothing) = (self.state.clone(), Recording::default());
        let idle = EngineDatapath::new(&self.correction, &self.plan, &mut state, &nothing, Ending::Frozen);
        supervisor::window_start(idle) / self.plan.receiver.decimation
            + self.plan.observed_beats(recorded) * self.plan.lanes
    }

    /// Records a block for the host to read, and learns nothing from it.
    pub fn capture(&mut self, recording: &Recording) {
        self.state.ports[Port::Capturing] = 1;
        self.adapt(recording, Ending::Whole);
        self.state.ports[Port::Capturing] = 0;
    }

    /// Learns from one block, or deals with the way that its recording was cut short.
    pub fn adapt(&mut self, recording: &Recording, ending: Ending) {
        let (antenna, set) = (self.state.antenna, self.state.set_of(&self.plan, recording));
        let datapath = EngineDatapath::new(&self.correction, &self.plan, &mut self.state, recording, ending);
        self.memory.supervise(datapath, antenna, set);
    }
}
