//! The engine's memories, and what it takes of an FPGA.

use super::formats::{self, FILTER_TAPS};
use super::supervisor::{MemorySizes, REAL};
use super::{EnginePlan, Port};
use crate::arithmetic::block_ram::blocks;
use crate::arithmetic::{bus_bits, index_bits};
use crate::cost::Cost;
use crate::settings::SlowEnvelope;
use crate::stages::correction::{Correction, Unit, WORD_BITS};

const LUTS: usize = 8000;
/// The depths that a segment may have if it holds samples, and if it holds single bits. The first is preferred.
const SAMPLE_SEGMENTS: &[usize] = &[2048, 1024];
const BIT_SEGMENTS: &[usize] = &[16_384];
/// For the gain and the image, and for the share of the limiter's excess.
const MATRIX_PRODUCTS: usize = 4;
const WINDUP_PRODUCTS: usize = 2;

/// The size of a recorder, whose memory is cut into segments.
#[derive(Clone, Copy)]
pub struct Recorder {
    /// How many entries it takes.
    pub beats: usize,
    /// Of an address within a segment.
    pub offset_bits: u32,
    block_rams: usize,
}

impl Recorder {
    fn new(beats: usize, bits: u32, segments: &[usize]) -> Self {
        let cut = |&depth: &usize| {
            let offset_bits = index_bits(beats.min(depth));
            Self { beats, offset_bits, block_rams: beats.div_ceil(1 << offset_bits) * blocks(1 << offset_bits, bits) }
        };
        let (preferred, smallest) = (cut(&segments[0]), segments.iter().map(cut).min_by_key(|cut| cut.block_rams));
        // Twice the segments take twice the logic, which a small share of the RAMs is not worth.
        smallest.filter(|smallest| 8 * smallest.block_rams < 7 * preferred.block_rams).unwrap_or(preferred)
    }
}

impl EnginePlan {
    fn input_beats(&self) -> usize {
        self.beats(self.longest_block + self.input_margin())
    }

    /// That of the correction's input.
    pub fn input_recorder(&self, correction: &Correction) -> Recorder {
        Recorder::new(self.input_beats(), 2 * correction.formats.input.bits * self.lanes as u32, SAMPLE_SEGMENTS)
    }

    /// That of what the limiter cut off.
    pub fn excess_recorder(&self) -> Recorder {
        Recorder::new(self.input_beats(), 2 * formats::RECORDED_EXCESS.to.bits * self.lanes as u32, SAMPLE_SEGMENTS)
    }

    /// It notes for each beat whether it counts.
    pub fn flag_recorder(&self) -> Recorder {
        Recorder::new(self.input_beats(), 1, BIT_SEGMENTS)
    }

    /// It holds a block at any delay.
    pub fn observation_recorder(&self) -> Recorder {
        let samples = self.longest_block + self.size(Port::DelayRange) + self.observed_margin();
        Recorder::new(self.observed_beats(samples), 2 * self.receiver.bits * self.lanes as u32, SAMPLE_SEGMENTS)
    }

    /// It takes one entry for each group of samples.
    pub fn slow_recorder(&self, correction: &Correction) -> Recorder {
        let bits = correction.slow_bits();
        Recorder::new((self.input_beats() * self.lanes).div_ceil(SlowEnvelope::GROUP), bits, SAMPLE_SEGMENTS)
    }

    /// Of the number of a coefficient.
    pub fn row_bits(&self) -> u32 {
        bus_bits(self.layout.rows.len())
    }

    /// Those that take turns on the same multipliers if it is folded.
    pub(super) fn shared_products(&self, correction: &Correction) -> usize {
        // It builds the terms a second time, and never from tables.
        let units = Unit::needed_by_all(correction.terms.iter().map(|at| &at.term), false, correction.regions() > 1);
        let basis = units.iter().filter(|unit| unit.is_basis());
        basis.map(|unit| unit.multipliers(&correction.formats, self.multiplier)).sum::<usize>() + self.error_products()
    }

    /// Those among them that make the error.
    pub fn error_products(&self) -> usize {
        MATRIX_PRODUCTS + WINDUP_PRODUCTS + self.equaliser.len() * self.complex_blocks()
    }

    /// For a product of two values as wide as the error.
    pub fn complex_blocks(&self) -> usize {
        self.multiplier.complex_blocks(formats::ERROR.bits, formats::ERROR.bits)
    }

    /// Of the whole engine.
    pub fn cost(&self, correction: &Correction) -> Cost {
        Cost::multipliers(self.shared_products(correction)).sharing_multipliers(self.clocks)
            + Cost::multipliers(self.own_multipliers(correction))
            + Cost::block_rams(self.block_rams(correction))
            + Cost::luts(LUTS)
    }

    fn own_multipliers(&self, correction: &Correction) -> usize {
        let block = self.multiplier;
        let correlator = 2 * block.blocks(self.operand.bits, correction.formats.envelope.bits) + self.complex_blocks();
        let (filter, sums, whitening, supervisor) =
            if self.is_folded() { (1, 1, 1, 1) } else { (2 * FILTER_TAPS, Port::SUMS.len(), 4, 4) };
        let (comparison, step) = (2, block.blocks(self.direction.to.bits, formats::STEP.bits));
        self.correlators * correlator
            + whitening * block.blocks(formats::GRADIENT.bits, formats::MANTISSA.bits)
            + (filter + 2 * sums + comparison + step + supervisor)
    }

    fn block_rams(&self, correction: &Correction) -> usize {
        let recorders = [
            self.input_recorder(correction),
            self.excess_recorder(),
            self.observation_recorder(),
            self.flag_recorder(),
            self.slow_recorder(correction),
        ];
        let good_and_committed = 2 * blocks(self.stored_sets() * correction.words(), 2 * WORD_BITS);
        let gradients_and_zetas = 2 * blocks(2 << self.row_bits(), formats::GRADIENT.bits);
        let entries = self.layout.entries();
        let whitening = blocks(entries, 2 * formats::MANTISSA.bits) + blocks(entries, formats::EXPONENT_BITS);
        let last_zetas = blocks((4 * self.stored_sets()) << self.row_bits(), formats::COMPARED.to.bits + 1);
        let sizes = MemorySizes::new(self);
        let supervisor = blocks(1 << MemorySizes::COUNTER_BITS, sizes.instruction_bits())
            + blocks(1 << sizes.address_bits, REAL.bits);
        recorders.iter().map(|recorder| recorder.block_rams).sum::<usize>()
            + (good_and_committed + gradients_and_zetas + whitening + last_zetas + supervisor)
    }
}
