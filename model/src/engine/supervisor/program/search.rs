//! Finding the loop delay in whole samples, from power-up or after a jump. An *echo* is the block as it comes back in
//! the observation.

use crate::engine::port::Port;
use crate::engine::supervisor::real::{Real, real};
use crate::engine::supervisor::states::DelayLock;
use crate::engine::supervisor::variables::Supervisor;
use crate::engine::task::Task;

/// As in `formats`.
pub(super) const LAGS: f64 = 16.0;
pub(super) const MATCHED_SAMPLES: f64 = 512.0;
/// Most slips are within this many samples, so these are searched first.
const NEAR: f64 = 32.0;
/// A longer move may have ended on a false match.
const SLIP: f64 = 4.0;
/// With more incoherence than this, every delay is searched.
pub(super) const ADRIFT: f64 = 0.25;
/// With more than this, the observation is unrelated to the block.
const UNRELATED: f64 = 0.75;
/// The observation is too weak if its power, before the gain, is less than this share of the input's.
const WEAKEST: f64 = 1.0 / 512.0;
/// The share of the signs that agree in a strong match. One echo gives one such match, or two side by side.
const STRONG_MATCH: f64 = 0.625;
const MATCHES_OF_ONE_ECHO: f64 = 2.0;
/// Steps of Newton's method before two possible delays are compared: one for the gain, and two for the delay.
const POLISHING_STEPS: f64 = 3.0;
/// Another delay must leave less than this share of the incoherence: a periodic signal fits many.
const CLEARLY_BETTER: f64 = 0.875;
/// With more of the observed power in its DC than this, that is removed before any search.
const MASKING_DC: f64 = 0.25;

impl Supervisor<'_> {
    pub(super) fn is_delay_unproven(&self) -> bool {
        self.antenna.lock == DelayLock::Searching && self.is(Port::TrackDelay)
    }

    /// Brings the delay within reach of `refine`. False if there is no echo to be found.
    pub(super) fn find_echo(&mut self) -> bool {
        if self.measured.dc_misfit > self.observed_power() * MASKING_DC && self.is(Port::TrackReceiver) {
            self.refine_dc();
            self.limit_receiver();
            self.measure();
        }
        if self.observed_power() < self.gain_power() * WEAKEST {
            return false;
        }
        if self.is(Port::TrackDelay) && (self.is_delay_unproven() || !self.is_found_nearby()) {
            self.search(self.block.window_start, self.block.longest_delay);
            if self.block.strong_matches > MATCHES_OF_ONE_ECHO {
                self.compare_matches();
            }
            if self.incoherence() < UNRELATED {
                self.antenna.lock = DelayLock::Locked;
            }
        }
        self.incoherence() < UNRELATED
    }

    fn is_found_nearby(&mut self) -> bool {
        if self.block.backlog_shift != 0.0 && self.incoherence() > self.block.misaligned_error {
            self.try_delay(self.set.delay - self.block.backlog_shift);
        }
        let before = self.set.delay;
        if self.incoherence() <= self.block.misaligned_error {
            return true;
        }
        self.search(self.get(Port::Delay) - NEAR, self.get(Port::Delay) + NEAR);
        // If the excerpt has one clear echo here, it is the rest of the block that is spoiled.
        let has_one_echo = self.block.strong_matches > 0.0 && self.block.strong_matches <= MATCHES_OF_ONE_ECHO;
        (has_one_echo || self.incoherence() <= ADRIFT)
            && self.set.delay <= before + SLIP
            && self.set.delay >= before - SLIP
    }

    /// From now on a replay takes only the samples around the block's peak, which are sure to be no gap.
    fn replay_excerpt(&mut self) {
        let length = self.get(Port::BlockLength).min(MATCHED_SAMPLES * self.get(Port::Decimation));
        let first = (self.measured.peak_index - length * 0.5).min(self.get(Port::BlockLength) - length);
        self.wait();
        self.put(Port::ReplayFirst, first.max(0.0));
        self.put(Port::ReplayLength, length);
    }

    /// The best match among `longest` and the whole delays just under it, plus the present fraction.
    fn match_under(&mut self, longest: Real) -> Real {
        let delay = longest.max(self.block.window_start + (LAGS - 1.0));
        self.start_replay(delay);
        self.run(Task::Scan);
        delay - self.get(Port::MatchLag) + self.set.delay - self.get(Port::Delay)
    }

    fn is_strong_match(&self) -> bool {
        self.get(Port::MatchStrength) > self.get(Port::Counted) * STRONG_MATCH
    }

    fn search(&mut self, shortest: Real, longest: Real) {
        self.replay_excerpt();
        self.block.strong_matches = real(0.0);
        let mut best_strength = real(0.0);
        let mut best_delay = self.set.delay;
        let mut delay = longest.min(self.block.longest_delay);
        while delay >= shortest.max(self.block.window_start) {
            let matched = self.match_under(delay);
            if self.get(Port::MatchStrength) > best_strength {
                best_strength = self.get(Port::MatchStrength);
                best_delay = matched;
            }
            if self.is_strong_match() {
                self.block.strong_matches += 1.0;
            }
            delay -= LAGS;
        }
        self.try_delay(best_delay);
    }

    /// Keeps `delay` only if it fits clearly better.
    fn try_delay(&mut self, delay: Real) {
        let old_delay = self.set.delay;
        let old_incoherence = self.incoherence();
        self.set.delay = delay;
        self.measure();
        if delay != old_delay && self.incoherence() > old_incoherence * CLEARLY_BETTER {
            self.set.delay = old_delay;
            self.measure();
        }
    }

    /// A few tones nearly repeat, and their signs match at many delays. Only the right one leaves no linear error.
    fn compare_matches(&mut self) {
        self.replay_excerpt();
        let mut least = self.polished_incoherence();
        let mut best_delay = self.set.delay;
        let mut delay = self.block.longest_delay;
        while delay >= self.block.window_start {
            let matched = self.match_under(delay);
            if self.is_strong_match() {
                self.set.delay = matched;
                let incoherence = self.polished_incoherence();
                if incoherence < least * CLEARLY_BETTER {
                    least = incoherence;
                    best_delay = self.set.delay;
                }
            }
            delay -= LAGS;
        }
        self.set.delay = best_delay;
        self.measure();
    }

    fn polished_incoherence(&mut self) -> Real {
        let mut steps = real(0.0);
        while self.measure_excerpt() {
            if steps >= POLISHING_STEPS {
                return self.incoherence();
            }
            self.refine_path();
            steps += 1.0;
        }
        real(1.0)
    }
}
