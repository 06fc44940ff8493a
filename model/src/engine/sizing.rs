//! How large an engine is, and so how fast.

use super::formats::MATCHER_LAGS;
use super::plan::EngineSize;
use super::{EnginePlan, Port};
use crate::Error;
use crate::plan::Plan;
use crate::settings::{Hardware, Learning};

/// With its warm-up, this block just fits a memory of 16,384 samples.
const LONG_BLOCK: usize = 16_000;
/// What the small engine keeps to, for one lane and one set.
const BLOCK_RAMS: usize = 48;
/// Its blocks fill whole pages of memory, but for the samples around them.
const PAGE: usize = 1024;
const AROUND_A_BLOCK: usize = 124;
const LEAST_PAGES: usize = 2;
/// For each page of observed samples.
const MOST_PAGES: usize = 4;
const MOST_GROUPS: usize = 4;
/// A step has a clock for each lag of the matcher, and enough for all other products to share two multipliers.
const CLOCKS: std::ops::RangeInclusive<usize> = MATCHER_LAGS..=64;
const SHARED_MULTIPLIERS: usize = 2;

impl EnginePlan {
    /// Its formats and sizes. It cannot learn until it is trained on a signal.
    pub(crate) fn new(plan: &Plan, learning: &Learning) -> Self {
        let (hardware, terms) = (plan.hardware(), plan.correction().terms.len());
        let sized = |size: EngineSize| Self::sized(plan.correction(), hardware, learning, size);
        let unfolded = |correlators: usize, size: EngineSize| EngineSize {
            clocks: 1,
            correlators: terms.div_ceil(terms.div_ceil(correlators)),
            ..size
        };
        let longest_block = Self::long_block(hardware, learning);
        let fast = unfolded(
            hardware.correlators.unwrap_or(1),
            EngineSize { clocks: 1, correlators: 1, longest_block, groups: 1 },
        );
        if hardware.correlators.is_some() {
            return sized(fast);
        }
        let small = small_size(plan, learning, &sized(fast));
        let larger = (1..=terms).map(|correlators| unfolded(correlators, small));
        let mut engines = std::iter::once(small).chain(larger).map(sized);
        let keeps_up = |engine: &Self| hardware.update_clocks.is_none_or(|most| engine.round_clocks(plan) <= most);
        engines.find(keeps_up).unwrap_or_else(|| sized(unfolded(terms, small)))
    }

    /// Refuses a `hardware.update_clocks` that no engine keeps to.
    pub(crate) fn check_pace(plan: &Plan, learning: &Learning) -> Result<(), Error> {
        let engine = Self::new(plan, learning);
        let (least, block) = (engine.round_clocks(plan), engine.size(Port::BlockLength));
        if plan.hardware().update_clocks.is_some_and(|most| most < least) {
            let remedy = "allow that many, or lower hardware.longest_block";
            let problem = format!("the fastest engine takes {least} clocks with blocks of {block} samples; {remedy}");
            return Err(Error::setting("hardware.update_clocks", problem));
        }
        Ok(())
    }

    /// The longest block of an engine that need not be small.
    pub fn long_block(hardware: &Hardware, learning: &Learning) -> usize {
        given_block(hardware, learning).unwrap_or(LONG_BLOCK)
    }

    /// The block that an engine learns from if it has room for `longest` samples.
    pub fn block_within(longest: usize, learning: &Learning) -> usize {
        learning.block_size.unwrap_or(longest).min(longest)
    }
}

fn given_block(hardware: &Hardware, learning: &Learning) -> Option<usize> {
    hardware.longest_block.or(learning.block_size)
}

/// To keep within its RAMs it first shortens the block, and then whitens the terms in groups.
///
/// Lanes, sets, antennas and the range of delays play no part, so they do not change what is learned.
fn small_size(plan: &Plan, learning: &Learning, unfolded: &EnginePlan) -> EngineSize {
    let (correction, hardware) = (plan.correction(), plan.hardware());
    let clocks =
        unfolded.shared_products(correction).div_ceil(SHARED_MULTIPLIERS).clamp(*CLOCKS.start(), *CLOCKS.end());
    let of = |pages: usize, groups: usize| EngineSize {
        clocks,
        correlators: 1,
        longest_block: pages * PAGE - AROUND_A_BLOCK,
        groups,
    };
    let plain = Hardware { observation: hardware.observation, ..Hardware::default() };
    let fits = |size: &EngineSize| {
        EnginePlan::sized(correction, &plain, learning, *size).cost(correction).block_rams <= BLOCK_RAMS
    };
    let shorter = (LEAST_PAGES..=MOST_PAGES * hardware.observation.decimation).rev().map(|pages| of(pages, 1));
    let grouped = (2..=MOST_GROUPS).map(|groups| of(LEAST_PAGES, groups));
    let size = shorter.chain(grouped).find(fits).unwrap_or(of(LEAST_PAGES, MOST_GROUPS));
    EngineSize { longest_block: given_block(hardware, learning).unwrap_or(size.longest_block), ..size }
}
