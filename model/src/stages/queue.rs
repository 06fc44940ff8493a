//! The last stage: it holds finished beats until the output port takes them.

use super::{Link, Rate, Sideband, Stage, StageName};
use crate::arithmetic::block_ram::blocks;
use crate::arithmetic::index_bits;
use crate::cost::Cost;
use crate::settings::Hardware;

/// The write, the read and the output register, when nothing stalls.
const LATENCY: usize = 3;
/// Input beats that the intake's count is late for.
const UNCOUNTED: usize = 6;

/// The output queue. It changes no sample.
#[derive(Clone, Copy, Debug)]
pub struct Queue {
    /// log2 of its depth. It has room for every beat that is under way.
    pub address_bits: u32,
}

impl Queue {
    /// Behind stages that take this many clocks from the `port` to its `input`.
    pub(crate) fn new(earlier_clocks: usize, port: Rate, input: Rate) -> Self {
        let clocks = earlier_clocks + LATENCY + UNCOUNTED * port.clocks_per_beat;
        Self { address_bits: index_bits(clocks.div_ceil(input.clocks_per_beat)) }
    }
}

impl Stage for Queue {
    fn name(&self) -> StageName {
        StageName::Queue
    }

    /// After a stall it hands on a beat in every clock.
    fn output(&self, input: &Link) -> Link {
        Link { rate: Rate { clocks_per_beat: 1, ..input.rate }, ..input.clone() }.without(&[Sideband::Saturated])
    }

    fn latency(&self) -> usize {
        LATENCY
    }

    fn cost(&self, input: &Link, _hardware: &Hardware) -> Cost {
        let stored = self.output(input);
        Cost::block_rams(blocks(1 << self.address_bits, (stored.data_bits() + stored.sideband_bits()) as u32))
    }
}
