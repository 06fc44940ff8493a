//! The engine's memories, and what it takes of an FPGA.

use super::formats::{self, FILTER_TAPS};
use super::supervisor::{MemorySizes, REAL};
use super::{EnginePlan, Port};
use crate::arithmetic::block_ram::blocks;
use crate::arithmetic::{PORT, index_bits};
use crate::cost::Cost;
use crate::settings::{Multiplier, SlowEnvelope};
use crate::stages::correction::{Correction, SLOW, Unit, WORD_BITS};

const LUTS: usize = 9200;
/// The depths of a segment that holds samples, and of one that holds single bits.
const SAMPLE_SEGMENT: usize = 2048;
const BIT_SEGMENT: usize = 16_384;

/// The size of a recorder, whose memory is cut into segments.
#[derive(Clone, Copy)]
pub struct Recorder {
    /// How many entries it takes.
    pub beats: usize,
    /// Of an address within a segment.
    pub offset_bits: u32,
}

impl Recorder {
    fn new(beats: usize, deepest_segment: usize) -> Self {
        Self { beats, offset_bits: index_bits(beats.min(deepest_segment)) }
    }

    fn block_rams(self, bits: u32) -> usize {
        self.beats.div_ceil(1 << self.offset_bits) * blocks(1 << self.offset_bits, bits)
    }
}

impl EnginePlan {
    /// That of the inputs, and that of what the limiter cut off.
    pub fn input_recorder(&self) -> Recorder {
        Recorder::new(self.beats(self.longest_block + self.input_margin()), SAMPLE_SEGMENT)
    }

    /// It notes for each beat whether it counts.
    pub fn flag_recorder(&self) -> Recorder {
        Recorder::new(self.input_recorder().beats, BIT_SEGMENT)
    }

    /// It holds a block at any delay.
    pub fn observation_recorder(&self) -> Recorder {
        let samples = self.longest_block + self.size(Port::DelayRange) + self.observed_margin();
        Recorder::new(self.beats(samples), SAMPLE_SEGMENT)
    }

    /// It takes one entry for each group of samples.
    pub fn slow_recorder(&self) -> Recorder {
        Recorder::new((self.input_recorder().beats * self.lanes).div_ceil(SlowEnvelope::GROUP), SAMPLE_SEGMENT)
    }

    /// Of the whole engine.
    pub fn cost(&self, correction: &Correction, multiplier: Multiplier) -> Cost {
        Cost::multipliers(self.multipliers(correction, multiplier))
            + Cost::block_rams(self.block_rams(correction))
            + Cost::luts(LUTS)
    }

    fn multipliers(&self, correction: &Correction, multiplier: Multiplier) -> usize {
        let complex = multiplier.complex_blocks(formats::ERROR.bits, formats::ERROR.bits);
        let correlator = 2 * multiplier.blocks(self.operand.bits, correction.formats.envelope.bits) + complex;
        let (filter, matrix, windup) = (2 * FILTER_TAPS, 4, 2);
        let (sums, comparison, supervisor) = (14, 4, 4);
        let update = 4 * multiplier.blocks(formats::GRADIENT.bits, formats::MANTISSA.bits)
            + 2 * multiplier.blocks(self.direction.to.bits, formats::STEP.bits);
        // It builds the terms a second time, and never from tables.
        let units = Unit::needed_by_all(correction.terms.iter().map(|at| &at.term), false, correction.regions() > 1);
        let basis = units.iter().filter(|unit| unit.is_basis());
        basis.map(|unit| unit.multipliers(&correction.formats, multiplier)).sum::<usize>()
            + self.correlators * correlator
            + (filter + matrix + windup + self.equaliser.len() * complex)
            + (sums + comparison + supervisor + update)
    }

    fn block_rams(&self, correction: &Correction) -> usize {
        let (words, lanes, terms) = (correction.word_slots(), self.lanes as u32, correction.terms.len());
        let recorders = self.input_recorder().block_rams(2 * correction.formats.input.bits * lanes)
            + self.input_recorder().block_rams(2 * PORT.bits * lanes)
            + self.observation_recorder().block_rams(2 * PORT.bits * lanes)
            + self.flag_recorder().block_rams(1)
            + self.slow_recorder().block_rams(correction.streams.followers.len() as u32 * (SLOW.bits - 1));
        let good_and_committed = 2 * blocks(self.sets * words, 2 * WORD_BITS);
        let gradients_and_zetas = 2 * blocks(words, 2 * formats::GRADIENT.bits);
        let whitening_bits = 2 * formats::MANTISSA.bits + formats::EXPONENT_BITS;
        let whitening = blocks(correction.regions() * terms * (terms + 1) / 2, whitening_bits);
        let last_zetas = blocks(2 * self.sets * words, 2 * formats::COMPARED.to.bits + 1);
        let sizes = MemorySizes::new(self.widths.set);
        let supervisor = blocks(1 << MemorySizes::COUNTER_BITS, sizes.instruction_bits())
            + blocks(1 << sizes.address_bits, REAL.bits);
        recorders + good_and_committed + gradients_and_zetas + whitening + last_zetas + supervisor
    }
}
