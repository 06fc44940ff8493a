//! Replaying the block, and splitting its error into what the feedback path could explain and the rest.

use crate::engine::port::Port;
use crate::engine::supervisor::real::{Real, real};
use crate::engine::supervisor::variables::Supervisor;
use crate::engine::task::Task;

/// Under -60 dB of full scale, ratios would overflow.
pub(super) const LEAST_POWER: f64 = 1.0 / 1_048_576.0;
/// A signal with less spread than this says little about the delay, and moves it little.
const LEAST_SPREAD: f64 = 1.0 / 4096.0;
/// The estimate of the delay holds only while the gain is about right.
const SMALL_GAIN_MISFIT: f64 = 1.0 / 8.0;
/// One step moves the delay by at most twice this.
const MOST_EARLY: f64 = 4.0;

impl Supervisor<'_> {
    pub(super) fn measure(&mut self) {
        self.wait();
        self.apply_feedback();
        self.start_measuring();
        self.finish_measuring();
    }

    pub(super) fn start_measuring(&mut self) {
        self.put(Port::Pass, 0.0);
        self.put(Port::ReplayFirst, 0.0);
        self.put(Port::ReplayLength, self.get(Port::BlockLength));
        self.start_replay(self.get(Port::Delay));
    }

    pub(super) fn start_replay(&mut self, delay: Real) {
        self.put(Port::ReplayOffset, delay - self.block.window_start + self.get(Port::FilterLead));
        self.start(Task::Replay);
    }

    pub(super) fn finish_measuring(&mut self) {
        self.wait();
        if self.is(Port::Interrupted) {
            return;
        }
        self.measured.counted = self.get(Port::Counted);
        if self.get(Port::Passes) <= 1.0 {
            // Most blocks prove sound, so the whitening need not wait for the verdict.
            self.start(Task::Unload);
        }
        let least_signal = self.measured.counted * LEAST_POWER;
        if self.get(Port::Passes) <= 1.0 {
            self.start(Task::Whiten);
        }
        if self.measured.counted > 0.0 && self.get(Port::SignalSum) >= least_signal {
            let per_signal = 1.0 / self.get(Port::SignalSum);
            self.measured.peak_index = self.get(Port::PeakIndex);
            self.split_off_path(per_signal);
            self.split_off_receiver(per_signal);
            self.measured.misfit = self.measured.path_misfit + self.measured.image_misfit + self.measured.dc_misfit;
        }
    }

    /// Measures only the error and the path, on what was last replayed. False if that is too weak.
    pub(super) fn measure_excerpt(&mut self) -> bool {
        self.apply_feedback();
        self.start_replay(self.get(Port::Delay));
        self.wait();
        if self.get(Port::SignalSum) <= self.get(Port::Counted) * LEAST_POWER {
            return false;
        }
        self.split_off_path(1.0 / self.get(Port::SignalSum));
        true
    }

    /// A least-squares fit of the error with the input and its slope.
    fn split_off_path(&mut self, per_signal: Real) {
        self.measured.error = self.get(Port::ErrorSum) * per_signal;
        self.measured.along_re = self.get(Port::AlongReSum) * per_signal;
        self.measured.along_im = self.get(Port::AlongImSum) * per_signal;
        self.measured.turn = self.get(Port::TurnSum) * per_signal;
        self.measured.spread =
            (self.get(Port::SlopeSum) * per_signal).min(4.0) - self.measured.turn * self.measured.turn;
        let off_re = self.measured.along_re - self.set.drift_re;
        let off_im = self.measured.along_im - self.set.drift_im;
        let gain_misfit = off_re * off_re + off_im * off_im;

        self.measured.early = self.set.drift_early;
        self.measured.path_misfit = real(0.0);
        if self.is(Port::TrackDelay) && gain_misfit < SMALL_GAIN_MISFIT {
            let along_slope = self.get(Port::EarlySum) * per_signal - self.measured.along_im * self.measured.turn;
            self.measured.early =
                (along_slope / (self.measured.spread + LEAST_SPREAD)).min(MOST_EARLY).max(-MOST_EARLY);
            let off_early = self.measured.early - self.set.drift_early;
            self.measured.path_misfit = off_early * off_early * self.measured.spread.max(0.0);
        }
        if self.is(Port::TrackGain) {
            self.measured.path_misfit += gain_misfit;
        }
    }

    fn split_off_receiver(&mut self, per_signal: Real) {
        if !self.is(Port::TrackReceiver) {
            self.measured.image_misfit = real(0.0);
            self.measured.dc_misfit = real(0.0);
            return;
        }
        self.measured.mirrored_re = self.get(Port::MirroredReSum) * per_signal;
        self.measured.mirrored_im = self.get(Port::MirroredImSum) * per_signal;
        self.measured.image_misfit = self.measured.mirrored_re * self.measured.mirrored_re
            + self.measured.mirrored_im * self.measured.mirrored_im;
        let mut per_counted = self.block.per_length;
        if self.measured.counted < self.block.length {
            per_counted = 1.0 / self.measured.counted;
        }
        self.measured.mean_re = self.get(Port::ErrorReSum) * per_counted;
        self.measured.mean_im = self.get(Port::ErrorImSum) * per_counted;
        let dc_sum =
            self.measured.mean_re * self.get(Port::ErrorReSum) + self.measured.mean_im * self.get(Port::ErrorImSum);
        self.measured.dc_misfit = dc_sum * per_signal;
    }

    /// The power of the corrected observation.
    pub(super) fn observed_power(&self) -> Real {
        1.0 + self.measured.error + self.measured.along_re + self.measured.along_re
    }

    /// The part of that which is a copy of the input.
    pub(super) fn copied_power(&self) -> Real {
        let copy_re = 1.0 + self.measured.along_re;
        copy_re * copy_re + self.measured.along_im * self.measured.along_im
    }

    /// The share of the observation's power that no gain and small delay of the input explain.
    pub(super) fn incoherence(&self) -> Real {
        1.0 - self.copied_power() / self.observed_power().max(LEAST_POWER)
    }
}
