//! From the observation to the error: `e = equaliser(matrix · (filter(z) - dc)) + windup · excess - x`.
//!
//! With a slow observation, the filter works on `x` and not on `z`.

use std::ops::Range;

use super::EngineDatapath;
use crate::Code;
use crate::arithmetic::PORT;
use crate::engine::formats::{self, FILTER_CENTRE, FILTER_TAPS, INPUT_LEAD, MATCHER_LAGS, Pair, cast_pair, widened};
use crate::engine::port::Port;

/// Samples before a replay whose error is still needed.
pub(super) const EARLIER: usize = MATCHER_LAGS - 1;

/// One replay of the recording.
#[derive(Default)]
pub(super) struct Replay {
    /// The input, the error and whether there is an observation, each with `EARLIER` samples in front.
    pub input: Vec<Pair>,
    pub error: Vec<Pair>,
    pub observed: Vec<bool>,
    /// Whether each sample counts.
    pub counted: Vec<bool>,
    pub clipped: bool,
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
        let offset = self.size(Port::WindowStart) + self.size(Port::ReplayOffset);
        let observation = |n: usize| recording.observation(plan, offset + n);
        let observations =
            |span: Range<usize>| -> Vec<Pair> { span.map(|n| widened(observation(n).unwrap_or_default())).collect() };
        let (input, corrected): (Vec<Pair>, _) = if plan.is_decimated() {
            let inputs: Vec<Pair> =
                (span.start - FILTER_CENTRE..span.end + INPUT_LEAD).map(|n| self.input(n)).collect();
            let mirrored = self.filtered(&inputs, |tap| FILTER_TAPS - 1 - tap);
            let unfiltered = observations(span.clone()).into_iter().map(|z| z * (1 << formats::FILTER_TAP.fraction));
            (mirrored.map(|sum| cast_pair(formats::FILTERED_INPUT, sum)).collect(), self.corrected(unfiltered))
        } else {
            let reach = formats::filter_reach(plan.equaliser.len());
            let observed = observations(span.start - reach..span.end);
            (span.clone().map(|n| self.input(n)).collect(), self.corrected(self.filtered(&observed, |tap| tap)))
        };

        let windup = |&excess: &Code| {
            cast_pair(
                formats::WINDUP_SHARE,
                cast_pair(formats::RECORDED_EXCESS, widened(excess)) * self.code(Port::Windup),
            )
        };
        let error = (corrected.iter().zip(&recording.excess[span.clone()]).zip(&input))
            .map(|((corrected, excess), input)| cast_pair(formats::ERROR_SUM, corrected + windup(excess) - input));
        let counted = recording.counted(plan, span.end).split_off(first);
        let is_clipped = |part: i16| !(-plan.clipped_code()..plan.clipped_code()).contains(&part);
        let clipped = (first..).zip(&counted).any(|(n, &counted)| {
            counted && observation(n).is_some_and(|code| is_clipped(code.re) || is_clipped(code.im))
        });
        Replay {
            error: error.collect(),
            input,
            observed: span.map(|n| observation(n).is_some()).collect(),
            counted,
            clipped,
        }
    }

    /// The input whose output is at index `n` of the recording, with the bits that the core keeps of it.
    fn input(&self, n: usize) -> Pair {
        let (code, unused) =
            (self.recording.input[n - self.correction.look_ahead], PORT.bits - self.correction.formats.input.bits);
        widened(Code::new(code.re >> unused << unused, code.im >> unused << unused))
    }

    /// The sums of the filter, where the sample that is `age` older than the newest meets the tap `tap_of(age)`.
    fn filtered(&self, samples: &[Pair], tap_of: impl Fn(usize) -> usize) -> impl Iterator<Item = Pair> {
        let filter = Port::FILTER.map(|tap| self.code(tap));
        convolved(samples, FILTER_TAPS, move |sample, age| sample * filter[tap_of(age)])
    }

    fn corrected(&self, filtered: impl Iterator<Item = Pair>) -> Vec<Pair> {
        let dc = Pair::new(self.code(Port::DcRe), self.code(Port::DcIm)) * (1 << formats::FILTER_TAP.fraction);
        let from_re = Pair::new(self.code(Port::ReFromRe), self.code(Port::ImFromRe));
        let from_im = Pair::new(self.code(Port::ReFromIm), self.code(Port::ImFromIm));
        let correct = |filtered: Pair| {
            let filtered = cast_pair(formats::FILTERED, filtered - dc);
            cast_pair(formats::CORRECTED, from_re * filtered.re + from_im * filtered.im)
        };
        let corrected: Vec<Pair> = filtered.map(correct).collect();
        let equaliser = &self.state.equaliser;
        if equaliser.is_empty() {
            return corrected;
        }
        let equalised = convolved(&corrected, equaliser.len(), |sample, tap| sample * equaliser[tap]);
        equalised.map(|sum| cast_pair(self.plan.equalised, sum)).collect()
    }
}
