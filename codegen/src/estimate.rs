//! Multipliers and block RAMs, counted without a synthesis tool.

use pwdpd_model::engine::formats;
use serde::{Deserialize, Serialize};

use crate::view::{Core, TablesView};

/// The shapes of an 18-kbit block RAM, as depth and width. They are the same on ECP5 and on AMD parts.
const BLOCK_SHAPES: [(usize, usize); 6] = [(512, 36), (1024, 18), (2048, 9), (4096, 4), (8192, 2), (16384, 1)];

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Estimate {
    /// Of the size that `hardware.multiplier` names.
    pub multipliers: usize,
    /// Of 18 kbit each. Two make a RAMB36.
    pub block_rams: usize,
}

fn blocks(depth: usize, width: u32) -> usize {
    let in_shape = |&(rows, columns): &(usize, usize)| depth.div_ceil(rows) * (width as usize).div_ceil(columns);
    BLOCK_SHAPES.iter().map(in_shape).min().unwrap_or(0)
}

impl Estimate {
    pub fn new(core: &Core) -> Self {
        let (plan, lanes) = (&core.plan, core.lanes as u32);
        let words = 1 << (core.region_bits + core.term_bits);
        let mut multipliers = core.lanes * plan.multipliers(core.multiplier);
        let mut block_rams =
            blocks(words, 64) + blocks(core.sets * words, 64) + blocks(1 << core.queue_bits(), 32 * lanes + 2);
        if let Some(tables) = &plan.tables {
            let table = blocks(plan.regions() << (core.bank_bits + tables.index_bits), TablesView::word_bits(tables));
            let shapes =
                blocks(TablesView::new(core, tables).shape_entries(), plan.streams.envelope_format.fraction as u32);
            block_rams += core.lanes * tables.tables.len() * table + shapes;
        }
        if let Some(engine) = &core.engine {
            multipliers += engine.plan.multipliers(plan, core.multiplier);
            let recorder = |bits: u32| {
                engine.recorder_beats.div_ceil(engine.segment_beats()) * blocks(engine.segment_beats(), bits * lanes)
            };
            block_rams += recorder(2 * plan.formats.input.bits) + 2 * recorder(32) + blocks(core.sets * words, 64);
            block_rams += blocks(engine.whitening_entries, 2 * formats::MANTISSA.bits + formats::EXPONENT_BITS);
            block_rams +=
                blocks(words, 2 * formats::GRADIENT.bits) + blocks(1 << core.term_bits, 2 * formats::SPREAD.to.bits);
        }
        Self { multipliers, block_rams }
    }
}

impl std::fmt::Display for Estimate {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "{} multipliers and {} block RAMs of 18 kbit", self.multipliers, self.block_rams)
    }
}
