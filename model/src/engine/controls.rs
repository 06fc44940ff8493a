//! The engine's settings, as its registers hold them.

use super::formats::{self, Pair};
use crate::arithmetic::index_bits;
use crate::float::signal::power_ratio;
use crate::settings::{Feedback, Hardware, Learning};

/// Of the filter that undoes a fractional delay.
pub const FILTER_TAPS: usize = 6;
/// The tap that passes the observation through when the delay is whole.
pub const FILTER_CENTRE: usize = 3;

/// A block with an eighth of the training signal's power is taken for a gap.
const LOW_POWER_SHARE: f64 = 1.0 / 8.0;
const CALM_ERROR_DB: f64 = -40.0;
const FEWEST_IN_A_REGION: u32 = 16;

/// What the host can set.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Controls {
    /// Samples in a block.
    pub block_length: usize,
    /// As [`formats::STEP`].
    pub step: i64,
    /// On `|step · ζ|²`.
    pub threshold: u32,
    /// On `I² + Q²` in port codes, summed over the block and divided by the next power of two.
    pub min_power: u32,
    /// The fewest that a region learns from.
    pub min_samples: u32,
    /// An error power up to this never counts as a jump: small errors vary widely with the peaks in a block.
    pub calm_error: u32,
    /// As [`formats::WINDUP`].
    pub windup: i64,
    /// Whether the gain follows the feedback.
    pub track_gain: bool,
    /// What undoes the feedback path.
    pub feedback: FeedbackCodes,
}

/// What undoes the feedback path.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FeedbackCodes {
    /// In whole samples.
    pub delay: u32,
    /// Tap `t` weighs the observation that came `delay + FILTER_CENTRE - t` samples after its cause.
    pub filter: [i64; FILTER_TAPS],
    /// What the observation is multiplied by, as [`formats::GAIN`].
    pub gain: Pair,
}

impl FeedbackCodes {
    /// The filter is Lagrange's, which is exact at the band's centre and within -60 dB over a fifth of the rate.
    pub fn new(feedback: &Feedback) -> Self {
        let position = FILTER_CENTRE as f64 - feedback.delay.fract();
        let weight = |tap: usize| {
            let others = (0..FILTER_TAPS).filter(|&other| other != tap);
            others.map(|other| (position - other as f64) / (tap as f64 - other as f64)).product()
        };
        let correction = crate::Sample::new(feedback.gain[0], feedback.gain[1]).inv();
        Self {
            delay: feedback.delay as u32,
            filter: std::array::from_fn(|tap| formats::FILTER_TAP.encode(weight(tap))),
            gain: Pair::new(formats::GAIN.encode(correction.re), formats::GAIN.encode(correction.im)),
        }
    }
}

impl Controls {
    /// `signal_power` is the training signal's mean, with full scale at 1.
    pub(super) fn new(hardware: &Hardware, learning: &Learning, block_length: usize, signal_power: f64) -> Self {
        let threshold = learning.prune_db.map_or(0.0, power_ratio) * signal_power * learning.step.powi(2);
        Self {
            block_length,
            step: formats::STEP.encode(learning.step),
            threshold: formats::THRESHOLD.encode(threshold) as u32,
            min_power: (LOW_POWER_SHARE * signal_power * f64::from(1 << 30)) as u32,
            min_samples: FEWEST_IN_A_REGION,
            calm_error: formats::RATIO.encode(power_ratio(CALM_ERROR_DB)) as u32,
            windup: formats::WINDUP.encode(learning.anti_windup),
            track_gain: true,
            feedback: FeedbackCodes::new(&hardware.feedback),
        }
    }

    /// Sums are divided by `2^this`.
    pub(super) fn block_shift(&self) -> u32 {
        index_bits(self.block_length)
    }
}
