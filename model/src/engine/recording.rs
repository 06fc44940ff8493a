//! What the engine records of one block.

use super::EnginePlan;
use super::formats::GUARD;
use crate::Code;
use crate::settings::SlowEnvelope;
use crate::stages::Flow;
use crate::stages::correction::SlowCodes;

/// How the core treated one beat.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Beat {
    /// The set that predistorted it.
    pub set: usize,
    /// Whether the bypass was on.
    pub bypassed: bool,
    /// Whether the output had paused before it while observations went on.
    pub after_pause: bool,
}

/// The traffic from the marked beat on, which is the first that the engine accepts once it is waiting.
#[derive(Clone, Debug, Default)]
pub struct Recording {
    /// What went into the correction.
    pub input: Vec<Code>,
    /// The slow envelopes that each of those samples met. Empty if there are none.
    pub slow: Vec<SlowCodes>,
    /// What the limiter cut off the outputs of those same beats.
    pub excess: Vec<Code>,
    /// One for each of those beats.
    pub beats: Vec<Beat>,
    /// The receiver's codes, from the clock in which the marked beat left.
    pub observed: Vec<Code>,
    /// Beats that were sent less those that the observations had covered, before that clock.
    pub backlog: i64,
}

/// The engine stores the slow envelopes for the first sample of each group only, which saves most of their memory.
/// Its groups count from the start of the recording. A gradient does not mind values that are a few samples old.
pub(super) fn as_stored(slow: &[SlowCodes]) -> Vec<SlowCodes> {
    (0..slow.len()).map(|n| slow[n - n % SlowEnvelope::GROUP]).collect()
}

impl Recording {
    /// Adds what the main path noted of some samples, but not their beats.
    pub fn extend(&mut self, flow: &Flow) {
        self.input.extend(&flow.uncorrected);
        self.slow.extend(&flow.slow);
        self.excess.extend(&flow.excess);
    }

    /// Drops the first `samples`, which are whole beats. An observed beat must come with the one after them.
    pub fn start_later(&mut self, samples: usize, plan: &EnginePlan) {
        let lanes = plan.lanes;
        let observed = self.observed.drain(..(samples / plan.observed_span() * lanes).min(self.observed.len())).len();
        self.backlog += ((samples - observed * plan.receiver.decimation) / lanes) as i64;
        self.input.drain(..samples);
        self.slow.drain(..samples.min(self.slow.len()));
        self.excess.drain(..samples);
        self.beats.drain(..samples / lanes);
    }

    /// The observation, with its code at the top of a port's, at the time of this output sample. `None` if the
    /// receiver left it out.
    pub fn observation(&self, plan: &EnginePlan, sample: usize) -> Option<Code> {
        let (decimation, unused) = (plan.receiver.decimation, plan.receiver.unused_bits());
        let raised = |code: Code| Code::new(code.re << unused, code.im << unused);
        sample.is_multiple_of(decimation).then(|| raised(self.observed[sample / decimation]))
    }

    /// The set that the block is for, among its antenna's.
    pub(super) fn set(&self) -> usize {
        self.beats[0].set
    }

    /// For each input sample up to `length`: whether it counts.
    pub fn counted(&self, plan: &EnginePlan, length: usize) -> Vec<bool> {
        let (mut unbroken, mut paused) = (0, false);
        let is_settled = |beat: &Beat| {
            paused |= beat.after_pause;
            unbroken = if beat.set == self.set() && !beat.bypassed && !paused { unbroken + 1 } else { 0 };
            unbroken >= plan.settling_beats()
        };
        let settled: Vec<bool> = self.beats.iter().map(is_settled).collect();
        (0..length).map(|n| settled[(n + GUARD) / plan.lanes]).collect()
    }
}
