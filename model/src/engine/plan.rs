//! The engine's share of the plan: formats, sizes, timing and power-up values.

use super::{Controls, FILTER_TAPS, Whitening, formats};
use crate::arithmetic::latency::{CAST, COMPLEX_MULTIPLY, MULTIPLY, POWER};
use crate::arithmetic::{Cast, Format, from_code, index_bits};
use crate::float::signal::mean_power;
use crate::float::{Piecewise, Term};
use crate::settings::{Hardware, Learning, Multiplier, Rounding};
use crate::stages::correction::Correction;
use crate::stages::correction::schedule::{StreamId, StreamSchedule, earliest_carrier_stage, envelope_stages};
use crate::{Code, Sample};

/// With its warm-up, this block just fits a memory of 16,384 samples.
const DEFAULT_BLOCK: usize = 16_000;
const DEFAULT_PASSES: usize = 8;
/// Coefficients that cancel each other grow as the ridge shrinks, and one that saturates wrecks the output.
/// This ridge, over the square of the range, keeps them inside it on amplifiers down to about 20 dB ACLR.
const RIDGE_AT_UNIT_RANGE: f64 = 4e-6;
/// The smallest ridge keeps the whitening within its exponent's range.
const RIDGE_SHIFTS: std::ops::RangeInclusive<f64> = 4.0..=29.0;

/// All that is fixed when an engine is generated.
#[derive(Clone, Debug)]
pub struct EnginePlan {
    /// Terms that are correlated at once.
    pub correlators: usize,
    /// How often a block is replayed, so that each term meets a correlator.
    pub passes: usize,
    /// In samples.
    pub longest_block: usize,
    /// Samples before a block that only fill the tapped lines and the filter.
    pub warm_up: usize,
    /// Holds any carrier, conjugated or not.
    pub operand: Format,
    /// From carrier times envelope to a basis function.
    pub basis: Cast,
    /// Of either part of a correlation.
    pub accumulator_bits: u32,
    /// From a coefficient word to the ridge's share of the gradient.
    pub leak: Cast,
    /// From a mean correlation and the leak to the gradient.
    pub gradient: Cast,
    /// From a row of `Wᴴ μζ` to the change of a word.
    pub change: Cast,
    /// From `μρ` to the change of a word.
    pub refund: Cast,
    /// From a changed word to a stored one.
    pub word: Cast,
    /// The term `x(n)`.
    pub linear_term: Option<usize>,
    /// At power-up.
    pub controls: Controls,
    /// At power-up.
    pub whitening: Whitening,
}

impl EnginePlan {
    pub(crate) fn new(
        correction: &Correction,
        function: &Piecewise,
        hardware: &Hardware,
        learning: &Learning,
        training: &[Code],
    ) -> Self {
        let terms = correction.terms.len();
        let passes = terms.div_ceil(hardware.correlators.unwrap_or(terms.div_ceil(DEFAULT_PASSES)));
        let longest_block = hardware.longest_block.or(learning.block_size).unwrap_or(DEFAULT_BLOCK);
        let operand =
            correction.streams.carriers.iter().map(|stream| stream.format).fold(Format::new(3, 0), Format::union);
        let basis = formats::nearest(operand.times(correction.streams.envelope_format), formats::ERROR);
        let accumulator_bits = formats::ERROR.complex_times(formats::ERROR).bits + index_bits(longest_block);
        let block_length = learning.block_size.unwrap_or(longest_block).min(longest_block);
        let range = correction.load.to.range().min(correction.formats.gain.format().range());
        let safe_ridge = RIDGE_AT_UNIT_RANGE / (range * range) * (DEFAULT_BLOCK as f64 / block_length as f64).max(1.0);
        let wanted_shift = -(learning.ridge.max(safe_ridge) * function.envelope_limit.powi(2)).log2().round();
        let ridge_shift = wanted_shift.clamp(*RIDGE_SHIFTS.start(), *RIDGE_SHIFTS.end()) as i32;
        let word = correction.load.from;
        let change = Format::new(word.bits + 1, word.fraction);
        let samples: Vec<Sample> = training.iter().copied().map(from_code).collect();
        Self {
            correlators: terms.div_ceil(passes),
            passes,
            longest_block,
            warm_up: correction.history.max(FILTER_TAPS - 1),
            operand,
            basis,
            accumulator_bits,
            leak: Cast { from: word.scaled(-ridge_shift), to: formats::GRADIENT, rounding: Rounding::Floor },
            // The mean has five more fraction bits than a product, and the leak adds a carry.
            gradient: formats::nearest(
                Format::new(accumulator_bits + 6, formats::GRADIENT.fraction),
                formats::GRADIENT,
            ),
            change: formats::nearest(formats::COLUMN, change),
            refund: formats::nearest(formats::ERROR.times(formats::STEP), word),
            word: formats::nearest(Format::new(word.bits + 3, word.fraction), word),
            linear_term: correction.terms.iter().position(|planned| planned.term == Term::linear(0)),
            controls: Controls::new(hardware, learning, block_length, mean_power(&samples)),
            whitening: Whitening::new(correction, function, basis, training, 2f64.powi(-ridge_shift)),
        }
    }

    /// The hard multipliers of the whole engine.
    pub fn multipliers(&self, correction: &Correction, multiplier: Multiplier) -> usize {
        let correlation = multiplier.complex_blocks(18, 18);
        let correlator = 2 * multiplier.blocks(self.operand.bits, correction.formats.envelope.bits) + correlation;
        let error = 2 * FILTER_TAPS + multiplier.complex_blocks(17, 18) + 2;
        let judge = 4 + 2 * correlation;
        let refund = if self.linear_term.is_some() { 2 } else { 0 };
        let update = 4 * multiplier.blocks(35, 18) + 2 * multiplier.blocks(24, 18) + 2 + refund;
        correction.streams.multipliers(multiplier, correction.regions() > 1)
            + self.correlators * correlator
            + error
            + judge
            + update
    }

    /// At most how many clocks pass from a block's first observed sample to the start of the commit.
    pub fn update_clocks(&self, correction: &Correction, block_length: usize) -> usize {
        let schedule = EngineSchedule::new(correction);
        let pass = self.warm_up
            + block_length
            + schedule.settling()
            + self.correlators * correction.regions()
            + EngineSchedule::READOUT_TAIL
            + 14;
        let triangle = correction.terms.len() * (correction.terms.len() + 1) / 2 + EngineSchedule::SWEEP_TAIL + 1;
        self.passes * pass + EngineSchedule::JUDGING + 2 * correction.regions() * triangle + 32
    }
}

/// Stage 0 is a replayed sample at the output of the recorders.
pub struct EngineSchedule {
    /// Of its own copy of the streams.
    pub streams: StreamSchedule,
    /// Each correlator picks its carrier and its envelope.
    pub select: usize,
    /// Basis functions meet the error.
    pub correlate: usize,
    /// Products meet their sums.
    pub accumulate: usize,
}

impl EngineSchedule {
    /// The error is ready.
    pub const ERROR: usize = MULTIPLY + 3 + CAST + COMPLEX_MULTIPLY + CAST + 1 + CAST;
    /// Clocks from an address to a recorded sample.
    pub const RECORDER: usize = 5;
    /// The clocks that the engine waits for the dividers.
    pub const JUDGING: usize = 88;
    /// Those that it waits for the last gradient.
    pub const READOUT_TAIL: usize = 12;
    /// Those that it waits for the last row of a sweep.
    pub const SWEEP_TAIL: usize = 27;

    /// The timing of an engine for these terms.
    pub fn new(correction: &Correction) -> Self {
        let to_basis_function = 1 + MULTIPLY + CAST;
        let earliest = earliest_carrier_stage(&correction.streams).max(Self::ERROR - to_basis_function);
        let select = envelope_stages(&correction.streams).into_iter().fold(earliest, usize::max);
        let carriers = correction.branches.iter().filter_map(|branch| branch.tap).map(|at| at.tap);
        let envelopes = correction.terms.iter().filter_map(|term| term.envelope);
        let wanted = (carriers.map(|tap| (StreamId::Carrier(tap.stream), select, tap.delay)))
            .chain(envelopes.map(|tap| (StreamId::Envelope(tap.stream), select, tap.delay)))
            .chain((correction.regions() > 1).then_some((StreamId::Power, POWER, correction.look_ahead)))
            .chain([(StreamId::Carrier(correction.centre().stream), 0, correction.look_ahead)]);
        let correlate = select + to_basis_function;
        Self {
            streams: StreamSchedule::new(&correction.streams, select, wanted),
            select,
            correlate,
            accumulate: correlate + COMPLEX_MULTIPLY,
        }
    }

    /// Clocks from the last replayed address to the last sum.
    pub fn settling(&self) -> usize {
        Self::RECORDER + self.accumulate + 2
    }
}
