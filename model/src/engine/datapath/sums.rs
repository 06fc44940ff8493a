//! The sums over a replay from which the supervisor aligns a block and decides whether to trust it.

use super::error::{EARLIER, Replay};
use crate::engine::formats::Pair;
use crate::engine::port::Port;

fn addends(x: Pair, e: Pair, slope: Pair) -> [i64; Port::SUMS.len()] {
    let (along, mirrored) = (e * x.conj(), e * x);
    [
        x.norm_sqr(),
        e.norm_sqr(),
        along.re,
        along.im,
        mirrored.re,
        mirrored.im,
        slope.norm_sqr(),
        (slope * x.conj()).im,
        (e * slope.conj()).re,
    ]
}

/// The sums lag the block by one sample, since a slope needs the next.
pub(super) fn of(replay: &Replay) -> impl Iterator<Item = (Port, i64)> + use<> {
    let (mut sums, mut errors, mut counted, mut peak, mut peak_index) = ([0; Port::SUMS.len()], Pair::ZERO, 0, 0, 0);
    for (index, n) in (EARLIER - 1..).take(replay.counted.len()).enumerate() {
        if !(replay.counted[index] && replay.observed[n]) {
            continue;
        }
        let addends = addends(replay.input[n], replay.error[n], replay.input[n + 1] - replay.input[n - 1]);
        sums.iter_mut().zip(addends).for_each(|(sum, addend)| *sum += addend);
        errors += replay.error[n];
        counted += 1;
        if addends[0] > peak {
            (peak, peak_index) = (addends[0], index as i64);
        }
    }
    let others = [
        (Port::ErrorReSum, errors.re),
        (Port::ErrorImSum, errors.im),
        (Port::Counted, counted),
        (Port::Peak, peak),
        (Port::PeakIndex, peak_index),
        (Port::Clipped, replay.clipped.into()),
    ];
    Port::SUMS.into_iter().zip(sums).chain(others)
}
