//! At which clock each value is ready in the engine's pipelines.

use super::formats::{FILTER_TAPS, MATCHER_LAGS, MATCHER_SAMPLES};
use super::{EnginePlan, Port};
use crate::arithmetic::index_bits;
use crate::arithmetic::latency::{CAST, COMPLEX_MULTIPLY, MULTIPLY, POWER};
use crate::stages::correction::Correction;
use crate::stages::correction::schedule::{StreamId, StreamSchedule, earliest_phasor_stage, envelope_stages};

/// Clocks from an address to a recorded sample.
pub const RECORDER: usize = 5;
/// Clocks from an address to an entry of the engine's other memories.
pub const MEMORY: usize = 2;
/// Clocks from an index to a coefficient word.
pub const STORE: usize = MEMORY + 1;
/// A sum or difference of two real products.
pub const TWO_PRODUCTS: usize = MULTIPLY + 1;

/// An upper bound on the clocks from the host's command, or from the last block, until it marks a beat.
pub const ARMING: usize = 400;
/// An upper bound on the clocks from a block's first output until the engine can drop it. The supervisor first sets up
/// the feedback and the block's limits, and only then looks whether it was interrupted.
pub const DROPPING: usize = 3000;
/// An upper bound on the clocks that a further replay takes, on top of one for each sample.
pub const REPLAY_OVERHEAD: usize = 6000;

/// An upper bound on the extra clocks for a block that is thin or partly unusable, or that does not suit the whitening.
pub const WEIGHING: usize = 1500;

/// What the supervisor takes on any other block, in clocks: before the first replay, after it, and after the first
/// sweep. A test holds the RTL to their sum.
const SETTING_UP: usize = 135;
const JUDGING: usize = 1600;
const DECIDING: usize = 180;
/// From one task to the next, and more for each further pass.
const HANDING_OVER: usize = 12;
const NEXT_PASS: usize = 20;
/// By the time that it needs the whole recording, this many beats beyond the block have passed.
const RECORDED_MEANWHILE: usize = 1056;
/// It replays a whole block at most this often to align it.
const MOST_REPLAYS: usize = 20;
/// Short replays for each delay that the search compares, and an upper bound on the supervisor's clocks for each.
const REPLAYS_OF_A_MATCH: usize = 4;
const MATCH_OVERHEAD: usize = 3000;

/// The stages of a replay. Stage 0 is a sample at the output of the recorders.
pub struct ReplayStages {
    /// Of its own copy of the streams.
    pub streams: StreamSchedule,
    /// The observation has passed the fractional delay.
    pub filtered: usize,
    /// And the gain.
    pub corrected: usize,
    /// And the equaliser, if there is one.
    pub equalised: usize,
    /// The error is ready.
    pub error: usize,
    /// Each correlator picks its phasor and its envelope.
    pub select: usize,
    /// Basis functions meet the error.
    pub correlate: usize,
    /// Products meet their sums.
    pub accumulate: usize,
}

/// The stages of an update. Stage 0 is the address of a whitening entry, and those after `sum` count from there.
pub struct UpdateStages {
    /// The product with that entry is ready.
    pub product: usize,
    /// It has joined the sum of its row or column.
    pub sum: usize,
    /// By rows: the whitened gradient is ready.
    pub zeta: usize,
    /// It is rounded for comparing.
    pub compared: usize,
    /// Its power is known.
    pub power: usize,
    /// So is whether its term is active.
    pub active: usize,
    /// By columns: the change of a word is ready.
    pub change: usize,
    /// So is the new word.
    pub word: usize,
}

/// The timing of one engine.
pub struct EngineSchedule {
    /// Of a replay.
    pub replay: ReplayStages,
    /// Of an update.
    pub update: UpdateStages,
}

impl ReplayStages {
    fn new(correction: &Correction, plan: &EnginePlan) -> Self {
        let filtered = MULTIPLY + index_bits(FILTER_TAPS + 1) as usize + CAST;
        let corrected = filtered + TWO_PRODUCTS + CAST;
        let equaliser = COMPLEX_MULTIPLY + index_bits(plan.equaliser.len().max(1)) as usize + CAST;
        let equalised = corrected + if plan.equaliser.is_empty() { 0 } else { equaliser };
        let error = equalised + 1 + CAST;
        let to_basis_function = 1 + MULTIPLY + CAST;
        let earliest = earliest_phasor_stage(&correction.streams).max(error - to_basis_function);
        let select = envelope_stages(&correction.streams).into_iter().fold(earliest, usize::max);
        let phasors = correction.branches.iter().filter_map(|branch| branch.tap).map(|at| at.tap);
        let envelopes = correction.terms.iter().filter_map(|term| term.envelope);
        let wanted = (phasors.map(|tap| (StreamId::Phasor(tap.stream), select, tap.delay)))
            .chain(envelopes.map(|tap| (StreamId::Envelope(tap.stream), select, tap.delay)))
            .chain((correction.regions() > 1).then_some((StreamId::Power, POWER, correction.look_ahead)))
            .chain([(StreamId::Phasor(correction.centre().stream), 0, correction.look_ahead)]);
        let correlate = select + to_basis_function;
        let streams = StreamSchedule::new(&correction.streams, select, wanted);
        Self {
            streams,
            filtered,
            corrected,
            equalised,
            error,
            select,
            correlate,
            accumulate: correlate + COMPLEX_MULTIPLY,
        }
    }

    /// The limiter's excess meets its share, just in time for the error.
    pub fn windup(&self) -> usize {
        self.equalised - 1 - CAST - MULTIPLY
    }

    /// Clocks from the last replayed address until every sum has its last sample. The peak takes the longest.
    pub fn settling(&self) -> usize {
        RECORDER + self.accumulate.max(self.error + 1 + TWO_PRODUCTS + 1) + 2
    }
}

impl UpdateStages {
    fn new() -> Self {
        let product = MEMORY + 1 + COMPLEX_MULTIPLY;
        let (sum, zeta, change) = (product + 1, 1 + CAST, CAST + MULTIPLY + CAST);
        let compared = zeta + CAST;
        let power = compared + TWO_PRODUCTS;
        Self { product, sum, zeta, compared, power, active: power + 2, change, word: change + 1 + CAST }
    }

    /// Clocks from the last address of a sweep until its last result is stored.
    pub fn tail(&self) -> usize {
        self.sum + self.active.max(self.word) + MEMORY
    }
}

impl EngineSchedule {
    /// Clocks from a correlation to its gradient.
    pub const GRADIENT: usize = STORE + 1 + CAST + 1 + CAST;

    /// The timing of an engine for these terms.
    pub fn new(correction: &Correction, plan: &EnginePlan) -> Self {
        Self { replay: ReplayStages::new(correction, plan), update: UpdateStages::new() }
    }

    /// At most how many clocks pass from a block's first observed sample to the start of the commit, if the feedback
    /// has not moved and the block needs no weighing.
    pub fn update_clocks(&self, correction: &Correction, plan: &EnginePlan, block_length: usize) -> usize {
        let (terms, regions) = (correction.terms.len(), correction.regions());
        let replay = plan.warm_up + block_length + self.replay.settling() + HANDING_OVER;
        let unload = plan.correlators * regions + Self::GRADIENT + HANDING_OVER;
        let sweep = regions * (terms * (terms + 1) / 2 + 1) + self.update.tail() + HANDING_OVER;
        // With one pass, the first sweep starts before the block is accepted.
        let judging = JUDGING + (plan.size(Port::DelayRange) / plan.lanes).saturating_sub(RECORDED_MEANWHILE);
        let judged = if plan.passes == 1 { judging.max(sweep) } else { judging + sweep };
        SETTING_UP + plan.passes * (replay + unload) + (plan.passes - 1) * NEXT_PASS + judged + DECIDING + sweep
    }

    /// An upper bound on the clocks of any block, with every search and replay.
    pub fn slowest_clocks(&self, correction: &Correction, plan: &EnginePlan) -> usize {
        let matches = plan.size(Port::DelayRange) / MATCHER_LAGS + 8;
        let one_match = plan.warm_up + MATCHER_SAMPLES + self.replay.settling() + 3 * SETTING_UP;
        let one_look =
            plan.warm_up + plan.longest_block + REPLAY_OVERHEAD + correction.regions() * correction.terms.len().pow(2);
        self.update_clocks(correction, plan, plan.longest_block)
            + MOST_REPLAYS * one_look
            + matches * (2 * one_match + REPLAYS_OF_A_MATCH * (one_match + MATCH_OVERHEAD))
    }
}
