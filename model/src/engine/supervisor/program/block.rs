//! The course of one block.

use super::judge::JUMP;
use super::measure::LEAST_POWER;
use super::search::ADRIFT;
use crate::engine::event::Event;
use crate::engine::port::Port;
use crate::engine::supervisor::real::{Real, real};
use crate::engine::supervisor::states::{Load, Phase};
use crate::engine::supervisor::variables::Supervisor;
use crate::engine::task::Task;

/// The starting value of a peak or a spectral spread, before any has been measured.
const FAINTEST: f64 = 1.0 / 1_048_576.0;
/// With less error than this, the delay is close enough for Newton's method.
const ALIGNED_ERROR: f64 = 1.0 / 64.0;
/// Each is the largest that its port holds.
const LONGEST_DELAY: f64 = 65535.0;
const LARGEST_THRESHOLD: f64 = 63.0;
const LARGEST_ERROR: f64 = 15.99;

impl Supervisor<'_> {
    pub(in crate::engine::supervisor) fn power_up(&mut self) {
        self.shared.host_writes = real(0.0);
        self.shared.extra_turns = real(0.0);
        self.put(Port::KeepsTurn, false);
    }

    pub(in crate::engine::supervisor) fn one_block(&mut self) {
        self.run(Task::Await);
        if self.is(Port::HostWroteFeedback) {
            self.take_host_feedback();
        }
        self.block.window_start = self.window_start();
        self.block.longest_delay = (self.block.window_start + self.get(Port::DelayRange)).min(LONGEST_DELAY);
        self.put(Port::WindowStart, self.block.window_start);
        self.run(Task::Record);
        self.put(Port::KeepsTurn, false);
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
        let observed_beat = self.get(Port::Lanes) * self.get(Port::Decimation);
        (centred / observed_beat).floor() * observed_beat
    }

    /// Works out, during the first replay, all that does not need its results.
    fn prepare(&mut self) {
        if self.is(Port::SetUnused) || self.is(Port::SetCommitted) {
            self.forget_learning();
        }
        self.save_feedback();
        self.block.length = self.get(Port::BlockLength) * self.get(Port::ObservedShare);
        self.block.per_length = 1.0 / self.block.length;
        self.block.per_span = 1.0 / self.get(Port::BlockSpan);
        self.block.least_counted = self.get(Port::LeastCounted).min(self.block.length * 0.5);
        self.block.least_power =
            (self.get(Port::MinPower) * self.get(Port::BlockSpan) * self.block.per_length).max(LEAST_POWER);
        self.block.full_peak = self.set.highest_peak.min(self.get(Port::DesignPeak));
        self.block.per_full_peak = 1.0 / self.block.full_peak;
        self.block.full_spread = self.set.widest_spread.min(self.get(Port::DesignSpread));
        self.block.misaligned_error = (self.set.usual_error * JUMP).max(ALIGNED_ERROR).min(ADRIFT);

        // The leak would shrink the coefficients that thin traffic does not excite, and move terms that are frozen.
        self.put(Port::Leaking, self.set.load == Load::Full);
        self.put(Port::Pulling, self.set.load == Load::Full && self.get(Port::Threshold) <= 0.0);
        self.put(Port::Afresh, self.set.afresh);
        self.put(Port::Side, self.set.side);
        self.put(Port::ZetaThreshold, 0.0);
        if self.get(Port::Threshold) > 0.0 {
            let step = self.get(Port::Step) * (self.get(Port::BlockSpan) * self.block.per_length);
            self.put(Port::ZetaThreshold, (self.get(Port::Threshold) / (step * step)).min(LARGEST_THRESHOLD));
        }
    }

    fn forget_learning(&mut self) {
        self.set.phase = Phase::Acquiring;
        self.set.load = Load::Full;
        self.set.usual_error = real(0.0);
        self.restart_step();
        self.set.highest_peak = real(FAINTEST);
        self.set.widest_spread = real(FAINTEST);
        self.set.side = false;
        self.set.afresh = true;
        self.set.last_explained = real(0.0);
        self.set.failures = real(0.0);
        self.set.noisy_blocks = real(0.0);
        self.forget_drift();
    }

    fn learn(&mut self) {
        if self.is_too_weak() {
            self.pass_over();
            return;
        }
        self.block.first_error = self.measured.error;
        self.put(Port::ErrorPower, self.measured.error.min(LARGEST_ERROR));
        self.align();
        self.put(Port::AlignedError, self.measured.error.min(LARGEST_ERROR));
        if self.is_faulty() {
            self.reject();
        } else {
            self.judge();
        }
    }

    /// The first replay decides. With a slow receiver, each later delay picks other samples, which may be a little weaker.
    fn is_too_weak(&self) -> bool {
        self.measured.counted < self.block.least_counted
            || self.get(Port::SignalSum) < self.block.least_power * self.measured.counted
    }

    fn pass_over(&mut self) {
        if self.measured.counted >= self.block.least_counted {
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
