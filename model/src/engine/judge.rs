//! Whether a block can be trusted.

use super::correlate::BlockSums;
use super::formats::{self, Pair};
use super::{Controls, Event};

pub(super) struct Ratios {
    /// `Σ|e|² / Σ|x|²`.
    pub error: u32,
    /// ρ, `Σ e x* / Σ|x|²`: by how much the corrected feedback is too large. It is -1 for none and -2 for inverted.
    pub gain_error: Pair,
}

pub(super) enum Judgement {
    Reject(Event),
    /// The gain is so far off that the rest of the error means little.
    GainOnly,
    Update,
}

/// Rounded toward zero, and saturated.
fn ratio(dividend: i64, divisor: i64) -> u32 {
    let quotient = (u128::from(dividend.unsigned_abs()) << formats::RATIO.fraction).checked_div(divisor as u128);
    quotient.and_then(|quotient| quotient.try_into().ok()).unwrap_or(u32::MAX)
}

const RATIO_TO_ERROR: i32 = formats::RATIO.fraction - formats::ERROR.fraction;

impl Ratios {
    pub(crate) fn new(sums: &BlockSums) -> Self {
        let signed = |part: i64| {
            let size = i64::from(ratio(part, sums.signal) >> RATIO_TO_ERROR).min(formats::ERROR.max_code());
            if part < 0 { -size } else { size }
        };
        Self {
            error: ratio(sums.error, sums.signal),
            gain_error: Pair::new(signed(sums.cross.re), signed(sums.cross.im)),
        }
    }

    pub(crate) fn verdict(&self, best: Option<u32>, controls: &Controls) -> Judgement {
        let one = 1 << formats::ERROR.fraction;
        let error = i64::from(self.error >> RATIO_TO_ERROR);
        // |e + x|² over |x|².
        let observed_power = error + one + 2 * self.gain_error.re;
        let is_far = |part: i64| !(-one / 8..one / 8).contains(&part);
        if observed_power < one / 16 {
            Judgement::Reject(Event::FeedbackLost)
        } else if self.gain_error.re < -3 * one / 2 {
            Judgement::Reject(Event::FeedbackInverted)
        } else if error >= one / 2 {
            Judgement::Reject(Event::Misaligned)
        } else if self.error > controls.calm_error && best.is_some_and(|best| self.error / 4 > best) {
            Judgement::Reject(Event::ErrorJump)
        } else if controls.track_gain && (is_far(self.gain_error.re) || is_far(self.gain_error.im)) {
            Judgement::GainOnly
        } else {
            Judgement::Update
        }
    }
}
