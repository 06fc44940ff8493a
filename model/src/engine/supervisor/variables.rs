//! The supervisor's variables, and its ways to reach the datapath.
//!
//! In the core the variables start at any value, so the program writes each before it reads it.

use super::real::Real;
use super::states::{DelayLock, Load, Phase};
use crate::engine::datapath::EngineDatapath;
use crate::engine::event::Event;
use crate::engine::port::Port;
use crate::engine::task::Task;

/// What all antennas have in common.
#[derive(Clone, Copy, Default)]
pub(super) struct Shared {
    /// Counts the times that the host wrote a feedback path.
    pub host_writes: Real,
    /// The set whose delay and gain the ports hold, or -1.
    pub applied_set: Real,
    /// Blocks in a row after which a set has kept its turn.
    pub extra_turns: Real,
}

/// What the sets of an antenna have in common.
#[derive(Clone, Copy, Default)]
pub(super) struct ForAntenna {
    /// The count of host writes after the last to its feedback path.
    pub host_writes: Real,
    pub lock: DelayLock,
    /// Whether the filter's taps are still the host's.
    pub has_host_filter: bool,
    pub dc_re: Real,
    pub dc_im: Real,
    pub image_re: Real,
    pub image_im: Real,
}

/// What each set has for itself.
#[derive(Clone, Copy, Default)]
pub(super) struct ForSet {
    pub phase: Phase,
    pub load: Load,
    /// The count of host writes that its delay and gain date from.
    pub host_writes: Real,
    pub delay: Real,
    /// The backlog that the delay was found with.
    pub backlog: Real,
    pub gain_re: Real,
    pub gain_im: Real,
    /// How far updates have moved the drive's gain and timing. That much of the error is not the feedback's doing, so
    /// it is left for the next updates to take back.
    pub drift_re: Real,
    pub drift_im: Real,
    pub drift_early: Real,
    /// The error of recent blocks, scaled to full traffic.
    pub usual_error: Real,
    /// The share of the host's step that is taken, and how far it may grow.
    pub step_share: Real,
    pub most_share: Real,
    /// The richest traffic that the coefficients have met.
    pub highest_peak: Real,
    pub widest_spread: Real,
    /// Under a thin load: how many blocks in a row have agreed.
    pub agreements: Real,
    /// Under a thin load: the count of blocks that showed a change, less the others.
    pub thin_votes: Real,
    /// Where the last block's whitened gradient is, whether to forget it, and its power.
    pub side: bool,
    pub afresh: bool,
    pub last_explained: Real,
    /// The last block's `fullness`.
    pub last_fullness: Real,
    /// While confirming: blocks in a row whose error jumped.
    pub jumps: Real,
    /// Blocks in a row that could not be trusted.
    pub failures: Real,
    /// Blocks in a row that were noisy.
    pub noisy_blocks: Real,
}

/// What holds for one block.
#[derive(Default)]
pub(super) struct Block {
    pub window_start: Real,
    pub longest_delay: Real,
    /// By how much the backlog has moved the delay.
    pub backlog_shift: Real,
    /// The observed samples in a block, and one over that.
    pub length: Real,
    pub per_length: Real,
    pub per_span: Real,
    pub least_counted: Real,
    pub least_power: Real,
    /// What full traffic has, and one over its peak.
    pub full_peak: Real,
    pub per_full_peak: Real,
    pub full_spread: Real,
    /// An error above this may come from a wrong delay.
    pub misaligned_error: Real,
    /// Groups of delays that matched well in the last search.
    pub strong_matches: Real,
    /// The error before any alignment.
    pub first_error: Real,
    /// The block's peak over that of full traffic, and its error scaled by that.
    pub excitation: Real,
    pub scaled_error: Real,
    pub is_narrow: bool,
    /// Narrow or weak.
    pub is_thin: bool,
    /// 1 if half its samples or more count, and less in proportion.
    pub fullness: Real,
    /// Whether the error is 6 dB above the usual.
    pub has_jumped: bool,
    /// The error and the part that the terms explain, both in the units of the whitened gradient.
    pub whole_error: Real,
    pub explained: Real,
    pub most_explained: Real,
    pub step: Real,
}

/// The feedback path as it was before the block, for when the block proves worthless.
#[derive(Default)]
pub(super) struct Saved {
    pub delay: Real,
    pub gain_re: Real,
    pub gain_im: Real,
    pub dc_re: Real,
    pub dc_im: Real,
    pub image_re: Real,
    pub image_im: Real,
}

/// What the last replay of the whole block showed. Powers are relative to the input's.
#[derive(Default)]
pub(super) struct Measurement {
    /// The rest is known only if these samples had enough power to divide by.
    pub counted: Real,
    pub peak_index: Real,
    pub error: Real,
    /// The error is about `along · x + early · slope + mirrored · conj(x) + mean`.
    pub along_re: Real,
    pub along_im: Real,
    pub early: Real,
    pub mirrored_re: Real,
    pub mirrored_im: Real,
    pub mean_re: Real,
    pub mean_im: Real,
    /// The slope is `j · turn · x`, and a rest whose power is `spread`.
    pub turn: Real,
    pub spread: Real,
    /// The error that a better gain and delay, image or DC would remove, and all three together.
    pub path_misfit: Real,
    pub image_misfit: Real,
    pub dc_misfit: Real,
    pub misfit: Real,
}

pub(super) struct Supervisor<'a> {
    datapath: EngineDatapath<'a>,
    pub shared: Shared,
    pub antenna: ForAntenna,
    pub set: ForSet,
    pub block: Block,
    pub saved: Saved,
    pub measured: Measurement,
}

impl<'a> Supervisor<'a> {
    pub(super) fn new(datapath: EngineDatapath<'a>) -> Self {
        let (shared, antenna, set, block, saved, measured) = Default::default();
        Self { datapath, shared, antenna, set, block, saved, measured }
    }

    pub(super) fn get(&self, port: Port) -> Real {
        Real::from_code(self.datapath.code(port), self.datapath.plan().coding(port).fraction)
    }

    pub(super) fn is(&self, port: Port) -> bool {
        self.datapath.code(port) != 0
    }

    /// Rounds down.
    pub(super) fn put(&mut self, port: Port, value: impl Into<Real>) {
        self.datapath.set_code(port, value.into().code(self.datapath.plan().coding(port).fraction));
    }

    pub(super) fn flag(&mut self, event: Event) {
        self.datapath.flag(event);
    }

    /// In the core, this waits for the last task and goes on while the new one runs. Until the next wait, the program
    /// leaves alone the ports that the task reads or writes.
    pub(super) fn start(&mut self, task: Task) {
        self.datapath.run(task);
    }

    /// In the core, this waits for the last task.
    pub(super) fn wait(&self) {}

    /// Starts a task and waits for it.
    pub(super) fn run(&mut self, task: Task) {
        self.start(task);
    }
}
