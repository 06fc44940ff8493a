//! How long a step to take, and what to remember of it.

use crate::engine::event::Event;
use crate::engine::port::Port;
use crate::engine::supervisor::real::real;
use crate::engine::supervisor::states::{Load, Phase};
use crate::engine::supervisor::variables::Supervisor;
use crate::engine::task::Task;

/// The units of `Explained`, against those of a power.
pub(super) const EXPLAINED_SCALE: f64 = 1024.0;
const OVERSHOOT: f64 = 1.125;
const LONGEST_STEP: f64 = 3.99;
/// After each block, the step is multiplied by this plus the cosine between the last two gradients. So it stays while
/// they point the same way, and falls once they are only noise.
const SETTLING: f64 = 0.75;
const LEAST_STEP_SHARE: f64 = 1.0 / 32.0;
/// While they agree, a short step grows toward this, by a factor of two at most. Traffic that does not suit the
/// whitening is learned more slowly than the step says.
const SAFE_STEP: f64 = 0.5;
const MOST_SHARE: f64 = 2.0;
/// A jump after a step of no more than this share was a glitch.
const SHORT_SHARE: f64 = 0.25;
/// Coefficients are good to return to while their error is within this factor of the usual.
const GOOD_ERROR: f64 = 1.5;
const MOST_DRIFT: f64 = 1.0 / 16.0;
const MOST_EXTRA_TURNS: f64 = 3.0;
/// The usual error moves by this share of its distance to a block's.
const ERROR_SMOOTHING: f64 = 0.125;

impl Supervisor<'_> {
    /// A block weighs more the higher its peak. One that is mostly for other sets adds its share to what the set has
    /// gathered from earlier blocks.
    pub(super) fn plan_step(&mut self) {
        let mut per_counted = self.block.per_length;
        if self.measured.counted < self.block.length {
            per_counted = 1.0 / self.measured.counted.max(self.block.length * 0.5);
        }
        let share = self.set.step_share * self.block.excitation;
        self.block.step = self.get(Port::Step) * share * (self.get(Port::BlockSpan) * per_counted);
    }

    pub(super) fn whiten(&mut self) {
        let error_sum = self.get(Port::ErrorSum) * (self.block.per_span * EXPLAINED_SCALE);
        self.block.whole_error = error_sum * (self.measured.counted * self.block.per_span);
        self.block.most_explained = self.block.whole_error * OVERSHOOT;
        self.put(
            Port::Keeping,
            self.set.phase == Phase::Acquiring || self.block.scaled_error <= self.set.usual_error * GOOD_ERROR,
        );
        if self.get(Port::Passes) > 1.0 {
            self.run(Task::Unload);
            let mut pass = real(1.0);
            while pass < self.get(Port::Passes) {
                self.put(Port::Pass, pass);
                self.start(Task::Replay);
                self.run(Task::Unload);
                pass += 1.0;
            }
            self.start(Task::Whiten);
        }
        self.wait();
        self.block.explained = self.get(Port::Explained);
    }

    pub(super) fn take_step(&mut self) {
        // The terms cannot explain more than the whole error. If they seem to, this traffic excites them more than
        // the whitening expects, and a full step would overshoot.
        if self.block.explained > self.block.most_explained {
            self.block.step *= self.block.most_explained / self.block.explained;
        }
        self.put(Port::BlockStep, self.block.step.min(LONGEST_STEP));
        self.start(Task::Step);
        self.put(Port::ActiveCount, self.get(Port::ActiveTerms));
        if !self.is(Port::RegionsFull) {
            self.flag(Event::RegionSkipped);
        }
        self.start(Task::Publish);
        self.set.failures = real(0.0);
        self.settle();
        self.remember_error();
        self.remember_drift();
        if self.is(Port::SawOtherSet) {
            self.claim_turn();
        }
    }

    /// If beams hop, a set that is far from converged gets several blocks in a row.
    fn claim_turn(&mut self) {
        if self.is_mostly_explained() && self.shared.extra_turns < MOST_EXTRA_TURNS {
            self.shared.extra_turns += 1.0;
            self.put(Port::KeepsTurn, true);
        } else {
            self.shared.extra_turns = real(0.0);
        }
    }

    fn settle(&mut self) {
        if !self.set.afresh {
            let cosine = self.get(Port::Agreement) / self.block.explained.max(self.set.last_explained);
            let change = (cosine + (SETTLING - 1.0)).max(-0.5).min(1.0);
            // The gradient of a block with few samples is mostly noise, however far the coefficients have to go.
            let factor = 1.0 + change * self.block.fullness.min(self.set.last_fullness);
            let most = (SAFE_STEP / self.get(Port::Step)).max(1.0).min(self.set.most_share);
            self.set.step_share = (self.set.step_share * factor).max(LEAST_STEP_SHARE).min(most);
        }
    }

    /// Going back has helped, so the last steps were too long. If they were long at all, none is that long again: on an
    /// amplifier that turns small signals far, they spiral outward while their gradients agree.
    pub(super) fn shorten_step(&mut self) {
        if self.set.step_share > SHORT_SHARE {
            self.set.most_share = self.set.step_share * 0.5;
        }
        self.set.step_share *= 0.5;
        self.block.step *= 0.5;
    }

    pub(super) fn restart_step(&mut self) {
        self.set.step_share = real(1.0);
        self.set.most_share = real(MOST_SHARE);
    }

    /// The usual error falls at once and rises slowly, but not by what the terms explain: steps that make the error
    /// grow must end in a jump.
    fn remember_error(&mut self) {
        let error = self.block.scaled_error;
        if self.set.phase == Phase::Acquiring {
            self.set.usual_error = error;
            self.set.phase = Phase::Tracking;
        } else if !self.block.has_jumped && !self.block.is_thin {
            if error < self.set.usual_error || !self.is_mostly_explained() {
                self.set.usual_error += (error - self.set.usual_error) * ERROR_SMOOTHING;
            }
            self.set.usual_error = self.set.usual_error.min(error * GOOD_ERROR);
        }
        self.set.highest_peak = self.set.highest_peak.max(self.get(Port::Peak));
        self.set.widest_spread = self.set.widest_spread.max(self.measured.spread);
    }

    /// The step has removed part of the gain and delay error, so that part is noted as drift. `refine` comes next, and
    /// must not put it down to the feedback.
    fn remember_drift(&mut self) {
        let taken = (self.block.step * self.measured.counted * self.block.per_span).min(1.0);
        if self.is(Port::TrackGain) {
            let moved_re = self.limited(self.measured.along_re * taken, real(MOST_DRIFT));
            let moved_im = self.limited(self.measured.along_im * taken, real(MOST_DRIFT));
            self.set.drift_re -= moved_re;
            self.measured.along_re -= moved_re;
            self.set.drift_im -= moved_im;
            self.measured.along_im -= moved_im;
        } else {
            self.set.drift_re = real(0.0);
            self.set.drift_im = real(0.0);
        }
        let moved_early = self.limited(self.measured.early * taken, real(MOST_DRIFT));
        self.set.drift_early -= moved_early;
        self.measured.early -= moved_early;
    }

    /// Keeps this block's whitened gradient for the next to be compared with.
    pub(super) fn remember_block(&mut self) {
        // Terms that froze under other traffic, or before the amplifier changed, get another chance.
        let has_changed = self.block.has_jumped && self.set.phase != Phase::Confirming
            || self.set.load != Load::Full && !self.block.is_thin;
        self.set.afresh = has_changed && self.get(Port::Threshold) > 0.0;
        self.set.side = !self.set.side;
        self.set.last_explained = self.block.explained;
        self.set.last_fullness = self.block.fullness;
        if !self.block.is_thin {
            self.set.load = Load::Full;
        } else if self.set.load == Load::Full {
            self.start_holding();
        }
    }
}
