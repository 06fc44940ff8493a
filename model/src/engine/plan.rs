//! The engine's share of the plan: formats, sizes and power-up values.

use super::formats::{self, FILTER_CENTRE, FILTER_TAPS, GUARD, MATCHER_LAGS, Pair};
use super::port::{Coding, Port, PortCodes, PortWidths};
use super::power_up::{equaliser_codes, feedback_codes, learning_codes};
use super::whitening::Whitening;
use crate::arithmetic::{Cast, Format, from_code, index_bits};
use crate::float::Piecewise;
use crate::settings::{Hardware, Learning, Rounding};
use crate::stages::correction::{Bank, Correction};
use crate::{Code, Sample};

/// With its warm-up, this block just fits a memory of 16,384 samples.
const DEFAULT_BLOCK: usize = 16_000;
const DEFAULT_PASSES: usize = 8;
const DEFAULT_LONGEST_DELAY: usize = 1024;
/// Coefficients that cancel each other grow as the ridge shrinks, and one that saturates wrecks the output.
/// This ridge, over the square of the range, keeps them inside it on amplifiers down to about 20 dB ACLR.
const RIDGE_AT_UNIT_RANGE: f64 = 4e-6;
/// The smallest ridge keeps the whitening within its exponent's range.
const RIDGE_SHIFTS: std::ops::RangeInclusive<f64> = 4.0..=29.0;
/// With fewer samples than this for each coefficient, any error looks like one that the terms explain.
const SAMPLES_FOR_EACH_COEFFICIENT: usize = 4;

/// All that is fixed when an engine is generated.
#[derive(Clone, Debug)]
pub struct EnginePlan {
    /// Samples in a beat.
    pub lanes: usize,
    /// Stored sets of coefficients.
    pub sets: usize,
    /// Terms that are correlated at once.
    pub correlators: usize,
    /// How often a block is replayed, so that each term meets a correlator.
    pub passes: usize,
    /// In samples.
    pub longest_block: usize,
    /// Samples before a block that only fill the tapped lines and the filters.
    pub warm_up: usize,
    /// Of the ports and the counters.
    pub widths: PortWidths,
    /// Holds any phasor, conjugated or not.
    pub operand: Format,
    /// From phasor times envelope to a basis function.
    pub basis: Cast,
    /// From the equaliser's sum to its output.
    pub equalised: Cast,
    /// From a word's distance to the committed one, to the ridge's share of the gradient.
    pub leak: Cast,
    /// From that distance to the share of it that one step takes away.
    pub pull: Cast,
    /// From a mean correlation and the leak to the gradient.
    pub gradient: Cast,
    /// From a row of `Wᴴζ` to the change of a word under a step of 1.
    pub direction: Cast,
    /// From that times the step to the change of a word.
    pub change: Cast,
    /// From a changed word to a stored one.
    pub word: Cast,
    /// At power-up, with the constants.
    pub ports: PortCodes,
    /// At power-up. Empty if the core has none.
    pub equaliser: Vec<Pair>,
    /// At power-up.
    pub whitening: Whitening,
    /// At power-up, one for each set.
    pub banks: Vec<Bank>,
    /// The ridge is 2 to the minus this.
    pub(crate) ridge_shift: i32,
}

impl EnginePlan {
    /// The least that `BLOCK_LENGTH` takes.
    pub const SHORTEST_BLOCK: usize = 64;
    /// The least that `DELAY_RANGE` takes. It is also the room that the range leaves above the longest delay.
    pub const SHORTEST_RANGE: usize = 32;

    /// Its formats and sizes. It cannot learn until it is [`Self::trained_on`] a signal.
    pub(crate) fn new(correction: &Correction, hardware: &Hardware, learning: &Learning) -> Self {
        let (terms, lanes) = (correction.terms.len(), hardware.samples_per_clock);
        let passes = terms.div_ceil(hardware.correlators.unwrap_or(terms.div_ceil(DEFAULT_PASSES)));
        let longest_block = Self::longest_block(hardware, learning);
        let block_length = learning.block_size.unwrap_or(longest_block).min(longest_block);
        let delay_range = hardware.longest_delay.unwrap_or(DEFAULT_LONGEST_DELAY) + Self::SHORTEST_RANGE;
        let equaliser = equaliser_codes(&hardware.equaliser);
        let filter_lead = FILTER_CENTRE + equaliser.len() / 2;
        let filter_reach = FILTER_TAPS - 1 + equaliser.len().saturating_sub(1);
        let warm_up = (correction.history.max(filter_reach) + MATCHER_LAGS).max(GUARD);

        let operand =
            correction.streams.phasors.iter().map(|stream| stream.format).fold(Format::new(3, 0), Format::union);
        let basis = formats::nearest(operand.times(correction.streams.envelope_format), formats::ERROR);
        let sum = formats::ERROR.complex_times(formats::ERROR).sum_of(longest_block);
        let coefficients = terms * correction.regions();
        let widths = PortWidths {
            // Playback looks a few beats past the last sample.
            index: index_bits(warm_up + longest_block + delay_range + filter_lead + GUARD + 8 * lanes),
            sum: sum.bits,
            zeta_sum: formats::COMPARED.to.complex_times(formats::COMPARED.to).sum_of(coefficients + 1).bits,
            set: index_bits(hardware.coefficient_sets).max(1),
            pass: index_bits(passes).max(1),
        };

        let ridge_shift = ridge_shift(correction, learning, block_length);
        let word = correction.load.from;
        let (distance, direction) = (word.sum_of(2), word.sum_of(8));
        let sizes = [
            (Port::DelayRange, delay_range),
            (Port::BlockLength, block_length),
            (Port::Lanes, lanes),
            (Port::Passes, passes),
            (Port::FilterLead, filter_lead),
            (Port::LeastCounted, (SAMPLES_FOR_EACH_COEFFICIENT * coefficients).max(Self::SHORTEST_BLOCK)),
        ];
        let ports =
            (sizes.into_iter().map(|(port, size)| (port, size as i64))).chain(feedback_codes(&hardware.feedback));
        Self {
            lanes,
            sets: hardware.coefficient_sets,
            correlators: terms.div_ceil(passes),
            passes,
            longest_block,
            warm_up,
            widths,
            operand,
            basis,
            equalised: formats::nearest(
                formats::ERROR.complex_times(formats::FILTER_TAP).sum_of(equaliser.len().max(1)),
                formats::ERROR,
            ),
            leak: Cast { from: distance.scaled(-ridge_shift), to: formats::GRADIENT, rounding: Rounding::Floor },
            pull: formats::nearest(distance.scaled(-formats::PULL_SHIFT), distance),
            // The mean has the gradient's fraction, and the leak adds a carry.
            gradient: formats::nearest(sum.union(formats::GRADIENT).sum_of(2), formats::GRADIENT),
            direction: formats::nearest(formats::COLUMN, direction),
            change: formats::nearest(direction.times(formats::STEP), distance),
            word: formats::nearest(distance.sum_of(3), word),
            ports: ports.collect(),
            equaliser,
            whitening: Whitening::default(),
            banks: Vec::new(),
            ridge_shift,
        }
    }

    /// With the power-up values that follow from a learned `function` and its `training` signal.
    pub(crate) fn trained_on(
        mut self,
        correction: &Correction,
        function: &Piecewise,
        banks: Vec<Bank>,
        learning: &Learning,
        training: &[Code],
    ) -> Self {
        let samples: Vec<Sample> = training.iter().copied().map(from_code).collect();
        let codes = learning_codes(learning, &samples, self.size(Port::BlockLength));
        codes.into_iter().for_each(|(port, code)| self.ports[port] = code);
        let whitening = Whitening::new(correction, function, self.basis, training, 2f64.powi(-self.ridge_shift));
        Self { whitening, banks, ..self }
    }

    /// The longest block that an engine with these settings records.
    pub fn longest_block(hardware: &Hardware, learning: &Learning) -> usize {
        hardware.longest_block.or(learning.block_size).unwrap_or(DEFAULT_BLOCK)
    }

    /// The format of a port.
    pub fn coding(&self, port: Port) -> Coding {
        port.coding(self.widths)
    }

    /// The power-up value of a port that counts something.
    pub fn size(&self, port: Port) -> usize {
        self.ports[port] as usize
    }

    /// Samples that the recorders of input and output take beside the block.
    pub fn input_margin(&self) -> usize {
        self.warm_up + GUARD
    }

    /// Those that the recorder of observations takes beside the block and the range of delays.
    pub fn observed_margin(&self) -> usize {
        self.warm_up + self.size(Port::FilterLead)
    }

    /// The beats that a recorder takes for this many samples.
    pub fn beats(&self, samples: usize) -> usize {
        samples / self.lanes + 1
    }

    /// The unbroken beats after which the sample `GUARD` back counts.
    pub fn settling_beats(&self) -> usize {
        2 * GUARD / self.lanes + 1
    }
}

fn ridge_shift(correction: &Correction, learning: &Learning, block_length: usize) -> i32 {
    let range = correction.load.to.range().min(correction.formats.gain.format().range());
    let safe_ridge = RIDGE_AT_UNIT_RANGE / (range * range) * (DEFAULT_BLOCK as f64 / block_length as f64).max(1.0);
    let wanted_shift = -(learning.ridge.max(safe_ridge) * correction.streams.scaling.limit.powi(2)).log2().round();
    wanted_shift.clamp(*RIDGE_SHIFTS.start(), *RIDGE_SHIFTS.end()) as i32
}
