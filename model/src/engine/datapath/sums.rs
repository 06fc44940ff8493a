//! The sums over a replay from which the supervisor aligns a block and decides whether to trust it.

use super::error::{EARLIER, Replay};
use crate::engine::formats::{ERROR, Pair};
use crate::engine::port::Port;

fn addends(x: Pair, e: Pair, slope: Pair) -> [i64; Port::SUMS.len()] {
    [
        x.norm_sqr(),
        e.norm_sqr(),
        e.re * x.re,
        e.re * x.im,
        e.im * x.re,
        e.im * x.im,
        slope.norm_sqr(),
        (slope * x.conj()).im,
        (e * slope.conj()).re,
        e.re << ERROR.fraction,
        e.im << ERROR.fraction,
    ]
}

/// The sums lag the block by one sample, since a slope needs the next.
pub(super) fn of(replay: &Replay) -> impl Iterator<Item = (Port, i64)> + use<> {
    let (mut sums, mut counted, mut peak, mut peak_index) = ([0; Port::SUMS.len()], 0, 0, 0);
    for index in (0..replay.counted.len()).filter(|&index| replay.counted[index]) {
        let n = EARLIER + index - 1;
        let addends = addends(replay.input[n], replay.error[n], replay.input[n + 1] - replay.input[n - 1]);
        sums.iter_mut().zip(addends).for_each(|(sum, addend)| *sum += addend);
        counted += 1;
        if addends[0] > peak {
            (peak, peak_index) = (addends[0], (replay.warm_up + index) as i64);
        }
    }
    let others = [
        (Port::Counted, counted),
        (Port::Peak, peak),
        (Port::PeakIndex, peak_index),
        (Port::Clipped, replay.clipped.into()),
    ];
    Port::SUMS.into_iter().zip(sums).chain(others)
}
