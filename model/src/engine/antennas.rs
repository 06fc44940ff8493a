//! The antennas take turns at the observation switch. Each has its own feedback path, status and counts.

use super::{Engine, EngineState, Port, PortCodes};

/// The registers of an antenna, while the switch is at another.
#[derive(Clone)]
struct AntennaRegisters {
    ports: PortCodes,
    status: u32,
    blocks: u32,
    updates: u32,
}

#[derive(Clone)]
pub(super) struct Switch {
    waiting: Vec<AntennaRegisters>,
    /// Blocks in a row after which the antenna has kept its turn.
    extra_turns: usize,
}

impl AntennaRegisters {
    fn of(state: &EngineState) -> Self {
        Self { ports: state.ports.clone(), status: state.status, blocks: state.blocks, updates: state.updates }
    }
}

impl Switch {
    pub(super) fn new(power_up: &EngineState, antennas: usize) -> Self {
        Self { waiting: vec![AntennaRegisters::of(power_up); antennas], extra_turns: 0 }
    }
}

impl Engine {
    /// Moves the switch, as a write to `ANTENNA` does while the engine is frozen. The registers are then that antenna's.
    pub fn switch_to(&mut self, antenna: usize) {
        let (state, switch) = (&mut self.state, &mut self.switch);
        switch.waiting[state.antenna] = AntennaRegisters::of(state);
        let AntennaRegisters { ports, status, blocks, updates } = &switch.waiting[antenna];
        Port::ALL.iter().filter(|port| port.is_for_antenna()).for_each(|&port| state.ports[port] = ports[port]);
        (state.antenna, state.status, state.blocks, state.updates) = (antenna, *status, *blocks, *updates);
        switch.extra_turns = 0;
    }

    /// The antenna that a running engine goes on to after a block. `None` if it stays, which it does while beams hop,
    /// for as many blocks as there are sets.
    pub fn pass_the_turn(&mut self) -> Option<usize> {
        self.switch.extra_turns += 1;
        let stays = self.state.other_set.is_some() && self.switch.extra_turns < self.plan.sets;
        (!stays && self.plan.antennas > 1).then(|| (self.state.antenna + 1) % self.plan.antennas)
    }
}
