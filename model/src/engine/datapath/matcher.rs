//! Finding the loop delay from signs alone, which needs no multiplier and no knowledge of the gain.

use super::EngineDatapath;
use super::error::EARLIER;
use crate::engine::formats::{MATCHER_LAGS, Pair};
use crate::engine::port::Port;

fn signs(pair: Pair) -> Pair {
    let sign = |part: i64| if part < 0 { -1 } else { 1 };
    Pair::new(sign(pair.re), sign(pair.im))
}

impl EngineDatapath<'_> {
    pub(super) fn scan(&mut self) {
        let replay = &self.replay;
        let observed: Vec<Pair> = replay.error.iter().zip(&replay.input).map(|(e, x)| signs(e + x)).collect();
        let strength = |lag: usize| {
            let counted = (EARLIER..).zip(&replay.counted).filter(|&(n, &counted)| counted && replay.observed[n - lag]);
            let sum: Pair = counted.map(|(n, _)| observed[n - lag] * signs(replay.input[n]).conj()).sum();
            // For signs it is this norm, not the magnitude, that is the same at every phase.
            sum.l1_norm() / 2
        };
        let by_lag = (0..MATCHER_LAGS).map(|lag| (strength(lag), lag as i64));
        let (strength, lag) = by_lag.max().expect("there are lags");
        self.report([(Port::MatchStrength, strength), (Port::MatchLag, lag)]);
    }
}
