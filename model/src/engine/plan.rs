//! The engine's share of the plan: formats, sizes, timing and power-up values.

use super::{Controls, FILTER_TAPS, Whitening};
use crate::bit_true::from_code;
use crate::float::signal::mean_power;
use crate::float::{Piecewise, Term};
use crate::plan::schedule::latency::{CAST, COMPLEX_MULTIPLY, MULTIPLY, POWER};
use crate::plan::schedule::{StreamId, StreamSchedule, earliest_carrier_stage, envelope_stages};
use crate::plan::{Cast, Format, Plan, index_bits};
use crate::settings::{Hardware, Learning, Rounding};
use crate::{Code, Sample};

/// The formats that are the same in every engine.
pub mod formats {
    use crate::bit_true::PORT;
    use crate::plan::{Cast, Format};
    use crate::settings::Rounding;

    pub(super) const fn nearest(from: Format, to: Format) -> Cast {
        Cast { from, to, rounding: Rounding::HalfEven }
    }

    pub const FILTER_TAP: Format = Format::new(18, 16);
    pub const FILTERED: Cast = nearest(Format::new(PORT.bits + 18 + 3, 31), Format::new(17, 15));
    pub const GAIN: Format = Format::new(18, 13);
    /// Also that of a basis function, and of the gain error ρ.
    pub const ERROR: Format = Format::new(18, 15);
    pub const CORRECTED: Cast = nearest(FILTERED.to.complex_times(GAIN), ERROR);
    /// What the limiter cut off.
    pub const EXCESS: Format = Format::new(16, 13);
    pub const WINDUP: Format = Format::new(10, 8);
    pub const WINDUP_SHARE: Cast = nearest(EXCESS.times(WINDUP), ERROR);
    pub const ERROR_SUM: Cast = nearest(Format::new(20, 15), ERROR);
    /// Unsigned, in 32 bits.
    pub const RATIO: Format = Format::new(33, 28);
    pub const GAIN_CHANGE: Cast = nearest(GAIN.complex_times(ERROR), GAIN);
    pub const GAIN_STORE: Cast = nearest(Format::new(19, 13), GAIN);
    pub const STEP: Format = Format::new(18, 15);
    /// The whitening multiplies this by up to 2^15 twice, hence its length.
    pub const GRADIENT: Format = Format::new(35, 35);
    pub const MANTISSA: Format = Format::new(18, 17);
    pub const EXPONENT_BITS: u32 = 4;
    pub const LARGEST_EXPONENT: u32 = (1 << EXPONENT_BITS) - 1;
    /// Low bits that are cut from each product before it is accumulated.
    pub const PRODUCT_CUT: u32 = 8;
    /// One row of `W g`, before its exponent. It has room for 256 terms.
    pub const ROW: Format = Format::new(54, GRADIENT.fraction + MANTISSA.fraction - PRODUCT_CUT as i32);
    pub const ZETA: Cast = nearest(Format::new(ROW.bits + LARGEST_EXPONENT, ROW.fraction), Format::new(24, 24));
    pub const STEPPED: Cast = nearest(ZETA.to.times(STEP), Format::new(26, 24));
    /// The step as the threshold sees it.
    pub const COMPARED: Cast = nearest(STEPPED.to, Format::new(18, 22));
    /// Unsigned, in 32 bits.
    pub const THRESHOLD: Format = Format::new(33, 40);
    pub const SPREAD: Cast = nearest(Format::new(STEPPED.to.bits + LARGEST_EXPONENT, 24), Format::new(35, 24));
    /// One row of `Wᴴ μζ`.
    pub const COLUMN: Format = Format::new(ROW.bits, SPREAD.to.fraction + MANTISSA.fraction - PRODUCT_CUT as i32);
}

/// With its warm-up, this block just fits a memory of 16,384 samples.
const DEFAULT_BLOCK: usize = 16_000;
const DEFAULT_PASSES: usize = 8;
/// Coefficients that cancel each other grow as the ridge shrinks, and one that saturates wrecks the output.
/// This ridge, over the square of the range, keeps them inside it on amplifiers down to about 20 dB ACLR.
const RIDGE_AT_UNIT_RANGE: f64 = 4e-6;
/// The smallest ridge keeps the whitening within its exponent's range.
const RIDGE_SHIFTS: std::ops::RangeInclusive<f64> = 4.0..=29.0;

#[derive(Clone, Debug)]
pub struct EnginePlan {
    pub correlators: usize,
    /// How often a block is replayed, so that each term meets a correlator.
    pub passes: usize,
    pub longest_block: usize,
    /// Samples before a block that only fill the tapped lines and the filter.
    pub warm_up: usize,
    /// Holds any carrier, conjugated or not.
    pub operand: Format,
    /// From carrier times envelope to a basis function.
    pub basis: Cast,
    pub accumulator_bits: u32,
    /// From a coefficient word to the ridge's share of the gradient.
    pub leak: Cast,
    pub gradient: Cast,
    /// From a row of `Wᴴ μζ` to the change of a word.
    pub change: Cast,
    /// From `μρ` to the change of a word.
    pub refund: Cast,
    pub word: Cast,
    /// The term `x(n)`.
    pub linear_term: Option<usize>,
    pub controls: Controls,
    pub whitening: Whitening,
}

impl EnginePlan {
    pub fn new(plan: &Plan, function: &Piecewise, hardware: &Hardware, learning: &Learning, training: &[Code]) -> Self {
        let terms = plan.terms.len();
        let passes = terms.div_ceil(hardware.correlators.unwrap_or(terms.div_ceil(DEFAULT_PASSES)));
        let longest_block = hardware.longest_block.or(learning.block_size).unwrap_or(DEFAULT_BLOCK);
        let operand = plan.streams.carriers.iter().map(|stream| stream.format).fold(Format::new(3, 0), Format::union);
        let basis = formats::nearest(operand.times(plan.streams.envelope_format), formats::ERROR);
        let accumulator_bits = formats::ERROR.complex_times(formats::ERROR).bits + index_bits(longest_block);
        let block_length = learning.block_size.unwrap_or(longest_block).min(longest_block);
        let range = plan.load.to.range().min(plan.formats.gain.format().range());
        let safe_ridge = RIDGE_AT_UNIT_RANGE / (range * range) * (DEFAULT_BLOCK as f64 / block_length as f64).max(1.0);
        let wanted_shift = -(learning.ridge.max(safe_ridge) * function.envelope_limit.powi(2)).log2().round();
        let ridge_shift = wanted_shift.clamp(*RIDGE_SHIFTS.start(), *RIDGE_SHIFTS.end()) as i32;
        let word = plan.load.from;
        let change = Format::new(word.bits + 1, word.fraction);
        let samples: Vec<Sample> = training.iter().copied().map(from_code).collect();
        Self {
            correlators: terms.div_ceil(passes),
            passes,
            longest_block,
            warm_up: plan.history.max(FILTER_TAPS - 1),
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
            linear_term: plan.terms.iter().position(|planned| planned.term == Term::linear(0)),
            controls: Controls::new(hardware, learning, block_length, mean_power(&samples)),
            whitening: Whitening::new(plan, function, basis, training, 2f64.powi(-ridge_shift)),
        }
    }

    /// At most how many clocks pass from a block's first observed sample to the start of the commit.
    pub fn update_clocks(&self, plan: &Plan, block_length: usize) -> usize {
        let schedule = EngineSchedule::new(plan);
        let pass = self.warm_up
            + block_length
            + schedule.settling()
            + self.correlators * plan.regions()
            + EngineSchedule::READOUT_TAIL
            + 14;
        let triangle = plan.terms.len() * (plan.terms.len() + 1) / 2 + EngineSchedule::SWEEP_TAIL + 1;
        self.passes * pass + EngineSchedule::JUDGING + 2 * plan.regions() * triangle + 32
    }
}

/// Stage 0 is a replayed sample at the output of the recorders.
pub struct EngineSchedule {
    pub streams: StreamSchedule,
    /// Each correlator picks its carrier and its envelope.
    pub select: usize,
    /// Basis functions meet the error.
    pub correlate: usize,
    pub accumulate: usize,
}

impl EngineSchedule {
    pub const ERROR: usize = MULTIPLY + 3 + CAST + COMPLEX_MULTIPLY + CAST + 1 + CAST;
    pub const RECORDER: usize = 5;
    /// The clocks that the engine waits for the dividers, the last gradient, and the last row of a sweep.
    pub const JUDGING: usize = 88;
    pub const READOUT_TAIL: usize = 12;
    pub const SWEEP_TAIL: usize = 27;

    pub fn new(plan: &Plan) -> Self {
        let to_basis_function = 1 + MULTIPLY + CAST;
        let earliest = earliest_carrier_stage(&plan.streams).max(Self::ERROR - to_basis_function);
        let select = envelope_stages(&plan.streams).into_iter().fold(earliest, usize::max);
        let carriers = plan.branches.iter().filter_map(|branch| branch.tap).map(|at| at.tap);
        let envelopes = plan.terms.iter().filter_map(|term| term.envelope);
        let wanted = (carriers.map(|tap| (StreamId::Carrier(tap.stream), select, tap.delay)))
            .chain(envelopes.map(|tap| (StreamId::Envelope(tap.stream), select, tap.delay)))
            .chain((plan.regions() > 1).then_some((StreamId::Power, POWER, plan.look_ahead)))
            .chain([(StreamId::Carrier(plan.centre().stream), 0, plan.look_ahead)]);
        let correlate = select + to_basis_function;
        Self {
            streams: StreamSchedule::new(&plan.streams, select, wanted),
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
