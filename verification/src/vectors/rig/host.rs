//! What the rig's host does: it writes the engine's registers and checks them.

use std::ops::Range;

use pwdpd_codegen::registers::engine as map;
use pwdpd_model::Code;
use pwdpd_model::arithmetic::{PORT, packed};
use pwdpd_model::engine::formats::{Pair, STEP};
use pwdpd_model::engine::{Engine, Port, Whitening, feedback_codes};
use pwdpd_model::settings::Feedback;

use super::Rig;

impl Rig<'_> {
    /// Writes a setting.
    pub fn write(&mut self, port: Port, code: i64) {
        self.script.write(map::offset(port), code as u32);
        self.engine.write(port, code);
    }

    /// Turns the samples, the registers and the radio to this antenna. A frozen engine's switch goes there too.
    pub fn use_antenna(&mut self, antenna: usize) {
        self.is_settling |= antenna != self.script.antenna();
        self.let_observations_cross();
        self.radio.switch(self.script.antenna(), antenna);
        self.script.use_antenna(antenna);
        self.engine.switch_to(antenna);
    }

    /// Writes `SETTLING_CLOCKS`, which the core must have. It counts from the switch's next move.
    pub fn set_settling(&mut self, clocks: usize) {
        self.wait_until_armed();
        self.script.write(map::SETTLING_CLOCKS, clocks as u32);
        self.settling_clocks = clocks;
    }

    /// Writes a block length and a step.
    pub fn set_block(&mut self, length: usize, step: f64) {
        self.write(Port::BlockLength, length.min(self.engine.plan.longest_block) as i64);
        self.write(Port::Step, STEP.encode(step));
    }

    /// Writes the `DELAY_RANGE` nearest to this one that the core takes.
    pub fn set_delay_range(&mut self, samples: usize) {
        let plan = &self.engine.plan;
        self.write(Port::DelayRange, samples.clamp(plan.shortest_range(), plan.size(Port::DelayRange)) as i64);
    }

    /// Writes the feedback path as `pwdpd calibrate` would find it, if the amplifier had this gain.
    pub fn calibrate(&mut self, amplifier_gain: f64) {
        let (mut feedback, gain) = (Feedback::default(), self.radio.feedback.gain * amplifier_gain);
        (feedback.delay, feedback.gain) = (self.radio.loop_delay(), [gain.re, gain.im]);
        feedback_codes(&feedback, self.engine.plan.receiver.decimation)
            .into_iter()
            .for_each(|(port, code)| self.write(port, code));
    }

    /// Writes every tap of the equaliser.
    pub fn load_equaliser(&mut self, taps: Vec<Pair>) {
        for (tap, code) in taps.iter().enumerate() {
            self.script.write(map::equaliser_tap(tap), code.re as u32);
            self.script.write(map::equaliser_tap(tap) + 4, code.im as u32);
        }
        self.engine.state.equaliser = taps;
    }

    /// Writes these `entries` of `whitening`. By the next block, the core must have the others too.
    pub(in crate::vectors) fn load_whitening(&mut self, whitening: Whitening, entries: Range<usize>) {
        self.script.write(map::WHITENING_INDEX, entries.start as u32);
        for (mantissa, exponent) in whitening.entries().take(entries.end).skip(entries.start) {
            let rest = map::EXPONENT.holding(exponent as usize) | mantissa.im as u32 & map::MANTISSA.mask();
            self.script.write(map::WHITENING_RE, mantissa.re as u32);
            self.script.write(map::WHITENING_IM, rest);
        }
        self.script.expect(map::WHITENING_INDEX, entries.end as u32);
        self.engine.state.whitening = whitening;
    }

    /// Zeroes the coefficients of the set in use.
    pub fn unity(&mut self) {
        self.script.unity();
        self.engine.commit(self.script.set, self.script.staged.clone());
    }

    /// Commits what is staged for the set in use.
    pub fn commit(&mut self) {
        self.script.commit();
        self.engine.commit(self.script.set, self.script.staged.clone());
    }

    /// Resets the core and the model. The whitening stays.
    pub fn reset(&mut self) {
        self.radio.switch(self.script.antenna(), 0);
        (self.settling_clocks, self.is_settling) = (self.engine.plan.receiver.settling_clocks, true);
        self.script.reset();
        let whitening = self.engine.state.whitening.clone();
        self.engine = Engine::new(self.script.core.correction(), &self.engine.plan);
        self.engine.state.whitening = whitening;
    }

    /// Reads every `stride`-th sample of the last recording, and the last. Its window of delays must start at zero.
    pub fn expect_recording(&mut self, stride: usize) {
        let (inputs, observations) = (self.engine.inputs_needed(), self.engine.observations_needed());
        self.script.expect(map::CAPTURE_INPUT_COUNT, inputs as u32);
        self.script.expect(map::CAPTURE_OBSERVED_COUNT, observations as u32);
        let unused_bits = PORT.bits - self.script.core.correction().formats.input.bits;
        for index in (0..observations.max(inputs)).step_by(stride).chain([inputs, observations].map(|count| count - 1))
        {
            self.script.write(map::CAPTURE_INDEX, index as u32);
            self.script.wait_until_idle();
            if index < inputs {
                let [re, im] = [self.recording.input[index].re, self.recording.input[index].im]
                    .map(|part| part >> unused_bits << unused_bits);
                self.script.expect(map::CAPTURE_INPUT, packed(Code::new(re, im)));
            }
            if index < observations {
                let observed =
                    self.recording.observation(&self.engine.plan, index * self.engine.plan.receiver.decimation);
                self.script.expect(map::CAPTURE_OBSERVED, packed(observed.unwrap_or_default()));
            }
        }
    }

    /// Compares the engine's registers and the coefficients of the set in use, then returns and clears the status.
    pub fn check(&mut self) -> u32 {
        let state = &self.engine.state;
        let counters =
            [(map::STATUS, state.status), (map::BLOCK_COUNT, state.blocks), (map::UPDATE_COUNT, state.updates)];
        let ports = Port::settings().chain(map::SHOWN).map(|port| (map::offset(port), state.ports[port] as u32));
        let parts = state.equaliser.iter().flat_map(|tap| [tap.re, tap.im]).map(|code| code as u32);
        for (register, value) in
            counters.into_iter().chain(ports).chain((map::equaliser_tap(0)..).step_by(4).zip(parts))
        {
            self.script.expect(register, value);
        }
        self.script.expect_staged(self.checked_stride);
        self.script.write(map::STATUS, self.engine.state.status);
        std::mem::take(&mut self.engine.state.status)
    }
}
