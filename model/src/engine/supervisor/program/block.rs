//! The course of one block.

use super::measure::LEAST_POWER;
use crate::engine::event::Event;
use crate::engine::port::Port;
use crate::engine::supervisor::real::{Real, real};
use crate::engine::supervisor::variables::Supervisor;
use crate::engine::task::Task;

/// The starting value of a peak or a spectral spread, before any has been measured.
const FAINTEST: f64 = 1.0 / 1_048_576.0;
/// With less error than this, the delay is close enough for Newton's method.
const ALIGNED_ERROR: f64 = 1.0 / 64.0;

impl Supervisor<'_> {
    pub(in crate::engine::supervisor) fn power_up(&mut self) {
        self.shared.host_writes = real(0.0);
        self.shared.extra_turns = real(0.0);
        self.put(Port::Lingering, false);
    }

    pub(in crate::engine::supervisor) fn one_block(&mut self) {
        self.run(Task::Await);
        if self.is(Port::HostWroteFeedback) {
            self.take_host_feedback();
        }
        self.block.window_start = self.window_start();
        self.block.longest_delay = (self.block.window_start + self.get(Port::DelayRange)).min(65535.0);
        self.put(Port::WindowStart, self.block.window_start);
        self.run(Task::Record);
        self.put(Port::Lingering, false);
        if self.is(Port::Capturing) {
            while self.is(Port::Unfinished) {}
            self.run(Task::Discard);
            return;
        }
        if !self.is(Port::Interrupted) {
            self.recall_feedback();
            self.start_measuring();
            self.prepare();
            self.finish_measuring();
            while self.is(Port::Unfinished) {}
        }
        if !self.is(Port::Interrupted) {
            self.learn();
        } else if self.is(Port::Starved) {
            self.reject();
            self.flag(Event::FeedbackLost);
        } else {
            self.run(Task::Discard);
            return;
        }
        self.run(Task::Finish);
    }

    /// The window of delays that is recorded starts at zero, unless the host's delay lies beyond it.
    pub(in crate::engine::supervisor) fn window_start(&self) -> Real {
        if self.get(Port::Delay) <= self.get(Port::DelayRange) {
            return real(0.0);
        }
        let centred = self.get(Port::Delay) - self.get(Port::DelayRange) * 0.5;
        (centred / self.get(Port::Lanes)).floor() * self.get(Port::Lanes)
    }

    /// Works out, during the first replay, all that does not need its results.
    fn prepare(&mut self) {
        if self.is(Port::SetUnused) || self.is(Port::SetCommitted) {
            self.forget_learning();
        }
        self.save_feedback();
        self.block.per_length = 1.0 / self.get(Port::BlockLength);
        self.block.per_span = 1.0 / self.get(Port::BlockSpan);
        self.block.least_counted = self.get(Port::LeastCounted).min(self.get(Port::BlockLength) * 0.5);
        self.block.least_power =
            (self.get(Port::MinPower) * self.get(Port::BlockSpan) * self.block.per_length).max(LEAST_POWER);
        self.block.full_peak = self.set.highest_peak.min(self.get(Port::DesignPeak));
        self.block.per_full_peak = 1.0 / self.block.full_peak;
        self.block.full_spread = self.set.widest_spread.min(self.get(Port::DesignSpread));
        self.block.doubtful_error = (self.set.usual_error * 4.0).max(ALIGNED_ERROR).min(0.25);

        // The leak would shrink the coefficients that thin traffic does not excite, and move terms that are frozen.
        self.put(Port::Leaking, !self.set.was_thin);
        self.put(Port::Pulling, !self.set.was_thin && self.get(Port::Threshold) <= 0.0);
        self.put(Port::Afresh, self.set.afresh);
        self.put(Port::Side, self.set.side);
        self.put(Port::ZetaThreshold, 0.0);
        if self.get(Port::Threshold) > 0.0 {
            let step = self.get(Port::Step) * (self.get(Port::BlockSpan) * self.block.per_length);
            self.put(Port::ZetaThreshold, (self.get(Port::Threshold) / (step * step)).min(63.0));
        }
    }

    fn forget_learning(&mut self) {
        self.set.has_learned = false;
        self.set.usual_error = real(0.0);
        self.set.step_share = real(1.0);
        self.set.highest_peak = real(FAINTEST);
        self.set.widest_spread = real(FAINTEST);
        self.set.was_thin = false;
        self.set.side = false;
        self.set.afresh = true;
        self.set.last_explained = real(0.0);
        self.set.jumps = real(0.0);
        self.set.failures = real(0.0);
        self.set.noisy_blocks = real(0.0);
        self.forget_drift();
    }

    fn learn(&mut self) {
        if !self.look.has_signal {
            self.pass_over();
            return;
        }
        self.block.first_error = self.look.error;
        self.put(Port::ErrorPower, self.look.error.min(15.99));
        self.align();
        self.put(Port::AlignedError, self.look.error.min(15.99));
        if self.is_faulty() {
            self.reject();
        } else {
            self.judge();
        }
    }

    fn pass_over(&mut self) {
        if self.look.counted >= self.block.least_counted {
            self.flag(Event::LowPower);
        } else if self.is(Port::SawBypass) {
            self.flag(Event::Bypassed);
        } else if self.is(Port::SawOtherSet) {
            self.flag(Event::SetChanged);
        } else {
            self.flag(Event::LowPower);
        }
    }
}
