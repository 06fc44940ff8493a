//! *Thin* blocks: those that are much weaker or narrower than the traffic that was learned on.
//!
//! Fitting them a little better would move the coefficients far in the directions that they barely excite. They are
//! learned from only while they show that the amplifier has changed.

use crate::engine::event::Event;
use crate::engine::port::Port;
use crate::engine::supervisor::real::real;
use crate::engine::supervisor::states::{Load, Phase};
use crate::engine::supervisor::variables::Supervisor;

/// Their error scatters, so jumps must outnumber the other blocks by this many.
const VOTES: f64 = 8.0;
/// Thin blocks have so few independent samples that two gradients may agree by chance. This many must agree closely.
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
        self.count_vote();
        if self.set.agreements >= AGREEMENTS && self.set.thin_votes >= VOTES && self.set.load == Load::ThinHolding {
            self.set.load = Load::ThinFollowing;
            self.set.step_share = real(1.0);
            self.plan_step();
            if !self.is_richer() {
                self.flag(Event::AmplifierChanged);
            }
        }
        if self.set.load == Load::ThinFollowing && self.set.agreements >= AGREEMENTS {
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

    fn count_vote(&mut self) {
        if self.block.has_jumped && self.is_mostly_explained() {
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
