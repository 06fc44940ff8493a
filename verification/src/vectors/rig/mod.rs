//! A core with an engine in a simulated radio. It writes vectors while the engine's model follows along.

mod host;
mod plant;

pub use plant::Radio;
use pwdpd_codegen::registers::engine as map;
use pwdpd_codegen::vectors::Operation;
use pwdpd_model::engine::formats::STARVED_BEATS;
use pwdpd_model::engine::timing::{ARMING, EngineSchedule};
use pwdpd_model::engine::{Ending, Engine, EnginePlan, Port, Recording};

use super::Script;

const LEAST_STRIDE: usize = 64;

/// A script, the engine's model, and what the core is connected to.
pub struct Rig<'a> {
    /// The file so far.
    pub script: Script<'a>,
    /// The model.
    pub engine: Engine,
    /// The traffic, the amplifier and the feedback path.
    pub radio: Radio,
    /// After each block, one in this many coefficients is read back.
    pub checked_stride: usize,
    /// What the engine has recorded of the last block.
    pub recording: Recording,
    /// The engine's timing.
    pub schedule: EngineSchedule,
    /// Samples that are sent at a time. What disturbs a block comes between two such runs.
    stride: usize,
    /// What `SETTLING_CLOCKS` holds.
    settling_clocks: usize,
    /// Whether the switch may have moved since the last wait for it.
    is_settling: bool,
}

impl<'a> Rig<'a> {
    /// The core must have an engine.
    pub fn new(script: Script<'a>) -> Self {
        let core = script.core;
        let plan = &core.engine.as_ref().expect("the core has an engine").plan;
        let stride = LEAST_STRIDE.max(plan.observed_span());
        Self {
            script,
            engine: Engine::new(core.correction(), plan),
            radio: Radio::new(core.predistorter, stride),
            checked_stride: 1,
            recording: Recording::default(),
            schedule: EngineSchedule::new(core.correction(), plan),
            stride,
            settling_clocks: plan.receiver.settling_clocks,
            is_settling: true,
        }
    }

    /// One single step, after which every register and coefficient is checked. Returns the status bits.
    pub fn step(&mut self) -> u32 {
        self.step_with(|_, _| ())
    }

    /// The same, with a chance to `disturb` the block every few samples. It is told how many have been recorded.
    pub fn step_with(&mut self, disturb: impl FnMut(&mut Self, usize)) -> u32 {
        // What the traffic is now must have reached the correction.
        let lag = self.script.core.lag_to_correction() * self.script.core.plan.interpolation();
        (0..lag.div_ceil(self.stride)).for_each(|_| self.exchange(self.stride));
        self.command(map::SINGLE_STEP.mask());
        self.finish_step(disturb)
    }

    fn finish_step(&mut self, disturb: impl FnMut(&mut Self, usize)) -> u32 {
        self.record(disturb);
        self.finish_update()
    }

    fn finish_update(&mut self) -> u32 {
        self.script.wait_until_idle();
        self.swap_banks();
        self.check()
    }

    /// One single step that is told to freeze once its block is recorded. The update must still finish.
    pub(super) fn step_and_freeze(&mut self) -> u32 {
        self.interrupt_step(8);
        self.script.write(map::COMMAND, 0);
        self.finish_update()
    }

    /// One single step with samples flowing until after its swap. The main path must never stall for it, and the swap
    /// must come within the data sheet's time, `leeway` clocks and the time of any further replays. Returns how many of
    /// those there were.
    pub fn step_under_traffic(&mut self, leeway: usize) -> usize {
        let (core, length) = (self.script.core, self.engine.read(Port::BlockLength) as usize);
        let (replayed, one_replay) = (self.engine.state.replayed, self.engine.plan.warm_up + length);
        self.script.pace(0, 0);
        self.command(map::SINGLE_STEP.mask());
        self.record(|_, _| ());
        let further =
            (self.engine.state.replayed - replayed).div_ceil(one_replay).saturating_sub(self.engine.plan.passes);
        let further_replay = core.update_clocks(length) / self.engine.plan.passes + self.schedule.replay_overhead;
        let clocks = core.update_clocks(length) + leeway + further * further_replay;
        self.script.staged = self.engine.state.sets[self.script.set].bank.clone();
        self.script.stream_across_swap(
            core.predistorter.training_signal().excerpt(512),
            (clocks - length / core.lanes * core.pace.clocks) / core.input_pace.clocks,
            None,
        );
        self.script.clear_saturations();
        self.check();
        further
    }

    /// Lets the engine run by itself for some blocks, then freezes it in the middle of the next.
    /// With several antennas, the rig follows the switch.
    pub fn run(&mut self, blocks: usize) -> u32 {
        self.run_with(blocks, |_, _| ())
    }

    /// The same, with a chance to `disturb` each block.
    pub fn run_with(&mut self, blocks: usize, mut disturb: impl FnMut(&mut Self, usize)) -> u32 {
        self.command(map::RUN.mask());
        for _ in 0..blocks {
            self.record(&mut disturb);
            self.script.line(Operation::Poll, map::BLOCK_COUNT, self.engine.state.blocks, u32::MAX);
            self.swap_banks();
            if let Some(next) = self.engine.pass_the_turn() {
                self.follow_the_switch(next);
            }
            self.wait_until_armed();
        }
        for register in [map::offset(Port::BlockLength), map::offset(Port::DelayRange), map::WHITENING_IM] {
            self.script.expect_refused_write(register, EnginePlan::SHORTEST_BLOCK as u32);
        }
        self.script.expect_refused_write(map::WHITENING_INDEX, 0);
        self.script.expect(map::CAPTURE_INPUT_COUNT, 0);
        self.wait_for_the_set(|_, _| ());
        self.exchange(EnginePlan::SHORTEST_BLOCK / 2);
        self.script.line(Operation::Drain, 0, 0, 0);
        self.script.line(Operation::Wait, ARMING as u32, 0, 0);
        self.engine.adapt(&self.recording, Ending::Frozen);
        self.engine.switch_to(self.script.antenna());
        self.script.write(map::COMMAND, 0);
        self.script.wait_until_idle();
        self.check()
    }

    /// The host does so only once the switch has settled, which it must do by itself.
    fn follow_the_switch(&mut self, antenna: usize) {
        self.is_settling = true;
        self.wait_until_armed();
        self.use_antenna(antenna);
        self.is_settling = false;
    }

    /// Records a block for the host, and learns nothing from it.
    pub fn capture(&mut self) {
        self.command(map::CAPTURE.mask());
        self.gather(|_, _| ());
        self.engine.capture(&self.recording);
        self.script.line(Operation::Drain, 0, 0, 0);
        self.script.wait_until_idle();
        self.check();
    }

    /// One single step that `hold` first keeps from starting, and then cuts short once.
    pub fn step_under_hold(&mut self) -> u32 {
        let hold = |rig: &mut Self, level: u32| {
            rig.script.settle();
            rig.script.line(Operation::Hold, level, 0, 0);
            rig.script.line(Operation::Wait, ARMING as u32, 0, 0);
        };
        hold(self, 1);
        self.command(map::SINGLE_STEP.mask());
        self.exchange(self.stride);
        hold(self, 0);
        self.begin_block();
        self.exchange(EnginePlan::SHORTEST_BLOCK / 2);
        self.script.line(Operation::Wait, ARMING as u32, 0, 0);
        hold(self, 1);
        self.engine.adapt(&self.recording, Ending::Frozen);
        self.script.expect(map::CAPTURE_INPUT_COUNT, 0);
        // The receiver is elsewhere until the engine has dropped the block, whose start is two waits ago.
        self.script.line(Operation::Wait, (self.schedule.dropping - 2 * ARMING) as u32, 0, 0);
        self.radio.is_linked = false;
        self.idle_traffic(self.stride);
        self.radio.is_linked = true;
        hold(self, 0);
        self.finish_step(|_, _| ())
    }

    /// One single step, with some traffic while the switch is still settling. The block must begin after that.
    pub(super) fn step_too_soon(&mut self) -> u32 {
        self.script.write(map::COMMAND, map::SINGLE_STEP.mask());
        self.script.line(Operation::Wait, (self.settling_clocks / 4) as u32, 0, 0);
        if self.span() / self.script.core.lanes * self.script.core.pace.clocks + self.script.core.clocks_to_correction()
            < self.settling_clocks / 2
        {
            self.exchange(1);
        }
        self.script.line(Operation::Drain, 0, 0, 0);
        self.wait_until_armed();
        self.finish_step(|_, _| ())
    }

    /// Starts a step and leaves it `clocks` after the block has been recorded. Only a reset or a freeze may follow.
    pub fn interrupt_step(&mut self, clocks: usize) {
        self.command(map::SINGLE_STEP.mask());
        self.record(|_, _| ());
        self.script.line(Operation::Drain, 0, 0, 0);
        self.script.line(Operation::Wait, clocks as u32, 0, 0);
    }

    fn command(&mut self, bits: u32) {
        self.script.line(Operation::Drain, 0, 0, 0);
        self.script.write(map::COMMAND, bits);
        self.wait_until_armed();
    }

    fn wait_until_armed(&mut self) {
        let is_settling = std::mem::take(&mut self.is_settling) && self.script.core.has_switch();
        let clocks = ARMING + if is_settling { self.settling_clocks } else { 0 };
        self.script.line(Operation::Wait, clocks as u32, 0, 0);
    }

    fn begin_block(&mut self) {
        self.reach_a_markable_beat();
        self.let_observations_cross();
        self.recording = Recording { backlog: self.script.backlog(), ..Recording::default() };
        self.radio.unprovoked = 0;
        self.radio.unanswered = 0;
    }

    fn record(&mut self, disturb: impl FnMut(&mut Self, usize)) {
        let ending = self.gather(disturb);
        self.engine.adapt(&self.recording, ending);
    }

    /// Sends just the samples that one block needs, so that none meets the swap.
    fn gather(&mut self, mut disturb: impl FnMut(&mut Self, usize)) -> Ending {
        let (inputs, observations) = (self.engine.inputs_needed(), self.engine.observations_needed());
        self.wait_for_the_set(&mut disturb);
        loop {
            let (sent, unobserved) = (
                self.recording.input.len(),
                observations.saturating_sub(self.recording.observed.len()) * self.engine.plan.receiver.decimation,
            );
            let patience = (STARVED_BEATS - self.radio.unanswered.min(STARVED_BEATS)) * self.script.core.lanes;
            match inputs.saturating_sub(sent).max(unobserved) {
                0 => break Ending::Whole,
                _ if unobserved > 0 && patience == 0 => break Ending::Starved,
                missing => {
                    self.exchange(missing.min(self.stride).min(if unobserved > 0 { patience } else { self.stride }))
                }
            }
            if self.recording.input.len() + self.stride < inputs {
                disturb(self, self.recording.input.len());
            }
        }
    }

    /// Begins a block with the first beat of the set whose turn it is, or with any once the engine has waited in vain.
    fn wait_for_the_set(&mut self, mut disturb: impl FnMut(&mut Self, usize)) {
        let (span, before) = (self.span(), self.script.sent_since_reset);
        self.reach_a_markable_beat();
        let patience = (self.engine.read(Port::BlockLength) as usize * self.script.core.lanes)
            .saturating_sub(self.script.sent_since_reset - before);
        let (patience, mut waited) = (patience.next_multiple_of(self.engine.plan.observed_span()), 0);
        let is_another = |rig: &Self| rig.engine.awaited_set().is_some_and(|set| set != rig.script.live_set());
        while waited + span <= patience && is_another(self) {
            self.exchange(span);
            waited += span;
            if waited.is_multiple_of(self.stride) {
                disturb(self, 0);
            }
        }
        self.begin_block();
        if waited < patience && is_another(self) {
            self.exchange(span);
            self.recording.start_later(patience - waited, &self.engine.plan);
        }
    }

    /// The model counts an observation as it enters the port, so none may be in the crossing when that count matters.
    fn let_observations_cross(&mut self) {
        if self.script.core.has_separate_clocks() {
            self.script.settle();
        }
    }

    /// Tells the script what the engine has made live.
    fn swap_banks(&mut self) {
        let set = self.engine.read(Port::BlockSet) as usize;
        self.script.replace_set(set, self.engine.state.sets[set].bank.clone());
    }
}
