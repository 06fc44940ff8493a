//! Finding the delay, gain, DC and image on the block itself, before its error is judged.

use crate::engine::port::Port;
use crate::engine::supervisor::real::{Real, real};
use crate::engine::supervisor::variables::Supervisor;
use crate::engine::task::Task;

/// As in `formats`.
const LAGS: f64 = 16.0;
const MATCHED_SAMPLES: f64 = 512.0;
/// Most slips are within this many samples, so these are searched first.
const NEAR: f64 = 32.0;
/// With more incoherence than this, every delay is searched.
const ADRIFT: f64 = 0.25;
/// With more than this, the observation is no echo of the block.
const UNRELATED: f64 = 0.75;
/// A misfit is worth another replay while it is this share of the error, and above the rounding of the ports.
const MISFIT_SHARE: f64 = 1.0 / 8.0;
const LEAST_MISFIT: f64 = 1.0 / 4_194_304.0;
const MOST_REPLAYS: f64 = 10.0;
/// The observation is too weak if it needs more than the square root of one over this as its gain.
const WEAKEST: f64 = 1.0 / 512.0;

impl Supervisor<'_> {
    pub(super) fn align(&mut self) {
        if self.look.error > self.block.doubtful_error && !self.find_echo() {
            return;
        }
        let mut replays = real(0.0);
        while self.look.misfit > self.look.error * MISFIT_SHARE
            && self.look.misfit > LEAST_MISFIT
            && replays < MOST_REPLAYS
        {
            self.refine();
            self.measure();
            replays += 1.0;
        }
    }

    /// Brings the delay within reach of `refine`. False if there is no echo to be found.
    fn find_echo(&mut self) -> bool {
        if self.look.dc_misfit > self.observed_power() * 0.25 && self.is(Port::TrackReceiver) {
            self.refine_dc();
            self.limit_receiver();
            self.measure();
        }
        if self.observed_power() < self.gain_power() * WEAKEST {
            return false;
        }
        if self.is(Port::TrackDelay) {
            if self.block.backlog_shift != 0.0 && self.incoherence() > self.block.doubtful_error {
                self.try_delay(self.set.delay - self.block.backlog_shift);
            }
            if self.incoherence() > self.block.doubtful_error {
                self.search(self.get(Port::Delay) - NEAR, self.get(Port::Delay) + NEAR);
            }
            if self.incoherence() > ADRIFT {
                self.search(self.block.window_start, self.block.longest_delay);
            }
        }
        self.incoherence() < UNRELATED
    }

    /// Tries each whole delay on the samples around the block's peak, which are sure to be no gap.
    fn search(&mut self, shortest: Real, longest: Real) {
        let length = self.get(Port::BlockLength).min(MATCHED_SAMPLES);
        let first = (self.look.peak_index - MATCHED_SAMPLES / 2.0).min(self.get(Port::BlockLength) - length);
        self.wait();
        self.put(Port::ReplayFirst, first.max(0.0));
        self.put(Port::ReplayLength, length);
        let mut best_strength = real(0.0);
        let mut best_delay = self.get(Port::Delay);
        let mut delay = longest.min(self.block.longest_delay);
        while delay >= shortest.max(self.block.window_start) {
            delay = delay.max(self.block.window_start + (LAGS - 1.0));
            self.start_replay(delay);
            self.run(Task::Scan);
            if self.get(Port::MatchStrength) > best_strength {
                best_strength = self.get(Port::MatchStrength);
                best_delay = delay - self.get(Port::MatchLag);
            }
            delay -= LAGS;
        }
        self.try_delay(self.set.delay + best_delay - self.get(Port::Delay));
    }

    /// Keeps `delay` only if it fits clearly better: a periodic signal fits many.
    fn try_delay(&mut self, delay: Real) {
        let old_delay = self.set.delay;
        let old_incoherence = self.incoherence();
        self.set.delay = delay;
        self.measure();
        if delay != old_delay && self.incoherence() > old_incoherence * 0.875 {
            self.set.delay = old_delay;
            self.measure();
        }
    }

    /// One step of Newton's method. It changes the variables, and not yet the ports.
    pub(super) fn refine(&mut self) {
        // A wrong gain also looks a little like an image or DC, and very much so for a real signal or a tone.
        let misleading = self.look.path_misfit.min(1024.0) * 2.0;
        if self.look.dc_misfit > misleading {
            self.refine_dc();
        }
        if self.look.image_misfit > misleading {
            self.refine_image();
        }
        self.limit_receiver();
        let off_early = self.look.early - self.set.drift_early;
        if self.is(Port::TrackDelay) {
            self.set.delay -= off_early + off_early;
            self.shared.has_host_filter = false;
        }
        if self.is(Port::TrackGain) {
            let off_im = self.look.along_im - self.set.drift_im - off_early * self.look.turn;
            self.divide_gain(1.0 + self.look.along_re - self.set.drift_re, off_im);
        }
    }

    fn divide_gain(&mut self, re: Real, im: Real) {
        let power = re * re + im * im;
        let gain_re = (self.set.gain_re * re + self.set.gain_im * im) / power;
        self.set.gain_im = (self.set.gain_im * re - self.set.gain_re * im) / power;
        self.set.gain_re = gain_re;
        self.limit_gain();
    }

    /// The mean error is the gain times the DC that is left.
    fn refine_dc(&mut self) {
        let power = self.gain_power();
        self.shared.dc_re += (self.look.mean_re * self.set.gain_re + self.look.mean_im * self.set.gain_im) / power;
        self.shared.dc_im += (self.look.mean_im * self.set.gain_re - self.look.mean_re * self.set.gain_im) / power;
    }

    /// The mirrored error is the image that is left, turned by twice the gain's phase.
    fn refine_image(&mut self) {
        let power = self.gain_power();
        let turn_re = (self.set.gain_re * self.set.gain_re - self.set.gain_im * self.set.gain_im) / power;
        let turn_im = self.set.gain_re * self.set.gain_im * 2.0 / power;
        let mirrored_re = self.limited(self.look.mirrored_re, real(0.5));
        let mirrored_im = self.limited(self.look.mirrored_im, real(0.5));
        self.shared.image_re -= mirrored_re * turn_re + mirrored_im * turn_im;
        self.shared.image_im -= mirrored_im * turn_re - mirrored_re * turn_im;
    }
}
