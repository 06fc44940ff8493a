//! Keeping the feedback path of each set, and writing it to the ports.

use crate::engine::port::Port;
use crate::engine::supervisor::real::{Real, real};
use crate::engine::supervisor::states::DelayLock;
use crate::engine::supervisor::variables::Supervisor;

/// Each is the largest that its port holds with room to spare.
const LARGEST_GAIN: f64 = 15.99;
const LARGEST_DC: f64 = 0.9;
const LARGEST_IMAGE: f64 = 0.5;
/// With less gain than this, squared, nothing could be told from the observation.
const LEAST_GAIN: f64 = 1.0 / 1024.0;
/// Ports round down, so this makes a tap of 1 come out as 1.
const HALF_TAP: f64 = 1.0 / 131_072.0;

impl Supervisor<'_> {
    pub(super) fn take_host_feedback(&mut self) {
        self.shared.host_writes += 1.0;
        self.antenna.host_writes = self.shared.host_writes;
        self.antenna.has_host_filter = true;
        self.antenna.lock = DelayLock::Searching;
        if self.get(Port::Delay) > 0.0 {
            self.antenna.lock = DelayLock::Locked;
        }
        self.shared.applied_set = real(-1.0);
        self.antenna.dc_re = self.get(Port::DcRe);
        self.antenna.dc_im = self.get(Port::DcIm);
        self.antenna.image_re = self.get(Port::ImageRe);
        self.antenna.image_im = self.get(Port::ImageIm);
    }

    /// Puts the ports as they were for this set's last block.
    pub(super) fn recall_feedback(&mut self) {
        if self.is(Port::SetUnused) || self.set.host_writes < self.antenna.host_writes {
            self.adopt_ports();
        }
        self.block.backlog_shift = real(0.0);
        if self.get(Port::Backlog) != self.set.backlog {
            self.follow_backlog();
        }
        if self.get(Port::BlockSet) != self.shared.applied_set {
            self.apply_feedback();
        }
    }

    /// Starts this set from the present ports: what the host wrote, or what another set has tracked since.
    fn adopt_ports(&mut self) {
        let later = self.get(Port::Filter0) * 3.0 + self.get(Port::Filter1) * 2.0 + self.get(Port::Filter2);
        let fraction = later - self.get(Port::Filter4) - self.get(Port::Filter5) * 2.0;
        let above_least = (fraction + self.get(Port::DelayRounding)).max(0.0).min(1.0 - HALF_TAP);
        self.set.delay = self.get(Port::Delay) - self.get(Port::DelayRounding) + above_least;
        self.set.gain_re = self.get(Port::GainRe);
        self.set.gain_im = self.get(Port::GainIm);
        if self.is(Port::TrackGain) && self.gain_power() < LEAST_GAIN {
            self.set.gain_re = real(1.0);
        }
        self.set.backlog = self.get(Port::Backlog);
        self.set.host_writes = self.antenna.host_writes;
        self.shared.applied_set = real(-1.0);
        self.forget_drift();
    }

    /// Each beat that is still on its way to the observation port adds a beat to the loop delay. A beat that was
    /// dropped on the way does not, so this is only the first guess.
    fn follow_backlog(&mut self) {
        let shift = (self.get(Port::Backlog) - self.set.backlog) * self.get(Port::Lanes);
        let delay = self.set.delay + shift;
        self.set.backlog = self.get(Port::Backlog);
        if self.is(Port::TrackDelay) && delay >= self.block.window_start && delay <= self.block.longest_delay {
            self.block.backlog_shift = shift;
            self.set.delay = delay;
            self.put(Port::Delay, delay + self.get(Port::DelayRounding));
        }
    }

    pub(super) fn forget_drift(&mut self) {
        self.set.drift_re = real(0.0);
        self.set.drift_im = real(0.0);
        self.set.drift_early = real(0.0);
    }

    pub(super) fn save_feedback(&mut self) {
        self.saved.delay = self.set.delay;
        self.saved.gain_re = self.set.gain_re;
        self.saved.gain_im = self.set.gain_im;
        self.saved.dc_re = self.antenna.dc_re;
        self.saved.dc_im = self.antenna.dc_im;
        self.saved.image_re = self.antenna.image_re;
        self.saved.image_im = self.antenna.image_im;
    }

    pub(super) fn restore_feedback(&mut self) {
        self.set.delay = self.saved.delay;
        self.set.gain_re = self.saved.gain_re;
        self.set.gain_im = self.saved.gain_im;
        self.antenna.dc_re = self.saved.dc_re;
        self.antenna.dc_im = self.saved.dc_im;
        self.antenna.image_re = self.saved.image_re;
        self.antenna.image_im = self.saved.image_im;
        self.apply_feedback();
    }

    pub(super) fn gain_power(&self) -> Real {
        self.set.gain_re * self.set.gain_re + self.set.gain_im * self.set.gain_im
    }

    pub(super) fn limited(&self, value: Real, limit: Real) -> Real {
        value.min(limit).max(-limit)
    }

    pub(super) fn limit_gain(&mut self) {
        self.set.gain_re = self.limited(self.set.gain_re, real(LARGEST_GAIN));
        self.set.gain_im = self.limited(self.set.gain_im, real(LARGEST_GAIN));
    }

    pub(super) fn limit_receiver(&mut self) {
        self.antenna.dc_re = self.limited(self.antenna.dc_re, real(LARGEST_DC));
        self.antenna.dc_im = self.limited(self.antenna.dc_im, real(LARGEST_DC));
        self.antenna.image_re = self.limited(self.antenna.image_re, real(LARGEST_IMAGE));
        self.antenna.image_im = self.limited(self.antenna.image_im, real(LARGEST_IMAGE));
    }

    pub(super) fn apply_feedback(&mut self) {
        self.shared.applied_set = self.get(Port::BlockSet);
        if (self.set.delay + self.get(Port::DelayRounding)).floor() > self.block.longest_delay {
            self.set.delay = self.block.longest_delay;
        }
        self.set.delay = self.set.delay.max(self.block.window_start - self.get(Port::DelayRounding));
        let whole = (self.set.delay + self.get(Port::DelayRounding)).floor();
        self.put(Port::Delay, whole);
        if !self.antenna.has_host_filter {
            self.apply_filter(self.set.delay - whole);
        }
        self.put(Port::GainRe, self.set.gain_re);
        self.put(Port::GainIm, self.set.gain_im);
        self.put(Port::DcRe, self.antenna.dc_re);
        self.put(Port::DcIm, self.antenna.dc_im);
        self.put(Port::ImageRe, self.antenna.image_re);
        self.put(Port::ImageIm, self.antenna.image_im);

        // gain * (z + image * conj(z)), as a real matrix.
        let mirror_re = self.set.gain_re * self.antenna.image_re - self.set.gain_im * self.antenna.image_im;
        let mirror_im = self.set.gain_re * self.antenna.image_im + self.set.gain_im * self.antenna.image_re;
        self.put(Port::ReFromRe, self.limited(self.set.gain_re + mirror_re, real(LARGEST_GAIN)));
        self.put(Port::ReFromIm, self.limited(mirror_im - self.set.gain_im, real(LARGEST_GAIN)));
        self.put(Port::ImFromRe, self.limited(self.set.gain_im + mirror_im, real(LARGEST_GAIN)));
        self.put(Port::ImFromIm, self.limited(self.set.gain_re - mirror_re, real(LARGEST_GAIN)));
    }

    /// Lagrange's interpolator: each tap is a product of the distances to all the others.
    fn apply_filter(&mut self, fraction: Real) {
        let to_0 = 3.0 - fraction;
        let to_1 = 2.0 - fraction;
        let to_2 = 1.0 - fraction;
        let to_3 = -fraction;
        let to_4 = -1.0 - fraction;
        let to_5 = -2.0 - fraction;
        let first_two = to_0 * to_1;
        let middle_two = to_2 * to_3;
        let last_two = to_4 * to_5;
        self.put(Port::Filter0, to_1 * middle_two * last_two * (-1.0 / 120.0) + HALF_TAP);
        self.put(Port::Filter1, to_0 * middle_two * last_two * (1.0 / 24.0) + HALF_TAP);
        self.put(Port::Filter2, first_two * to_3 * last_two * (-1.0 / 12.0) + HALF_TAP);
        self.put(Port::Filter3, first_two * to_2 * last_two * (1.0 / 12.0) + HALF_TAP);
        self.put(Port::Filter4, first_two * middle_two * to_5 * (-1.0 / 24.0) + HALF_TAP);
        self.put(Port::Filter5, first_two * middle_two * to_4 * (1.0 / 120.0) + HALF_TAP);
    }
}
