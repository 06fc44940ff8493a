//! Steps whose observation is made up, with no amplifier.

use pwdpd_codegen::registers::engine as map;
use pwdpd_codegen::vectors::Operation;
use pwdpd_model::Code;

use super::{ARMING_CLOCKS, Fault, Rig, Traffic};

/// More than it takes to drop a step and start the next.
const DROPPING_CLOCKS: usize = 76;

/// What must make no difference to a block.
#[derive(Clone, Copy)]
pub(crate) struct Upsets {
    /// In the middle of the block, this many beats leave with nothing observed.
    pub(crate) pause_beats: usize,
    /// The block follows at once on a step that was dropped.
    pub(crate) after_dropped_step: bool,
}

impl Rig<'_> {
    /// One single step on `signal`. `echo` gives what is observed for each sample.
    pub(crate) fn step_on(&mut self, signal: impl FnMut() -> Code, echo: impl Fn(Code) -> Code, upsets: Upsets) {
        let (core, delay) = (self.script.core, self.engine.controls.feedback.delay as usize);
        let (samples, pause) = (self.beats_for_block() * core.lanes, upsets.pause_beats * core.lanes);
        let input: Vec<Code> = std::iter::repeat_with(signal).take(samples + pause).collect();
        let before_echo = std::iter::repeat_n(Code::ZERO, core.plan.look_ahead() + delay);
        let observed: Vec<Code> = before_echo.chain(input.iter().copied().map(echo)).take(samples).collect();

        let earlier_beats = &input[..4 * core.lanes];
        self.script.pace(0, 0);
        self.start_behind(earlier_beats);
        if upsets.after_dropped_step {
            self.script.stream_beats(earlier_beats, earlier_beats, 0);
            self.script.write(map::COMMAND, 0);
            self.script.wait_until_idle();
            self.start_behind(earlier_beats);
            // The dropped step's mark is still in the pipeline, so these beats get none.
            if core.plan.latency() > DROPPING_CLOCKS {
                self.script.stream_beats(earlier_beats, earlier_beats, 0);
            }
            self.script.line(Operation::Drain, 0, 0, 0);
            self.script.line(Operation::Wait, ARMING_CLOCKS, 0, 0);
        }

        self.script.line(Operation::Pace, 15, 15, 0);
        let half = samples / core.lanes / 2 * core.lanes;
        let mut excess = self.script.stream_beats(&input[..half], &observed[..half], 0).excess;
        excess.extend(self.script.stream_beats(&input[half..half + pause], &[], 0).excess);
        // Beats count toward a lost feedback, and clocks do not.
        self.script.line(Operation::Wait, upsets.pause_beats as u32 / 2, 0, 0);
        excess.extend(self.script.stream_beats(&input[half + pause..], &observed[half..], 0).excess);
        self.learn(Traffic { input, excess, observed }, Fault::None);
        self.script.finish_commit();
        self.check();
    }

    /// Starts a step while `beats`, which are no part of its block, are under way.
    fn start_behind(&mut self, beats: &[Code]) {
        self.script.stream_beats(beats, beats, 0);
        self.script.write(map::COMMAND, map::SINGLE_STEP.mask());
        self.script.line(Operation::Wait, ARMING_CLOCKS, 0, 0);
    }
}
