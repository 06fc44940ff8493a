//! A core with an engine, an amplifier and a feedback path, all following one script.

use pwdpd_codegen::EngineView;
use pwdpd_codegen::registers::{self, engine as map};
use pwdpd_codegen::vectors::Operation;
use pwdpd_lab::amplifiers::Saturating;
use pwdpd_lab::capture::align::cut;
use pwdpd_model::bit_true::{from_code, to_code};
use pwdpd_model::engine::{Coefficients, Controls, Engine, Event, FILTER_CENTRE, FeedbackCodes, Recording, Whitening};
use pwdpd_model::float::signal::peak;
use pwdpd_model::plan::Bank;
use pwdpd_model::settings::Feedback;
use pwdpd_model::{Code, Sample};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::Script;

const LOOP_DELAY: f64 = 165.3;
const LOOP_GAIN: Sample = Sample::new(0.45, -0.55);
/// Uniform noise of this many codes each way, about 70 dB below a typical signal.
const NOISE_CODES: i16 = 3;
/// Samples sent before the outputs are needed. The loop delay is longer, by the reach of the delay filter.
const STRIDE: usize = 128;
/// Past outputs that the amplifier and the feedback path remember.
const MEMORY: usize = 512;

/// What is wrong during a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    None,
    /// No signal goes in.
    Silence,
    /// The observation is noise alone.
    OpenCable,
    /// The observation port gets no beats.
    StoppedClock,
    Inverted,
    WrongDelay,
    /// The second half of the block asks for the last coefficient set.
    BeamSwitch,
}

pub struct Rig<'a> {
    pub script: Script<'a>,
    pub engine: Engine<'a>,
    pub amplifier: Saturating,
    /// A further gain in the feedback path.
    pub drift: Sample,
    /// The largest magnitude that has reached the amplifier, in units of full scale.
    pub highest_drive: f64,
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
            engine: Engine::new(&core.plan, &view.plan),
            amplifier: Saturating { saturation: 1.2 * core.predistorter.function().envelope_limit },
            drift: Sample::ONE,
            highest_drive: 0.0,
            view,
            good: Coefficients::new(core.plan.learned.clone()),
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

    /// Writes the last `entries` of `whitening`; the others must be those that the core has.
    pub fn load_whitening(&mut self, whitening: Whitening, entries: usize) {
        let first = self.view.whitening_entries - entries;
        self.script.write(map::WHITENING_INDEX, first as u32);
        for (mantissa, exponent) in whitening.entries().skip(first) {
            self.script.write(map::WHITENING_RE, mantissa.re as u32);
            self.script.write(
                map::WHITENING_IM,
                map::EXPONENT.holding(exponent as usize) | mantissa.im as u32 & map::MANTISSA.mask(),
            );
        }
        self.engine.whitening = whitening;
    }

    pub fn unity(&mut self) {
        self.script.unity();
        self.good = Coefficients::new(self.script.staged.clone());
        self.engine.start_afresh();
    }

    pub fn reset(&mut self) {
        self.script.reset();
        let (plan, whitening) = (&self.script.core.plan, self.engine.whitening.clone());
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
            self.script.path.load(&self.script.staged);
            self.script.line(Operation::Wait, 16, 0, 0);
        }
        self.script.expect_refused_write(map::BLOCK_LENGTH, map::SHORTEST_BLOCK as u32);
        self.exchange(map::SHORTEST_BLOCK / 2, Fault::None);
        self.command(0);
        self.script.wait_until_idle();
        self.check()
    }

    /// Starts a step and leaves it `clocks` after the block has been recorded. Only a reset may follow.
    pub fn interrupt_step(&mut self, clocks: usize) {
        self.command(map::SINGLE_STEP.mask());
        self.record(Fault::None);
        self.script.line(Operation::Drain, 0, 0, 0);
        self.script.line(Operation::Wait, clocks as u32, 0, 0);
    }

    /// The coefficients as they are now.
    pub fn bank(&self) -> &Bank {
        &self.script.staged
    }

    fn command(&mut self, bits: u32) {
        self.script.line(Operation::Drain, 0, 0, 0);
        self.script.write(map::COMMAND, bits);
        self.script.line(Operation::Wait, 16, 0, 0);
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
        self.script.expect_staged(1);
        self.script.write(map::STATUS, self.engine.status);
        std::mem::take(&mut self.engine.status)
    }

    /// Sends just the samples that one block needs, and lets the model learn from them.
    fn record(&mut self, fault: Fault) {
        let (lanes, controls) = (self.script.core.lanes, &self.engine.controls);
        let first_observed = controls.feedback.delay as usize + FILTER_CENTRE;
        let beats =
            first_observed / lanes + EngineView::beats_for(self.view.plan.warm_up + controls.block_length, lanes);
        let beats = if fault == Fault::StoppedClock { EngineView::STARVED_BEATS } else { beats };
        if fault == Fault::BeamSwitch {
            self.script.write(registers::CONTROL, registers::SET_FROM_TUSER.mask());
        }
        let Traffic { input, excess, observed } = self.exchange(beats * lanes, fault);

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

    fn exchange(&mut self, samples: usize, fault: Fault) -> Traffic {
        let core = self.script.core;
        let signal = core.predistorter.training_signal().codes();
        let mut traffic = Traffic::default();
        while traffic.input.len() < samples {
            let length = STRIDE.min(samples - traffic.input.len());
            let next = |n: usize| {
                if fault == Fault::Silence { Code::ZERO } else { signal[(self.position + n) % signal.len()] }
            };
            let input: Vec<Code> = (0..length).map(next).collect();
            self.position += length;
            let observed = if fault == Fault::StoppedClock { Vec::new() } else { self.observe(length, fault) };
            let switched = fault == Fault::BeamSwitch && !traffic.input.is_empty();
            if switched {
                self.script.path.load(&core.plan.learned);
            }
            let processed =
                self.script.stream_beats(&input, &observed, if switched { core.sets as u32 - 1 } else { 0 });
            self.sent.extend(self.script.outputs(&processed.output).into_iter().map(from_code));
            self.sent.drain(..length);
            self.highest_drive = self.highest_drive.max(peak(&self.sent));
            traffic.input.extend(input);
            traffic.excess.extend(processed.excess);
            traffic.observed.extend(observed);
        }
        traffic
    }

    /// What the observation port gets while the next `length` outputs leave.
    fn observe(&mut self, length: usize, fault: Fault) -> Vec<Code> {
        let delay = LOOP_DELAY + if fault == Fault::WrongDelay { 23.0 } else { 0.0 };
        let gain = match fault {
            Fault::OpenCable => Sample::ZERO,
            Fault::Inverted => -LOOP_GAIN,
            _ => LOOP_GAIN,
        };
        let delayed = cut(&self.amplifier.output(&self.sent), MEMORY as f64 - delay, length).samples;
        let mut noisy = |part: i16| part.saturating_add(self.random.random_range(-NOISE_CODES..=NOISE_CODES));
        let codes = delayed.iter().map(|sample| to_code(sample * gain * self.drift));
        codes.map(|code| Code::new(noisy(code.re), noisy(code.im))).collect()
    }
}
