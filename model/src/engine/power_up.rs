//! What the engine's ports hold after a reset.

use super::formats::{self, FILTER_CENTRE, FILTER_TAPS, POWER_FRACTION, Pair};
use super::port::Port;
use crate::Sample;
use crate::float::signal::{energy, mean_power, peak, power_ratio, thinned};
use crate::settings::{Feedback, Learning};

/// A block with an eighth of the training signal's power is taken for a gap.
const LOW_POWER_SHARE: f64 = 1.0 / 8.0;
const CALM_ERROR_DB: f64 = -40.0;
const ERROR_CEILING: f64 = 0.5;

/// The registers that undo a feedback path.
///
/// The filter is Lagrange's, which is exact at the band's centre and within -60 dB over a fifth of the rate. Tap `t`
/// weighs the observation that came `delay + FILTER_CENTRE - t` samples after its cause. With a `decimation`, it
/// weighs the input that is `FILTER_CENTRE - t` samples older, and the whole delay is the nearest.
pub fn feedback_codes(feedback: &Feedback, decimation: usize) -> Vec<(Port, i64)> {
    let whole = if decimation > 1 { feedback.delay.round() } else { feedback.delay.floor() };
    let position = FILTER_CENTRE as f64 - (feedback.delay - whole);
    let weight = |tap: usize| {
        let others = (0..FILTER_TAPS).filter(|&other| other != tap);
        formats::FILTER_TAP
            .encode(others.map(|other| (position - other as f64) / (tap as f64 - other as f64)).product())
    };
    let correction = Sample::new(feedback.gain[0], feedback.gain[1]).inv();
    let plain = [
        (Port::Delay, whole as i64),
        (Port::GainRe, formats::GAIN.encode(correction.re)),
        (Port::GainIm, formats::GAIN.encode(correction.im)),
    ];
    plain.into_iter().chain(Port::FILTER.into_iter().zip((0..).map(weight))).collect()
}

/// The registers for these taps of the feedback equaliser.
pub fn equaliser_codes(taps: &[[f64; 2]]) -> Vec<Pair> {
    taps.iter().map(|&[re, im]| Pair::new(formats::FILTER_TAP.encode(re), formats::FILTER_TAP.encode(im))).collect()
}

fn power_code(power: f64) -> i64 {
    (power * f64::from(1 << POWER_FRACTION)).min(u32::MAX.into()) as i64
}

/// The settings that follow from the `learning` section and the training signal, whose full scale is 1.
pub(super) fn learning_codes(
    learning: &Learning,
    training: &[Sample],
    block_length: usize,
    decimation: usize,
) -> Vec<(Port, i64)> {
    let observed = thinned(training, decimation);
    let signal_power = mean_power(training);
    let threshold = learning.prune_db.map_or(0.0, power_ratio) * signal_power * learning.step.powi(2);
    vec![
        (Port::Step, formats::step_code(learning.step)),
        (Port::Threshold, formats::THRESHOLD.encode(threshold)),
        (Port::MinPower, power_code(LOW_POWER_SHARE * signal_power)),
        (Port::CalmError, formats::RATIO.encode(power_ratio(CALM_ERROR_DB))),
        (Port::ErrorCeiling, formats::RATIO.encode(ERROR_CEILING)),
        (Port::Windup, formats::WINDUP.encode(learning.anti_windup)),
        (Port::TrackGain, 1),
        (Port::TrackDelay, 1),
        (Port::TrackReceiver, 1),
        (Port::DesignPeak, power_code(typical_peak(&observed, block_length / decimation).powi(2))),
        (Port::DesignSpread, power_code(spread(training))),
    ]
}

/// The median over the blocks.
fn typical_peak(training: &[Sample], block_length: usize) -> f64 {
    let mut peaks: Vec<f64> = training.chunks_exact(block_length.min(training.len())).map(peak).collect();
    peaks.sort_by(f64::total_cmp);
    peaks[(peaks.len() - 1) / 2]
}

/// As the supervisor measures it: four times the variance of the sine of the frequency.
fn spread(signal: &[Sample]) -> f64 {
    let slopes: Vec<Sample> = signal.windows(3).map(|three| three[2] - three[0]).collect();
    let turn: f64 = slopes.iter().zip(&signal[1..]).map(|(slope, x)| (slope * x.conj()).im).sum();
    (energy(&slopes) / energy(signal) - (turn / energy(signal)).powi(2)).max(0.0)
}
