//! From the observation to the error: `e = equaliser(matrix · (filter(z) - dc)) + windup · excess - x`.

use super::EngineDatapath;
use crate::Code;
use crate::engine::formats::{self, CLIPPED_CODE, FILTER_TAPS, MATCHER_LAGS, Pair, cast_pair, widened};
use crate::engine::port::Port;
use crate::stages::correction::PhasorTap;

/// Samples before a replay whose error is still needed.
pub(super) const EARLIER: usize = MATCHER_LAGS - 1;

/// One replay of the recording.
#[derive(Default)]
pub(super) struct Replay {
    /// The input and the error, each with `EARLIER` samples in front.
    pub input: Vec<Pair>,
    pub error: Vec<Pair>,
    /// Whether each sample counts.
    pub counted: Vec<bool>,
    pub clipped: bool,
    /// Samples that were replayed before the first that can count.
    pub warm_up: usize,
}

/// The part of `samples * taps` to which all taps contribute.
fn convolved(samples: &[Pair], taps: usize, weigh: impl Fn(Pair, usize) -> Pair) -> impl Iterator<Item = Pair> {
    samples.windows(taps).map(move |window| window.iter().rev().zip(0..).map(|(&sample, tap)| weigh(sample, tap)).sum())
}

impl EngineDatapath<'_> {
    pub(super) fn find_errors(&self) -> Replay {
        let (plan, recording) = (self.plan, self.recording);
        let (first, length) = (plan.warm_up + self.size(Port::ReplayFirst), self.size(Port::ReplayLength));
        let span = first - EARLIER..first + length;
        let observed = &recording.observed[self.size(Port::WindowStart) + self.size(Port::ReplayOffset)..];
        let reach = FILTER_TAPS - 1 + plan.equaliser.len().saturating_sub(1);
        let corrected = self.corrected(&observed[span.start - reach..span.end]);

        let input: Vec<Pair> = span.clone().map(|n| self.input(n)).collect();
        let windup = |&excess: &Code| cast_pair(formats::WINDUP_SHARE, widened(excess) * self.code(Port::Windup));
        let error = (corrected.iter().zip(&recording.excess[span.clone()]).zip(&input))
            .map(|((corrected, excess), input)| cast_pair(formats::ERROR_SUM, corrected + windup(excess) - input));
        let counted = recording.counted(plan, span.end).split_off(first);
        let is_clipped = |part: i16| !(-CLIPPED_CODE..CLIPPED_CODE).contains(&part);
        let clipped = (observed[first..].iter().zip(&counted))
            .any(|(code, &counted)| counted && (is_clipped(code.re) || is_clipped(code.im)));
        Replay { error: error.collect(), input, counted, clipped, warm_up: plan.warm_up }
    }

    /// The input whose output is at index `n` of the recording, in the format of the error.
    fn input(&self, n: usize) -> Pair {
        let n = n + EARLIER - self.plan.warm_up;
        let centre = PhasorTap { tap: self.correction.centre(), conjugate: false };
        self.streams().phasor(centre, n) * (1 << self.correction.formats.input.format().shift_into(formats::ERROR))
    }

    fn corrected(&self, observed: &[Code]) -> Vec<Pair> {
        let (observed, filter): (Vec<Pair>, _) =
            (observed.iter().copied().map(widened).collect(), Port::FILTER.map(|tap| self.code(tap)));
        let dc = Pair::new(self.code(Port::DcRe), self.code(Port::DcIm)) * (1 << formats::FILTER_TAP.fraction);
        let from_re = Pair::new(self.code(Port::ReFromRe), self.code(Port::ImFromRe));
        let from_im = Pair::new(self.code(Port::ReFromIm), self.code(Port::ImFromIm));
        let correct = |filtered: Pair| {
            let filtered = cast_pair(formats::FILTERED, filtered - dc);
            cast_pair(formats::CORRECTED, from_re * filtered.re + from_im * filtered.im)
        };
        let corrected: Vec<Pair> =
            convolved(&observed, FILTER_TAPS, |sample, tap| sample * filter[tap]).map(correct).collect();
        let equaliser = &self.state.equaliser;
        if equaliser.is_empty() {
            return corrected;
        }
        let equalised = convolved(&corrected, equaliser.len(), |sample, tap| sample * equaliser[tap]);
        equalised.map(|sum| cast_pair(self.plan.equalised, sum)).collect()
    }
}
