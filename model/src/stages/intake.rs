//! The first stage: it takes beats from the input port, keeps the top bits of each field, and notes their settings.
//!
//! Later stages hand on a sample some beats after the one that brought it. The intake makes `tuser` wait as long.

use std::sync::Arc;

use super::correction::Bank;
use super::{FastStep, Flow, Link, Rate, Sideband, Stage, StageName};
use crate::Code;
use crate::arithmetic::block_ram::blocks;
use crate::arithmetic::exact::{ExactSample, cast_sample};
use crate::arithmetic::{Cast, Formats, PORT, index_bits};
use crate::cost::Cost;
use crate::settings::Hardware;

/// A longer wait of `tuser` takes block RAM.
const LONGEST_IN_REGISTERS: usize = 32;

/// The input register.
#[derive(Clone, Copy, Debug)]
pub struct Intake {
    cut: Cast,
    set_bits: usize,
    waits_for_a_step: bool,
    /// By how many beats it delays `tuser`.
    pub user_lag: usize,
}

impl Intake {
    /// Ahead of stages that make samples lag by this many whole beats of the port.
    pub(crate) fn new(formats: &Formats, hardware: &Hardware, port: Rate, lag: usize) -> Self {
        Self {
            cut: formats.input.cast_from(PORT),
            set_bits: Link::set_bits(hardware),
            waits_for_a_step: port.clocks_per_beat > 1,
            user_lag: if Link::user_port_bits(hardware) > 0 { lag } else { 0 },
        }
    }

    /// Of an address in the block RAM in which `tuser` waits, if it needs one.
    pub fn user_address_bits(&self) -> Option<u32> {
        (self.user_lag > LONGEST_IN_REGISTERS).then(|| index_bits(self.user_lag))
    }
}

impl Stage for Intake {
    fn name(&self) -> StageName {
        StageName::Intake
    }

    fn output(&self, input: &Link) -> Link {
        let link = input.in_format(self.cut.to);
        link.with(Sideband::Set, self.set_bits).with(Sideband::Bypass, 1).with(Sideband::Advance, 1)
    }

    /// A beat may come in any clock, and then waits up to a whole step.
    fn latency(&self) -> usize {
        1 + usize::from(self.waits_for_a_step)
    }

    fn cost(&self, _input: &Link, hardware: &Hardware) -> Cost {
        let user_bits = Link::user_port_bits(hardware) as u32;
        Cost::block_rams(self.user_address_bits().map_or(0, |bits| blocks(1 << bits, user_bits)))
    }

    fn reference(&self, _bank: &Bank, input: &[ExactSample]) -> Vec<ExactSample> {
        input.iter().map(|&sample| cast_sample(sample, self.cut)).collect()
    }

    fn fast(self: Arc<Self>) -> Box<dyn FastStep> {
        Box::new(*self)
    }
}

impl FastStep for Intake {
    fn process(&mut self, flow: &mut Flow) {
        let kept = -1 << self.cut.to.shift_into(PORT);
        flow.codes.iter_mut().for_each(|code| *code = Code::new(code.re & kept, code.im & kept));
    }
}
