//! A function at work on a signal of any length, piece by piece.

use super::slow::{SlowTracker, SlowValues};
use super::{Piecewise, Regressors};
use crate::Sample;

/// So that the basis functions of a long signal need not fit in memory.
const PIECE: usize = 1 << 14;

/// A function with the samples that it remembers. Its output lags by the function's look-ahead, as a core's does.
pub struct FloatPath {
    function: Piecewise,
    tracker: SlowTracker,
    past: Vec<Sample>,
    past_values: Vec<SlowValues>,
}

impl FloatPath {
    /// From rest.
    pub fn new(function: Piecewise) -> Self {
        let ((ahead, behind), slow) = (function.reach(), function.slow_envelopes());
        let past_values = vec![SlowValues::default(); if slow.is_empty() { 0 } else { ahead + behind }];
        let tracker = SlowTracker::new(slow, function.envelope_limit);
        Self { function, tracker, past: vec![Sample::ZERO; ahead + behind], past_values }
    }

    /// Goes on from the samples of the last call.
    pub fn process(&mut self, input: &[Sample]) -> Vec<Sample> {
        let (behind, mut output) = (self.function.reach().1, Vec::with_capacity(input.len()));
        for piece in input.chunks(PIECE) {
            self.take(piece, |path| {
                let regressors = Regressors::with_slow_values(&path.function, &path.past, &path.past_values);
                output.extend(regressors.output(&path.function, behind..behind + piece.len()));
            });
        }
        output
    }

    /// Lets `visit` see the past with `piece` after it.
    fn take(&mut self, piece: &[Sample], visit: impl FnOnce(&Self)) {
        let values = self.tracker.follow(piece);
        self.past.extend(piece);
        self.past_values.extend(&values);
        visit(self);
        self.past.drain(..piece.len());
        self.past_values.drain(..values.len());
    }
}

impl Piecewise {
    /// The output, time-aligned with `input`, which is taken as zero beyond its ends.
    pub fn apply(&self, input: &[Sample]) -> Vec<Sample> {
        self.apply_after(&[], input)
    }

    /// The same for an input that follows `lead`.
    pub fn apply_after(&self, lead: &[Sample], input: &[Sample]) -> Vec<Sample> {
        let (mut path, (ahead, behind)) = (FloatPath::new(self.clone()), self.reach());
        let forgotten = if self.slow_envelopes().is_empty() { lead.len().saturating_sub(behind) } else { 0 };
        lead[forgotten..].chunks(PIECE).for_each(|piece| path.take(piece, |_| ()));
        path.process(&[input, &vec![Sample::ZERO; ahead]].concat()).split_off(ahead)
    }
}
