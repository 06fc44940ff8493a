//! The paths between a core's clocks, as the timing constraints name them.

use crate::view::Core;

/// A signal that passes a synchroniser, and the data whose arrival it announces. Registers are given by their paths
/// under the top module.
pub(crate) struct Crossing {
    pub what: &'static str,
    pub signal: &'static str,
    /// Its first stage.
    pub synchroniser: &'static str,
    pub is_gray: bool,
    pub data: &'static [&'static str],
    /// They take the data, two of their clocks after the synchroniser has taken the signal.
    pub takers: &'static [&'static str],
}

impl Crossing {
    /// The registers of the clock that it leaves.
    pub(crate) fn starts(&self) -> Vec<&'static str> {
        [&[self.signal], self.data].concat()
    }

    /// The registers of the clock that it enters.
    pub(crate) fn ends(&self) -> Vec<&'static str> {
        [&[self.synchroniser], self.takers].concat()
    }
}

const REQUEST: Crossing = Crossing {
    what: "A register access, from s_axil_aclk to aclk",
    signal: "bus_crossing/launch_request",
    synchroniser: "bus_crossing/see_request/unsettled",
    is_gray: false,
    data: &[
        "bus_crossing/launch_address",
        "bus_crossing/launch_write_data",
        "bus_crossing/launch_writing",
        "bus_crossing/launch_whole",
    ],
    takers: &["bus_crossing/address", "bus_crossing/write_data", "bus_crossing/write", "bus_crossing/launch_refused"],
};

const ANSWER: Crossing = Crossing {
    what: "Its answer, from aclk to s_axil_aclk",
    signal: "bus_crossing/launch_answer",
    synchroniser: "bus_crossing/see_answer/unsettled",
    is_gray: false,
    data: &["bus_crossing/launch_read_data", "bus_crossing/launch_refused"],
    takers: &["bus_crossing/rdata", "bus_crossing/refused"],
};

const INTERRUPT: Crossing = Crossing {
    what: "The interrupt, from aclk to s_axil_aclk",
    signal: "registers/launch_irq",
    synchroniser: "see_irq/unsettled",
    is_gray: false,
    data: &[],
    takers: &[],
};

const WRITTEN: Crossing = Crossing {
    what: "The observed beats and their Gray count, from s_axis_obs_aclk to aclk",
    signal: "stream_crossing/launch_written",
    synchroniser: "stream_crossing/see_written/unsettled",
    is_gray: true,
    data: &["stream_crossing/launch_beats"],
    takers: &["stream_crossing/landed_beat"],
};

const READ: Crossing = Crossing {
    what: "The Gray count of the beats that were read, from aclk to s_axis_obs_aclk",
    signal: "stream_crossing/launch_read",
    synchroniser: "stream_crossing/see_read/unsettled",
    is_gray: true,
    data: &[],
    takers: &[],
};

/// A register's path as a pattern. Quartus Standard puts each instance's module before its name, and Pro does not.
pub(crate) fn in_quartus(path: &str) -> String {
    let (instances, register) = path.rsplit_once('/').expect("every register is in some instance");
    format!("{}|{register}", instances.replace('/', "|*"))
}

/// Of a core with separate clocks.
pub(crate) fn all(core: &Core) -> Vec<Crossing> {
    let mut crossings = vec![REQUEST, ANSWER];
    crossings.extend(core.hardware().interrupt.then_some(INTERRUPT));
    crossings.extend(core.engine.iter().flat_map(|_| [WRITTEN, READ]));
    crossings
}
