//! *Thin* blocks: those that are much weaker or narrower than the traffic that was learned on.
//!
//! Fitting them a little better would move the coefficients far in the directions that they barely excite. They are
//! learned from only while they show that the amplifier has changed.

use super::judge::JUMP;
use crate::engine::event::Event;
use crate::engine::port::Port;
use crate::engine::supervisor::real::{Real, real};
use crate::engine::supervisor::states::{Load, Phase};
use crate::engine::supervisor::variables::Supervisor;

/// Their error scatters, so votes for a change must outnumber the other blocks by this many.
const VOTES: f64 = 8.0;
/// Narrow blocks have so few independent samples that two gradients may agree by chance. This many must agree closely.
const AGREEMENTS: f64 = 3.0;
const CLOSE_COSINE: f64 = 0.75;
/// Keeps the product of two ratios from overflowing.
const LARGEST_RATIO: f64 = 1024.0;

impl Supervisor<'_> {
    pub(super) fn is_thin_block_telling(&mut self) -> bool {
        if self.set.phase == Phase::Confirming {
            self.set.phase = Phase::Tracking;
        }
        self.set.failures = real(0.0);
        if self.set.load == Load::Full {
            self.start_holding();
        } else {
            self.count_agreement();
        }
        let explained_error = self.measured.error * (self.block.explained / self.block.whole_error).min(1.0);
        self.count_vote(explained_error);
        if self.set.agreements >= AGREEMENTS && self.set.thin_votes >= VOTES && self.set.load == Load::ThinHolding {
            self.set.load = Load::ThinFollowing;
            self.restart_step();
            self.plan_step();
            if explained_error > self.set.usual_error && !self.is_richer() {
                self.flag(Event::AmplifierChanged);
            }
        }
        if self.set.load == Load::ThinFollowing && (self.set.agreements >= AGREEMENTS || !self.block.is_narrow) {
            return true;
        }
        self.flag(Event::ThinTraffic);
        false
    }

    pub(super) fn start_holding(&mut self) {
        self.set.load = Load::ThinHolding;
        self.set.thin_votes = real(0.0);
        self.set.agreements = real(0.0);
    }

    /// Whether the block shows a change that would make the error of full traffic jump.
    fn shows_a_change(&self, explained_error: Real) -> bool {
        if self.block.is_narrow {
            return self.block.has_jumped;
        }
        // Distortion of the third order falls with the square of the power, so weak traffic shows that much less.
        explained_error > self.set.usual_error * JUMP * self.block.excitation * self.block.excitation
    }

    fn count_vote(&mut self, explained_error: Real) {
        if self.shows_a_change(explained_error) && self.is_mostly_explained() {
            self.set.thin_votes = (self.set.thin_votes + 1.0).min(2.0 * VOTES);
        } else if self.set.thin_votes > 0.0 {
            self.set.thin_votes -= 1.0;
        } else {
            self.set.load = Load::ThinHolding;
        }
    }

    fn count_agreement(&mut self) {
        let over_this = self.limited(self.get(Port::Agreement) / self.block.explained, real(LARGEST_RATIO));
        let over_last = self.limited(self.get(Port::Agreement) / self.set.last_explained, real(LARGEST_RATIO));
        if self.get(Port::Agreement) > 0.0 && over_this * over_last > CLOSE_COSINE * CLOSE_COSINE {
            self.set.agreements = (self.set.agreements + 1.0).min(AGREEMENTS);
        } else {
            self.set.agreements = real(0.0);
        }
    }
}
