//! The start of each burst, where an amplifier with slow memory is furthest from its usual state.

use std::ops::Range;

use pwdpd_model::Sample;
use pwdpd_model::float::signal::{decibels, difference, energy, least_squares_gain, mean_power, scaled};

/// The error is taken over this many samples.
pub const BURST_START: usize = 512;
/// A gap is at least this long, and has at most this share of the highest mean power over as many samples.
const SHORTEST_GAP: usize = 256;
const QUIET_SHARE: f64 = 1e-2;
/// Gaps are found to this many samples.
const PIECE: usize = 32;

/// The first sample after each gap.
pub fn burst_starts(signal: &[Sample]) -> Vec<usize> {
    let quiet = QUIET_SHARE * signal.chunks(SHORTEST_GAP).map(mean_power).fold(0.0, f64::max);
    let (mut starts, mut gap) = (Vec::new(), 0);
    for (piece, power) in signal.chunks(PIECE).map(mean_power).enumerate() {
        starts.extend((power > quiet && gap >= SHORTEST_GAP).then_some(piece * PIECE));
        gap = if power > quiet { 0 } else { gap + PIECE };
    }
    starts
}

/// The error in each of the `parts`, relative to the signal there, after the one gain that suits all of `seen`.
pub fn errors_db(input: &[Sample], output: &[Sample], seen: Range<usize>, parts: &[Range<usize>]) -> Vec<f64> {
    let factor = least_squares_gain(&input[seen.clone()], &output[seen]).inv();
    let error_db = |part: &Range<usize>| {
        let input = &input[part.clone()];
        decibels(energy(&difference(&scaled(&output[part.clone()], factor), input)) / energy(input))
    };
    parts.iter().map(error_db).collect()
}
