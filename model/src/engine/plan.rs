//! The engine's share of the plan: formats, sizes and power-up values.

use super::formats::{self, FILTER_CENTRE, FILTER_TAPS, GUARD, MATCHER_LAGS, Pair};
use super::layout::WhiteningLayout;
use super::passes::{Appointment, appointments};
use super::port::{Coding, Port, PortCodes, PortWidths};
use super::power_up::{equaliser_codes, feedback_codes, learning_codes};
use super::whitening::Whitening;
use crate::arithmetic::{Cast, Format, bus_bits, from_code, index_bits};
use crate::settings::{Hardware, Learning, Multiplier, ObservationReceiver};
use crate::stages::correction::{Bank, Correction};
use crate::{Code, Sample};

const DEFAULT_LONGEST_DELAY: usize = 1024;
/// Coefficients that cancel each other grow as the ridge shrinks, and one that saturates wrecks the output.
/// This ridge, over the square of the range, keeps them inside it on amplifiers down to about 20 dB ACLR.
const RIDGE_AT_UNIT_RANGE: f64 = 4e-6;
/// Fewer observed samples than this bring more noise into each step, and the ridge grows to match.
const AMPLE_BLOCK: f64 = 4000.0;
/// The smallest ridge keeps the whitening within its exponent's range.
const RIDGE_SHIFTS: std::ops::RangeInclusive<f64> = 4.0..=29.0;
/// With fewer samples than this for each coefficient, any error looks like one that the terms explain.
const SAMPLES_FOR_EACH_COEFFICIENT: usize = 4;
/// A region with fewer samples of a long block is left alone. Where fewer are observed, it needs as many fewer.
const FEWEST_IN_A_REGION: usize = 16;

/// What sets an engine's size.
#[derive(Clone, Copy)]
pub(super) struct EngineSize {
    pub clocks: usize,
    pub correlators: usize,
    pub longest_block: usize,
    pub groups: usize,
}

/// All that is fixed when an engine is generated.
#[derive(Clone, Debug)]
pub struct EnginePlan {
    /// Samples in a beat.
    pub lanes: usize,
    /// That it serves in turn.
    pub antennas: usize,
    /// Of coefficients, for each antenna.
    pub sets: usize,
    /// What feeds it.
    pub receiver: ObservationReceiver,
    /// The kind that it is built for.
    pub multiplier: Multiplier,
    /// For each sample of a replay. With more than one it is *folded*: sums, terms and products take turns.
    pub clocks: usize,
    /// Each takes a term in each clock.
    pub correlators: usize,
    /// For each term.
    pub appointments: Vec<Appointment>,
    /// The coefficients that it adapts.
    pub layout: WhiteningLayout,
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
    /// From a row of `W g`, times its exponent, to the whitened gradient.
    pub zeta: Cast,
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
    /// At power-up, one for each set of each antenna.
    pub banks: Vec<Bank>,
    /// The ridge is 2 to the minus this.
    pub(crate) ridge_shift: i32,
}

impl EnginePlan {
    /// The least that `BLOCK_LENGTH` takes.
    pub const SHORTEST_BLOCK: usize = 64;
    /// The room that `DELAY_RANGE` leaves above the longest delay.
    pub const DELAY_ROOM: usize = 32;

    pub(super) fn sized(correction: &Correction, hardware: &Hardware, learning: &Learning, size: EngineSize) -> Self {
        let EngineSize { clocks, correlators, longest_block, groups } = size;
        let (lanes, receiver) = (hardware.samples_per_clock, hardware.observation);
        let (layout, appointments) =
            (WhiteningLayout::new(correction, groups), appointments(correction, correlators, clocks));
        let passes = appointments.last().map_or(0, |last| last.pass) + 1;
        let block_length = Self::block_within(longest_block, learning);
        let delay_range = (hardware.longest_delay.unwrap_or(DEFAULT_LONGEST_DELAY) + Self::DELAY_ROOM)
            .max(shortest_range(lanes * receiver.decimation));
        let equaliser = equaliser_codes(&hardware.equaliser);
        let filter_reach = formats::filter_reach(equaliser.len());
        // A slow observation cannot be interpolated, so the filter works on the input instead.
        let (filter_lead, history) = match receiver.decimation {
            1 => (FILTER_CENTRE + equaliser.len() / 2, correction.history.max(filter_reach)),
            _ => (0, correction.history + filter_reach),
        };
        let warm_up = (history + MATCHER_LAGS).max(GUARD);

        let operand =
            correction.streams.phasors.iter().map(|stream| stream.format).fold(Format::new(3, 0), Format::union);
        let basis = formats::nearest(operand.times(correction.streams.envelope_format), formats::ERROR);
        let sum = formats::ERROR.complex_times(formats::ERROR).sum_of(longest_block);
        let coefficients = layout.rows.len();
        let widths = PortWidths {
            // Playback looks a few beats past the last sample.
            index: index_bits(
                warm_up + longest_block + delay_range + filter_lead + GUARD + 8 * lanes * receiver.decimation,
            ),
            sum: sum.bits,
            zeta_sum: formats::COMPARED.to.complex_times(formats::COMPARED.to).sum_of(coefficients + 1).bits,
            set: bus_bits(hardware.stored_sets()),
            pass: bus_bits(passes),
        };

        let ridge_shift = ridge_shift(correction, learning, block_length / receiver.decimation);
        let line = formats::GRADIENT
            .complex_times(formats::MANTISSA)
            .sum_of(layout.row_lengths().chain(layout.column_lengths()).fold(2, usize::max));
        let word = correction.load.from;
        let (distance, direction) = (word.sum_of(2), word.sum_of(8));
        let long_block = Self::long_block(hardware, learning);
        let sizes = [
            (Port::MinSamples, (FEWEST_IN_A_REGION * longest_block).div_ceil(long_block * receiver.decimation)),
            (Port::DelayRange, delay_range),
            (Port::BlockLength, block_length),
            (Port::Lanes, lanes),
            (Port::Decimation, receiver.decimation),
            (Port::ObservedShare, (1 << formats::SHARE_FRACTION) / receiver.decimation),
            (Port::DelayRounding, (receiver.decimation > 1).into()),
            (Port::Passes, passes),
            (Port::FilterLead, filter_lead),
            (Port::LeastCounted, (SAMPLES_FOR_EACH_COEFFICIENT * coefficients).max(Self::SHORTEST_BLOCK)),
        ];
        let ports = (sizes.into_iter().map(|(port, size)| (port, size as i64)))
            .chain(feedback_codes(&hardware.feedback, receiver.decimation));
        Self {
            lanes,
            antennas: hardware.antennas,
            sets: hardware.coefficient_sets,
            receiver,
            multiplier: hardware.block(),
            clocks,
            correlators,
            appointments,
            layout,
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
            leak: formats::down(distance.scaled(-ridge_shift), formats::GRADIENT),
            pull: formats::down(distance.scaled(-formats::PULL_SHIFT), distance),
            // The mean has the gradient's fraction, and the leak adds a carry.
            gradient: formats::nearest(sum.union(formats::GRADIENT).sum_of(2), formats::GRADIENT),
            zeta: formats::down(Format::new(line.bits + formats::LARGEST_EXPONENT, line.fraction), formats::ZETA),
            direction: formats::down(
                Format::new(line.bits, formats::SPREAD.to.times(formats::MANTISSA).fraction),
                direction,
            ),
            change: formats::down(direction.times(formats::STEP), distance),
            word: formats::nearest(distance.sum_of(3), word),
            ports: ports.collect(),
            equaliser,
            whitening: Whitening::default(),
            banks: Vec::new(),
            ridge_shift,
        }
    }

    /// With the power-up values that follow from learned `banks` and their `training` signal.
    pub(crate) fn trained_on(
        mut self,
        correction: &Correction,
        banks: Vec<Bank>,
        learning: &Learning,
        training: &[Code],
    ) -> Self {
        let samples: Vec<Sample> = training.iter().copied().map(from_code).collect();
        let codes = learning_codes(learning, &samples, self.size(Port::BlockLength), self.receiver.decimation);
        codes.into_iter().for_each(|(port, code)| self.ports[port] = code);
        let whitening = Whitening::new(correction, self.basis, &self.layout, self.ridge_shift, training);
        Self { whitening, banks, ..self }
    }

    /// Whether its work takes turns.
    pub fn is_folded(&self) -> bool {
        self.clocks > 1
    }

    /// Whether the receiver leaves samples out.
    pub fn is_decimated(&self) -> bool {
        self.receiver.decimation > 1
    }

    /// By how many samples a replay reads the input early, for the filter's sake.
    pub fn input_lead(&self) -> usize {
        if self.is_decimated() { formats::INPUT_LEAD } else { 0 }
    }

    /// The input samples that an error is made from.
    pub fn wanted_samples(&self) -> usize {
        if self.is_decimated() { FILTER_TAPS } else { 1 }
    }

    /// From the filter's sum to its output.
    pub fn filtered(&self) -> Cast {
        if self.is_decimated() { formats::FILTERED_INPUT } else { formats::FILTERED }
    }

    /// The sets of all antennas.
    pub fn stored_sets(&self) -> usize {
        self.antennas * self.sets
    }

    /// The number of an antenna's set among those.
    pub fn stored_set(&self, antenna: usize, set: usize) -> usize {
        antenna * self.sets + set
    }

    /// An observation this large is taken for clipped, once its code has been moved to the top of a port's.
    pub fn clipped_code(&self) -> i16 {
        formats::CLIPPED_CODE >> self.receiver.unused_bits() << self.receiver.unused_bits()
    }

    /// The output samples from one observed beat to the next.
    pub fn observed_span(&self) -> usize {
        self.lanes * self.receiver.decimation
    }

    /// The least that `DELAY_RANGE` takes.
    pub fn shortest_range(&self) -> usize {
        shortest_range(self.observed_span())
    }

    /// The observed beats that a recorder takes for the time of this many output samples.
    pub(super) fn observed_beats(&self, samples: usize) -> usize {
        samples / self.observed_span() + 1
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
    pub(super) fn input_margin(&self) -> usize {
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

/// The window of delays starts on an observed beat, and must still hold the delay that it is centred on.
fn shortest_range(observed_span: usize) -> usize {
    EnginePlan::DELAY_ROOM.max(2 * observed_span)
}

fn ridge_shift(correction: &Correction, learning: &Learning, observed: usize) -> i32 {
    let range = correction.load.to.range().min(correction.formats.gain.format().range());
    let safe_ridge = RIDGE_AT_UNIT_RANGE / (range * range) * (AMPLE_BLOCK / observed as f64).max(1.0);
    let wanted_shift = -(learning.ridge.max(safe_ridge) * correction.streams.scaling.limit.powi(2)).log2().round();
    wanted_shift.clamp(*RIDGE_SHIFTS.start(), *RIDGE_SHIFTS.end()) as i32
}
