//! About how much of an FPGA a plan takes, for choosing among many. A generated core has an exact estimate.

use crate::Error;
use crate::arithmetic::block_ram::blocks;
use crate::arithmetic::index_bits;
use crate::engine::formats::ERROR;
use crate::engine::{DEFAULT_LONGEST_DELAY, EnginePlan};
use crate::plan::Plan;
use crate::settings::{Hardware, Learning, SlowEnvelope};
use crate::stages::correction::Correction;

/// Usual FPGAs have about this many RAMs and look-up tables for each multiplier.
const RAMS_PER_MULTIPLIER: f64 = 1.4;
const LUTS_PER_MULTIPLIER: f64 = 550.0;
/// A fuller part may not route.
const USABLE_SHARES: [f64; 3] = [0.95, 0.9, 0.7];

/// Look-up tables of four inputs, fitted to Yosys's counts for five cores on the ECP5.
mod luts {
    pub(super) const CONTROL: usize = 1500;
    pub(super) const TABLE_BUILDER: usize = 2700;
    pub(super) const LIMITER: usize = 2600;
    pub(super) const MAGNITUDE: usize = 550;
    pub(super) const MULTIPLIER: usize = 60;
    pub(super) const TABLE: usize = 380;
    pub(super) const ENGINE: usize = 9200;
}

/// What the engine takes besides its correlators, its basis functions and the memories that grow with the design.
const ENGINE_MULTIPLIERS: usize = 50;
const ENGINE_RAMS: usize = 24;
/// About the samples that the recorders take beyond a block.
const RECORDER_MARGIN: usize = 256;
/// A recorder's memory comes in segments of this many beats.
pub const RECORDER_SEGMENT: usize = 2048;

/// What is taken of the three things that an FPGA can run out of.
#[derive(Clone, Copy, Debug)]
pub struct Footprint {
    /// Hard multipliers.
    pub multipliers: usize,
    /// Of 18 kbit.
    pub block_rams: usize,
    /// Rough.
    pub luts: usize,
}

impl Footprint {
    /// Of the main path per lane.
    pub fn of_a_lane(plan: &Plan, hardware: &Hardware) -> Self {
        let (correction, multipliers) = (&plan.correction, plan.multipliers(hardware.block()));
        let (tables, table_rams) = correction.tables.as_ref().map_or((0, 0), |tables| {
            (tables.tables.len(), tables.block_rams(correction.regions(), index_bits(hardware.coefficient_sets + 1)))
        });
        let cfr_rams = plan.cfr.as_ref().map_or(0, |cfr| cfr.pulse_rams() + cfr.passes.len());
        let magnitudes = correction.streams.gaps().len();
        let luts = luts::LIMITER + magnitudes * luts::MAGNITUDE + multipliers * luts::MULTIPLIER + tables * luts::TABLE;
        Self { multipliers, block_rams: table_rams + cfr_rams, luts }
    }

    /// Of all lanes, with the coefficients' memories and any engine.
    pub fn of_the_core(plan: &Plan, hardware: &Hardware, learning: &Learning) -> Self {
        let (lane, lanes, correction) = (Self::of_a_lane(plan, hardware), hardware.samples_per_clock, &plan.correction);
        let (terms, regions) = (correction.terms.len(), correction.regions());
        let guard = hardware.power_guard.map_or(0, |_| crate::power_guard::MULTIPLIERS);
        let mut core = Self {
            multipliers: plan.multipliers_for(lanes, hardware.block()) + lanes * guard,
            // The coefficients, the tables' shapes and the queue.
            block_rams: lanes * (lane.block_rams + 1)
                + (1 + hardware.coefficient_sets) * blocks(terms * regions, 64)
                + 2,
            luts: lanes * lane.luts + luts::CONTROL + correction.tables.as_ref().map_or(0, |_| luts::TABLE_BUILDER),
        };
        if hardware.engine {
            let multipliers = ENGINE_MULTIPLIERS
                + 6 * terms.div_ceil(EnginePlan::passes(terms, hardware))
                + hardware.equaliser.len() * hardware.block().complex_blocks(ERROR.bits, ERROR.bits)
                + correction.streams.multipliers(hardware.block(), true);
            core.multipliers += multipliers;
            core.block_rams += engine_rams(correction, hardware, learning);
            core.luts += luts::ENGINE + multipliers * luts::MULTIPLIER;
        }
        core
    }

    /// Whether a core with this plan keeps to `max_multipliers` for each lane, and to `hardware.part`.
    pub fn fits(plan: &Plan, hardware: &Hardware, learning: &Learning, max_multipliers: Option<usize>) -> bool {
        Self::check_part(plan, hardware, learning).is_ok()
            && max_multipliers.is_none_or(|most| plan.multipliers(hardware.block()) <= most)
    }

    /// Says what `hardware.part` is short of for a core with this plan, and by how much.
    pub fn check_part(plan: &Plan, hardware: &Hardware, learning: &Learning) -> Result<(), Error> {
        let Some(part) = hardware.part else { return Ok(()) };
        let Self { multipliers, block_rams, luts } = Self::of_the_core(plan, hardware, learning);
        let taken = [(multipliers, "multipliers"), (block_rams, "block RAMs"), (luts, "look-up tables")];
        let shortfall = |(kind, (taken, name)): (usize, (usize, &str))| {
            let all = part.contents().1[kind];
            let usable = (USABLE_SHARES[kind] * all as f64) as usize;
            (taken > usable).then(|| {
                format!(
                    "{taken} {name}, which is {} more than the {usable} of {all} that may be filled",
                    taken - usable
                )
            })
        };
        let shortfalls: Vec<String> = taken.into_iter().enumerate().filter_map(shortfall).collect();
        if shortfalls.is_empty() {
            return Ok(());
        }
        let remedy = "take fewer samples per clock, fewer terms or options, or a larger part";
        Err(Error::setting(
            "hardware.part",
            format!("no design fits; the smallest needs {}; {remedy}", shortfalls.join(", and ")),
        ))
    }

    /// The shares that it takes of a usual FPGA's multipliers, RAMs and logic, added up and counted in multipliers.
    pub fn size(self) -> f64 {
        self.multipliers as f64 + self.block_rams as f64 / RAMS_PER_MULTIPLIER + self.luts as f64 / LUTS_PER_MULTIPLIER
    }
}

fn engine_rams(correction: &Correction, hardware: &Hardware, learning: &Learning) -> usize {
    let (terms, regions) = (correction.terms.len(), correction.regions());
    let block = EnginePlan::longest_block(hardware, learning) + RECORDER_MARGIN;
    let recorder = |samples: usize, lanes: usize, bits: u32| {
        let beats = samples / lanes + 1;
        let segment = beats.min(RECORDER_SEGMENT).next_power_of_two();
        beats.div_ceil(segment) * blocks(segment, bits * lanes as u32)
    };
    let (lanes, delay) = (hardware.samples_per_clock, hardware.longest_delay.unwrap_or(DEFAULT_LONGEST_DELAY));
    let recordings = 2 * recorder(block, lanes, 32)
        + recorder(block + delay, lanes, 32)
        + recorder(block / SlowEnvelope::GROUP, 1, 16 * correction.streams.followers.len() as u32);
    // Each further set has two copies of its words and two whitened gradients, and a page of variables.
    let further_sets = hardware.coefficient_sets - 1;
    let of_sets = blocks(4 * further_sets * terms.next_power_of_two() * regions.next_power_of_two(), 64)
        + blocks(64 * further_sets, 64);
    ENGINE_RAMS + recordings + of_sets + blocks(regions * terms * (terms + 1) / 2, 42)
}
