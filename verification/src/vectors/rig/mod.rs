//! A core with an engine, an amplifier and a feedback path, all following one script.

mod made_up;
mod plant;

use std::ops::Range;

pub(super) use made_up::Upsets;
use plant::{LOOP_DELAY, LOOP_GAIN, MEMORY};

use pwdpd_amplifiers::Saturating;
use pwdpd_codegen::registers::{self, engine as map};
use pwdpd_codegen::vectors::Operation;
use pwdpd_codegen::view::EngineView;
use pwdpd_model::engine::{Coefficients, Controls, Engine, Event, FILTER_CENTRE, FeedbackCodes, Recording, Whitening};
use pwdpd_model::settings::Feedback;
use pwdpd_model::{Code, Sample};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::Script;

/// More than the engine takes to be ready for the first beat of a block.
const ARMING_CLOCKS: u32 = 16;

/// What is wrong during a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// Nothing.
    None,
    /// No signal goes in.
    Silence,
    /// The observation is noise alone.
    OpenCable,
    /// The observation port gets no beats.
    StoppedClock,
    /// The observation has the opposite sign.
    Inverted,
    /// It comes many samples late.
    WrongDelay,
    /// The second half of the block asks for the last coefficient set.
    BeamSwitch,
}

/// Writes vectors for an engine, while its model follows along.
pub struct Rig<'a> {
    /// The file so far.
    pub script: Script<'a>,
    /// The model.
    pub engine: Engine<'a>,
    /// What the core drives.
    pub amplifier: Saturating,
    /// A further gain in the feedback path.
    pub drift: Sample,
    /// The largest magnitude that has reached the amplifier, in units of full scale.
    pub highest_drive: f64,
    /// After each block, one in this many coefficients is read back.
    pub(super) checked_stride: usize,
    view: &'a EngineView,
    good: Coefficients,
    sent: Vec<Sample>,
    position: usize,
    random: ChaCha8Rng,
}

#[derive(Default)]
struct Traffic {
    input: Vec<Code>,
    excess: Vec<Code>,
    observed: Vec<Code>,
}

impl<'a> Rig<'a> {
    /// The core must have an engine.
    pub fn new(script: Script<'a>) -> Self {
        let core = script.core;
        let view = core.engine.as_ref().expect("the core has an engine");
        Self {
            engine: Engine::new(core.correction(), &view.plan),
            amplifier: Saturating { saturation: 1.2 * core.predistorter.function().envelope_limit },
            drift: Sample::ONE,
            highest_drive: 0.0,
            checked_stride: 1,
            view,
            good: Coefficients::new(core.correction().learned.clone()),
            sent: vec![Sample::ZERO; MEMORY],
            position: 0,
            random: ChaCha8Rng::seed_from_u64(4),
            script,
        }
    }

    /// Writes the feedback path's settings, and a block length and step.
    pub fn calibrate(&mut self, block_length: usize, step: f64) {
        let mut feedback = Feedback::default();
        (feedback.delay, feedback.gain) = (LOOP_DELAY, [0.93 * LOOP_GAIN.re, 0.93 * LOOP_GAIN.im]);
        self.configure(|controls| {
            controls.feedback = FeedbackCodes::new(&feedback);
            controls.block_length = block_length;
            controls.step = pwdpd_model::engine::formats::STEP.encode(step);
        });
    }

    /// Writes the settings that `change` changes.
    pub fn configure(&mut self, change: impl FnOnce(&mut Controls)) {
        let (before, mut after) = (self.engine.controls.clone(), self.engine.controls.clone());
        change(&mut after);
        let settings = |controls| map::settings(controls, self.view.index_bits);
        for (new, _) in settings(&after).iter().zip(settings(&before)).filter(|(new, old)| new.value != old.value) {
            self.script.write(new.offset, new.value);
        }
        if after.threshold != before.threshold {
            self.engine.start_afresh();
        }
        if after.feedback.gain != before.feedback.gain {
            self.engine.set_feedback(after.feedback.clone());
        }
        self.engine.controls = after;
    }

    /// Writes these `entries` of `whitening`. By the next block, the core must have the others too.
    pub(super) fn load_whitening(&mut self, whitening: Whitening, entries: Range<usize>) {
        self.script.write(map::WHITENING_INDEX, entries.start as u32);
        for (mantissa, exponent) in whitening.entries().take(entries.end).skip(entries.start) {
            self.script.write(map::WHITENING_RE, mantissa.re as u32);
            self.script.write(
                map::WHITENING_IM,
                map::EXPONENT.holding(exponent as usize) | mantissa.im as u32 & map::MANTISSA.mask(),
            );
        }
        self.script.expect(map::WHITENING_INDEX, entries.end as u32);
        self.engine.whitening = whitening;
    }

    /// Zeroes the coefficients of the set in use.
    pub fn unity(&mut self) {
        self.script.unity();
        self.good = Coefficients::new(self.script.staged.clone());
        self.engine.start_afresh();
    }

    /// `set` must be another than that of the last block, and one that the engine has not adapted.
    pub(super) fn use_set(&mut self, set: usize) {
        self.script.use_set(set);
        self.good = Coefficients::new(self.script.staged.clone());
        self.engine.start_afresh();
    }

    /// Resets the core and the model.
    pub fn reset(&mut self) {
        self.script.reset();
        let (plan, whitening) = (self.script.core.correction(), self.engine.whitening.clone());
        self.engine = Engine::new(plan, &self.view.plan);
        self.engine.whitening = whitening;
        self.good = Coefficients::new(plan.learned.clone());
    }

    /// One single step, after which every register and coefficient is checked. Returns the status bits.
    pub fn step(&mut self, fault: Fault) -> u32 {
        self.command(map::SINGLE_STEP.mask());
        self.record(fault);
        self.script.finish_commit();
        self.check()
    }

    /// One single step that is told to freeze once its block is recorded. The update must still finish.
    pub(super) fn step_and_freeze(&mut self) {
        self.interrupt_step(self.engine.controls.block_length + 64);
        self.script.write(map::COMMAND, 0);
        self.script.finish_commit();
        self.check();
    }

    /// One single step with samples flowing until after its swap. The main path must never stall for it.
    pub fn step_under_traffic(&mut self) {
        self.script.pace(0, 0);
        self.command(map::SINGLE_STEP.mask());
        self.record(Fault::None);
        let (core, block_length) = (self.script.core, self.engine.controls.block_length);
        let signal = core.predistorter.training_signal().excerpt(512);
        self.script.stream_across_swap(signal, core.update_clocks(block_length) - block_length / core.lanes);
        self.script.clear_saturations();
        self.check();
    }

    /// Lets the engine run by itself for some blocks, then freezes it in the middle of the next.
    pub fn run(&mut self, blocks: usize) -> u32 {
        self.command(map::RUN.mask());
        for _ in 0..blocks {
            self.record(Fault::None);
            self.script.line(Operation::Poll, map::BLOCK_COUNT, self.engine.blocks, u32::MAX);
            self.script.swap_banks();
            self.script.line(Operation::Wait, ARMING_CLOCKS, 0, 0);
        }
        for register in [map::BLOCK_LENGTH, map::WHITENING_IM] {
            self.script.expect_refused_write(register, map::SHORTEST_BLOCK as u32);
        }
        self.script.expect_refused_write(map::WHITENING_INDEX, 0);
        self.exchange(map::SHORTEST_BLOCK / 2, Fault::None);
        self.command(0);
        self.script.wait_until_idle();
        self.check()
    }

    /// Starts a step and leaves it `clocks` after the block has been recorded. Only a reset or a freeze may follow.
    pub fn interrupt_step(&mut self, clocks: usize) {
        self.command(map::SINGLE_STEP.mask());
        self.record(Fault::None);
        self.script.line(Operation::Drain, 0, 0, 0);
        self.script.line(Operation::Wait, clocks as u32, 0, 0);
    }

    fn command(&mut self, bits: u32) {
        self.script.line(Operation::Drain, 0, 0, 0);
        self.script.write(map::COMMAND, bits);
        self.script.line(Operation::Wait, ARMING_CLOCKS, 0, 0);
    }

    /// Compares the engine's registers and every coefficient, then returns and clears the status.
    pub fn check(&mut self) -> u32 {
        let engine = &self.engine;
        let counters = [
            (map::STATUS, engine.status),
            (map::BLOCK_COUNT, engine.blocks),
            (map::UPDATE_COUNT, engine.updates),
            (map::ERROR_POWER, engine.error_power),
            (map::ACTIVE_COUNT, engine.active_count),
        ];
        let settings = map::settings(&engine.controls, self.view.index_bits);
        for (register, value) in
            counters.into_iter().chain(settings.iter().map(|setting| (setting.offset, setting.value)))
        {
            self.script.expect(register, value);
        }
        self.script.expect_staged(self.checked_stride);
        self.script.write(map::STATUS, self.engine.status);
        std::mem::take(&mut self.engine.status)
    }

    fn first_observed(&self) -> usize {
        self.engine.controls.feedback.delay as usize + FILTER_CENTRE
    }

    fn beats_for_block(&self) -> usize {
        let (lanes, length) = (self.script.core.lanes, self.view.plan.warm_up + self.engine.controls.block_length);
        self.first_observed() / lanes + EngineView::beats_for(length, lanes)
    }

    /// Sends just the samples that one block needs, and lets the model learn from them.
    fn record(&mut self, fault: Fault) {
        let beats = if fault == Fault::StoppedClock { EngineView::STARVED_BEATS } else { self.beats_for_block() };
        if fault == Fault::BeamSwitch {
            self.script.write(registers::CONTROL, registers::SET_FROM_TUSER.mask());
        }
        let traffic = self.exchange(beats * self.script.core.lanes, fault);
        self.learn(traffic, fault);
    }

    fn learn(&mut self, Traffic { input, excess, observed }: Traffic, fault: Fault) {
        let first_observed = self.first_observed();
        let mut coefficients = Coefficients { bank: self.script.staged.clone(), good: self.good.good.clone() };
        match fault {
            Fault::StoppedClock => self.engine.abandon(&mut coefficients, Event::FeedbackLost),
            Fault::BeamSwitch => self.engine.abandon(&mut coefficients, Event::SetChanged),
            _ => self.engine.adapt(
                &mut coefficients,
                &Recording { input: &input, excess: &excess, observed: &observed[first_observed..] },
            ),
        }
        self.script.staged = coefficients.bank.clone();
        self.good = coefficients;
    }
}
