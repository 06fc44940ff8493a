//! How many clocks the engine takes for a replay, an update and a round of the antennas.

use super::formats::{MATCHER_LAGS, MATCHER_SAMPLES};
use super::schedule::{GRADIENT, ReplayStages, UpdateStages};
use super::{EnginePlan, Port};
use crate::plan::Plan;
use crate::stages::correction::Correction;

/// The real products of a complex one. In a folded engine they take turns.
const WHITENING_TURNS: usize = 4;

/// An upper bound on the clocks from the host's command, or from the last block, until it marks a beat.
pub const ARMING: usize = 400;
/// Upper bounds for the supervisor of an engine that is not folded, which [`EngineSchedule`] explains.
const DROPPING: usize = 3000;
const REPLAY_OVERHEAD: usize = 6000;
const WEIGHING: usize = 1500;
/// A folded one multiplies more slowly, and takes at most this many times as long.
const FOLDED_SLOWDOWN: usize = 2;

/// What the supervisor takes on a block that needs no search and no weighing, in clocks: before the first replay, after
/// it, and after the first sweep. A test holds the RTL to their sum.
const SETTING_UP: usize = 135;
const JUDGING: usize = 1600;
const DECIDING: usize = 128;
/// From one task to the next, and more for each further pass.
const HANDING_OVER: usize = 12;
const NEXT_PASS: usize = 20;
/// By the time that it needs the whole recording, this many beats beyond the block have passed.
const RECORDED_MEANWHILE: usize = 1056;
/// It replays a whole block at most this often to align it.
const MOST_REPLAYS: usize = 20;
/// Short replays for each delay that the search compares, and an upper bound on the supervisor's clocks for each.
const REPLAYS_OF_A_MATCH: usize = 4;
const MATCH_OVERHEAD: usize = 3000;

/// The timing of one engine.
pub struct EngineSchedule {
    /// Of a replay.
    pub replay: ReplayStages,
    /// Of an update.
    pub update: UpdateStages,
    /// An upper bound on the clocks from a block's first output until the engine can drop it. The supervisor first sets
    /// up the feedback and the block's limits, and only then looks whether it was interrupted.
    pub dropping: usize,
    /// One on the supervisor's clocks for a further replay.
    pub replay_overhead: usize,
    /// One on the extra clocks for a block that is thin or partly unusable, or that does not suit the whitening.
    pub weighing: usize,
    slowdown: usize,
}

impl EngineSchedule {
    /// The timing of an engine for these terms.
    pub fn new(correction: &Correction, plan: &EnginePlan) -> Self {
        let slowdown = if plan.is_folded() { FOLDED_SLOWDOWN } else { 1 };
        Self {
            replay: ReplayStages::new(correction, plan),
            update: UpdateStages::new(plan),
            dropping: slowdown * DROPPING,
            replay_overhead: slowdown * REPLAY_OVERHEAD,
            weighing: slowdown * WEIGHING,
            slowdown,
        }
    }

    /// Clocks for one replay of so many samples.
    fn replay_clocks(&self, plan: &EnginePlan, samples: usize) -> usize {
        (plan.warm_up + samples + 1) * plan.clocks + self.replay.settling + HANDING_OVER
    }

    /// A row or a column takes at least a clock for each of its two parts.
    fn sweep_clocks(&self, plan: &EnginePlan, lengths: impl Iterator<Item = usize>) -> usize {
        let turns = if plan.is_folded() { WHITENING_TURNS } else { 1 };
        lengths.map(|entries| (entries * turns).max(2)).sum::<usize>() + self.update.tail() + HANDING_OVER
    }

    /// At most how many clocks pass from a block's first observed sample to the start of the commit, if the feedback
    /// has not moved and the block needs no weighing.
    fn update_clocks(&self, correction: &Correction, plan: &EnginePlan, block_length: usize) -> usize {
        let by_rows = self.sweep_clocks(plan, plan.layout.row_lengths());
        // A shared coefficient's column is summed anew for each region's word.
        let columns = plan.layout.rows.iter().zip(plan.layout.column_lengths());
        let by_columns =
            columns.flat_map(|(adapted, length)| adapted.regions(correction.regions()).map(move |_| length));
        let unloading = 2 * plan.layout.rows.len() + plan.passes * (GRADIENT + HANDING_OVER);
        let recording = (plan.size(Port::DelayRange) / plan.lanes).saturating_sub(RECORDED_MEANWHILE);
        let judging = self.slowdown * JUDGING + recording;
        // With one pass, the first sweep starts before the block is accepted.
        let judged = if plan.passes == 1 { judging.max(by_rows) } else { judging + by_rows };
        self.slowdown * (SETTING_UP + DECIDING)
            + plan.passes * self.replay_clocks(plan, block_length)
            + (plan.passes - 1) * NEXT_PASS
            + (unloading + judged + self.sweep_clocks(plan, by_columns))
    }

    /// An upper bound on the clocks of any block, with every search and replay.
    pub fn slowest_clocks(&self, correction: &Correction, plan: &EnginePlan) -> usize {
        let matches = plan.size(Port::DelayRange) / MATCHER_LAGS + 8;
        let one_match = self.replay_clocks(plan, MATCHER_SAMPLES * plan.receiver.decimation) + 3 * SETTING_UP;
        let one_look = self.replay_clocks(plan, plan.longest_block)
            + self.replay_overhead
            + 2 * self.sweep_clocks(plan, plan.layout.row_lengths());
        self.update_clocks(correction, plan, plan.longest_block)
            + MOST_REPLAYS * one_look
            + matches * (2 * one_match + REPLAYS_OF_A_MATCH * (one_match + self.slowdown * MATCH_OVERHEAD))
    }
}

impl EnginePlan {
    /// At most how many clocks pass from a block's first input to the swap, less the loop delay, in the core of `plan`.
    pub fn update_clocks(&self, plan: &Plan, block_length: usize) -> usize {
        let (correction, schedule) = (plan.correction(), EngineSchedule::new(plan.correction(), self));
        let recorded = block_length + self.size(Port::DelayRange) + self.observed_margin().max(self.input_margin());
        // The first replay follows the recording, and so waits for a core that is slower.
        let waiting = (correction.clocks * recorded)
            .saturating_sub(self.clocks * if self.is_folded() { block_length } else { recorded });
        plan.latency() + schedule.update_clocks(correction, self, block_length) + waiting + correction.load_clocks()
    }

    /// Clocks from one update of an antenna to its next, likewise.
    pub fn round_clocks(&self, plan: &Plan) -> usize {
        let switching = if self.antennas > 1 { self.receiver.settling_clocks + ARMING } else { 0 };
        self.antennas * (self.update_clocks(plan, self.size(Port::BlockLength)) + switching)
    }
}
