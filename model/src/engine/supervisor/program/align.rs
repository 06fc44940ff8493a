//! Refining the delay, gain, DC and image on the block itself, before its error is compared with the usual one.

use crate::engine::port::Port;
use crate::engine::supervisor::real::{Real, real};
use crate::engine::supervisor::variables::Supervisor;

/// The *misfit* is the error that a better alignment would remove. It is worth another replay while it is this share of
/// the error, and more than the rounding of the ports causes.
const MISFIT_SHARE: f64 = 1.0 / 8.0;
const LEAST_MISFIT: f64 = 1.0 / 4_194_304.0;
const MOST_REPLAYS: f64 = 10.0;

impl Supervisor<'_> {
    pub(super) fn align(&mut self) {
        if (self.measured.error > self.block.misaligned_error || self.is_delay_unproven()) && !self.find_echo() {
            return;
        }
        let mut replays = real(0.0);
        while self.measured.misfit > self.measured.error * MISFIT_SHARE
            && self.measured.misfit > LEAST_MISFIT
            && replays < MOST_REPLAYS
        {
            self.refine();
            self.measure();
            replays += 1.0;
        }
    }

    /// One step of Newton's method. It changes the variables, and not yet the ports.
    pub(super) fn refine(&mut self) {
        // A wrong gain also looks a little like an image or DC, and very much so for a real signal or a tone.
        let misleading = self.measured.path_misfit.min(1024.0) * 2.0;
        if self.measured.dc_misfit > misleading {
            self.refine_dc();
        }
        if self.measured.image_misfit > misleading {
            self.refine_image();
        }
        self.limit_receiver();
        self.refine_path();
    }

    pub(super) fn refine_path(&mut self) {
        let off_early = self.measured.early - self.set.drift_early;
        if self.is(Port::TrackDelay) {
            self.set.delay -= off_early + off_early;
            self.antenna.has_host_filter = false;
        }
        if self.is(Port::TrackGain) {
            let off_im = self.measured.along_im - self.set.drift_im - off_early * self.measured.turn;
            self.divide_gain(1.0 + self.measured.along_re - self.set.drift_re, off_im);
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
    pub(super) fn refine_dc(&mut self) {
        let power = self.gain_power();
        self.antenna.dc_re +=
            (self.measured.mean_re * self.set.gain_re + self.measured.mean_im * self.set.gain_im) / power;
        self.antenna.dc_im +=
            (self.measured.mean_im * self.set.gain_re - self.measured.mean_re * self.set.gain_im) / power;
    }

    /// The mirrored error is the image that is left, turned by twice the gain's phase.
    fn refine_image(&mut self) {
        let power = self.gain_power();
        let turn_re = (self.set.gain_re * self.set.gain_re - self.set.gain_im * self.set.gain_im) / power;
        let turn_im = self.set.gain_re * self.set.gain_im * 2.0 / power;
        let mirrored_re = self.limited(self.measured.mirrored_re, real(0.5));
        let mirrored_im = self.limited(self.measured.mirrored_im, real(0.5));
        self.antenna.image_re -= mirrored_re * turn_re + mirrored_im * turn_im;
        self.antenna.image_im -= mirrored_im * turn_re - mirrored_re * turn_im;
    }
}
