//! Whether an aligned block is learned from, and what it says about the amplifier and the feedback.

use crate::engine::event::Event;
use crate::engine::port::Port;
use crate::engine::supervisor::real::real;
use crate::engine::supervisor::states::Phase;
use crate::engine::supervisor::variables::Supervisor;
use crate::engine::task::Task;

/// With this much error, the observation is not aligned, whatever the host's ceiling.
const MISALIGNED_ERROR: f64 = 0.5;
const LOST_POWER: f64 = 1.0 / 16.0;
const STUCK_AFTER: f64 = 16.0;
/// An error of this many times the usual one has jumped.
pub(super) const JUMP: f64 = 4.0;
/// If the terms explain less than this share of a jump, the amplifier did not cause it. A block that is partly at
/// another delay comes to a fifth.
const EXPLAINED_SHARE: f64 = 0.4;
/// A jump that lasts this many blocks of full traffic is learned, even if they do not agree with each other.
const LASTING_JUMP: f64 = 4.0;
/// A noisy block's step is scaled by the bearable error over its own. Below this factor, the block is skipped.
const LEAST_TRUST: f64 = 1.0 / 16.0;
/// After this many noisy blocks in a row, the engine rolls back once.
const LASTING_NOISE: f64 = 2.0;
/// This is -60 dB of full scale. If the terms explain none of a larger error, the whitening must be missing.
const PLAIN_ERROR: f64 = 1.0 / 1024.0;
/// Lets a usual error of zero grow.
const FAINTEST_ERROR: f64 = 1.0 / 1_073_741_824.0;
/// A change in the amplifier moves its mean gain too, but by less than this.
const LARGE_MOVE: f64 = 1.0 / 50.0;
/// Traffic is richer than any so far if its peak power or its spread is this many times theirs.
const RICHER_PEAK: f64 = 1.25;
const RICHER_SPREAD: f64 = 2.0;
/// The usual error grows by this with each block of bearable noise.
const NOISE_GROWTH: f64 = 1.25;
/// An inverted observation leaves an error of -2 times the input.
const INVERTED: f64 = -1.5;
/// Between two gradients that point the same way.
const LEAST_COSINE: f64 = 0.5;

impl Supervisor<'_> {
    /// Flags the fault, if there is one.
    pub(super) fn is_faulty(&mut self) -> bool {
        if self.is(Port::Clipped) {
            self.flag(Event::FeedbackClipped);
        } else if self.measured.error >= MISALIGNED_ERROR {
            if self.observed_power() < LOST_POWER {
                self.flag(Event::FeedbackLost);
            } else if self.measured.along_re < INVERTED {
                self.flag(Event::FeedbackInverted);
            } else {
                self.flag(Event::Misaligned);
            }
        } else if self.measured.misfit > self.get(Port::CalmError) && self.measured.misfit > self.measured.error * 0.5 {
            self.flag(Event::Misaligned);
        } else if self.measured.error >= self.get(Port::ErrorCeiling) {
            self.flag(Event::OverCeiling);
        } else {
            return false;
        }
        true
    }

    /// The block says nothing about the feedback path, and the last update cannot be checked.
    pub(super) fn reject(&mut self) {
        self.roll_back();
        self.restore_feedback();
    }

    fn roll_back(&mut self) {
        self.run(Task::RollBack);
        self.flag(Event::RolledBack);
        self.count_failure();
    }

    fn count_failure(&mut self) {
        self.set.failures = (self.set.failures + 1.0).min(STUCK_AFTER);
        if self.set.failures >= STUCK_AFTER {
            self.flag(Event::Stuck);
        }
    }

    pub(super) fn judge(&mut self) {
        let peak = self.get(Port::Peak);
        self.block.is_narrow = self.measured.spread + self.measured.spread < self.block.full_spread;
        self.block.is_thin = self.block.is_narrow || peak + peak < self.block.full_peak;
        self.block.excitation = (peak * self.block.per_full_peak).min(1.0);
        self.block.scaled_error = self.measured.error * self.block.excitation;
        self.block.has_jumped =
            self.set.phase != Phase::Acquiring && self.block.scaled_error > self.set.usual_error * JUMP;
        self.block.fullness = ((self.measured.counted + self.measured.counted) * self.block.per_length).min(1.0);
        self.plan_step();
        self.whiten();
        if self.is_worth_a_step() {
            self.take_step();
        }
        self.remember_block();
        self.flag_moved_feedback();
        self.refine();
        self.apply_feedback();
    }

    fn is_worth_a_step(&mut self) -> bool {
        if self.block.explained <= 0.0 && self.block.whole_error > PLAIN_ERROR && self.is(Port::RegionsFull) {
            self.flag(Event::NoWhitening);
            self.count_failure();
            return false;
        }
        if self.block.is_thin {
            return self.is_thin_block_telling();
        }
        if !self.block.has_jumped {
            self.set.noisy_blocks = real(0.0);
        }
        if self.block.has_jumped {
            if self.is_mostly_explained() {
                return self.is_jump_confirmed();
            }
            if !self.is_noise_bearable() {
                return false;
            }
        } else if self.set.phase == Phase::Confirming {
            self.shorten_step();
            self.set.phase = Phase::Tracking;
        }
        true
    }

    pub(super) fn is_mostly_explained(&self) -> bool {
        self.block.explained > self.block.whole_error * self.block.excitation * EXPLAINED_SHARE
    }

    /// Whether the traffic is stronger or wider than any so far. It then has more error, though the amplifier is the
    /// same.
    pub(super) fn is_richer(&self) -> bool {
        self.get(Port::Peak) > self.set.highest_peak * RICHER_PEAK
            || self.measured.spread > self.set.widest_spread * RICHER_SPREAD
    }

    /// Whether the jump has lasted, or this block's gradient points the way that the last one's did.
    fn is_jump_repeated(&self) -> bool {
        self.set.jumps >= LASTING_JUMP
            || (self.set.jumps >= 2.0 && self.get(Port::Agreement) > self.block.explained * LEAST_COSINE)
    }

    fn start_confirming(&mut self) {
        self.set.phase = Phase::Confirming;
        self.set.jumps = real(1.0);
    }

    /// One block may be a glitch, or follow a bad step. Only a second shows that the amplifier has changed.
    fn is_jump_confirmed(&mut self) -> bool {
        if self.set.phase == Phase::Confirming {
            self.set.jumps += 1.0;
        } else {
            self.start_confirming();
        }
        if !self.is_jump_repeated() {
            if self.measured.error > self.get(Port::CalmError) && !self.is_richer() {
                self.flag(Event::ErrorJump);
                self.roll_back();
            }
            return false;
        }
        if !self.is_richer() {
            self.flag(Event::AmplifierChanged);
        }
        self.set.phase = Phase::Tracking;
        self.set.usual_error = self.block.scaled_error;
        self.restart_step();
        self.plan_step();
        true
    }

    /// Shortens the step in proportion to the block's noise.
    fn is_noise_bearable(&mut self) -> bool {
        let bearable = (self.set.usual_error * JUMP).max(self.get(Port::CalmError) * self.block.excitation);
        self.set.phase = Phase::Tracking;
        if self.block.scaled_error <= bearable {
            self.set.usual_error = self.set.usual_error * NOISE_GROWTH + FAINTEST_ERROR;
            return true;
        }
        self.flag(Event::FeedbackNoisy);
        self.set.noisy_blocks = (self.set.noisy_blocks + 1.0).min(STUCK_AFTER);
        if self.set.noisy_blocks == LASTING_NOISE {
            // A step that has driven a gain into saturation looks like noise too. Going back once tells them apart.
            self.start_confirming();
            self.roll_back();
            return false;
        }
        let trust = bearable / self.block.scaled_error;
        self.block.step *= trust;
        if trust < LEAST_TRUST {
            self.count_failure();
            return false;
        }
        true
    }

    fn flag_moved_feedback(&mut self) {
        let first_error = self.block.first_error;
        let was_mended = first_error > self.get(Port::CalmError) && first_error > self.measured.error * JUMP;
        if was_mended && !self.is(Port::Afresh) && (!self.block.has_jumped || first_error > LARGE_MOVE) {
            self.flag(Event::FeedbackMoved);
        }
    }
}
