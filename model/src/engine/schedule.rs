//! At which clock each value is ready in the engine's pipelines.

use super::EnginePlan;
use super::formats::FILTER_TAPS;
use crate::arithmetic::index_bits;
use crate::arithmetic::latency::{CAST, COMPLEX_MULTIPLY, MULTIPLY, POWER};
use crate::stages::correction::Correction;
use crate::stages::correction::schedule::{
    REGION_STAGE, StreamId, StreamSchedule, earliest_phasor_stage, envelope_stages,
};

/// Clocks from an address to a recorded sample.
pub const RECORDER: usize = 5;
/// Clocks from an address to an entry of the engine's other memories.
pub const MEMORY: usize = 2;
/// Clocks from an index to a coefficient word.
pub const STORE: usize = MEMORY + 1;
/// A sum or difference of two real products.
pub const TWO_PRODUCTS: usize = MULTIPLY + 1;

/// Clocks from a correlator's turn to its product.
pub const CORRELATE: usize = 1 + MULTIPLY + CAST + COMPLEX_MULTIPLY;
/// Clocks from a coefficient's index to its correlation, and to its gradient.
pub const CORRELATION: usize = STORE + CAST;
/// Likewise.
pub const GRADIENT: usize = CORRELATION + 2 + CAST;

/// The stages of a replay, in steps. Stage 0 is a sample at the output of the recorders.
pub struct ReplayStages {
    /// Of its own copy of the streams.
    pub streams: StreamSchedule,
    /// The fractional delay has been undone.
    pub filtered: usize,
    /// And the gain.
    pub corrected: usize,
    /// And the ripple, if there is an equaliser.
    pub equalised: usize,
    /// The error is ready.
    pub error: usize,
    /// Each correlator picks its phasors and its envelopes.
    pub select: usize,
    /// Clocks from the last replayed address until every sum has its last sample.
    pub settling: usize,
}

/// The stages of an update, in clocks. From `sum` on, an imaginary part follows its real part by one.
pub struct UpdateStages {
    /// From the sweep's last clock in a row or a column to its sum. The others count from there.
    pub sum: usize,
    /// By rows: the whitened gradient is ready.
    pub zeta: usize,
    /// It is rounded for comparing.
    pub compared: usize,
    /// Its square is known.
    pub power: usize,
    /// So is whether its coefficient is active.
    pub active: usize,
    /// By columns: the change of a word is ready.
    pub change: usize,
    /// So is the new word.
    pub word: usize,
}

impl ReplayStages {
    pub(super) fn new(correction: &Correction, plan: &EnginePlan) -> Self {
        let filtered = if plan.is_folded() { 2 } else { MULTIPLY + index_bits(FILTER_TAPS + 1) as usize + CAST };
        let corrected = filtered + TWO_PRODUCTS + CAST;
        let equaliser = COMPLEX_MULTIPLY + index_bits(plan.equaliser.len().max(1)) as usize + CAST;
        let equalised = corrected + if plan.equaliser.is_empty() { 0 } else { equaliser };
        let error = equalised + 1 + CAST;
        let earliest = earliest_phasor_stage(&correction.streams).max(error).max(REGION_STAGE);
        let select = envelope_stages(&correction.streams).into_iter().fold(earliest, usize::max);
        let phasors = correction.branches.iter().filter_map(|branch| branch.tap).map(|at| at.tap);
        let envelopes = correction.terms.iter().filter_map(|term| term.envelope);
        let (lead, centre) = (plan.input_lead(), correction.centre());
        let wanted = (phasors.map(|tap| (StreamId::Phasor(tap.stream), select, tap.delay + lead)))
            .chain(envelopes.map(|tap| (StreamId::Envelope(tap.stream), select, tap.delay + lead)))
            .chain((correction.regions() > 1).then_some((StreamId::Power, POWER, centre.delay + lead)))
            .chain([(StreamId::Phasor(centre.stream), 0, centre.delay + plan.wanted_samples() - 1)]);
        let streams = StreamSchedule::new(&correction.streams, select, wanted);
        let settling = RECORDER + (select.max(error + 1) + 1) * plan.clocks + CORRELATE + 2;
        Self { streams, filtered, corrected, equalised, error, select, settling }
    }

    /// The limiter's excess meets its share, just in time for the error.
    pub fn windup(&self) -> usize {
        self.equalised - 1 - CAST - MULTIPLY
    }
}

impl UpdateStages {
    pub(super) fn new(plan: &EnginePlan) -> Self {
        // Of four turns, the third completes the real part.
        let summing = if plan.is_folded() { 1 + MULTIPLY } else { 1 + COMPLEX_MULTIPLY + 2 };
        let (zeta, change) = (1 + CAST, CAST + MULTIPLY + CAST);
        let compared = zeta + CAST;
        let power = compared + MULTIPLY;
        Self { sum: 1 + MEMORY + summing, zeta, compared, power, active: power + 4, change, word: change + 1 + CAST }
    }

    /// Clocks from the last clock of a sweep until its last result is stored.
    pub fn tail(&self) -> usize {
        self.sum + self.active.max(self.word + 1) + 1
    }
}
