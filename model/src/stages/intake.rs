//! The first stage: it takes beats from the input port, keeps the top bits of each field, and notes their settings.

use std::sync::Arc;

use super::correction::Bank;
use super::{FastStep, Flow, Link, Sideband, Stage, StageName};
use crate::Code;
use crate::arithmetic::exact::{ExactSample, cast_sample};
use crate::arithmetic::{Cast, Formats, PORT};
use crate::settings::Hardware;

/// The input register.
#[derive(Clone, Copy, Debug)]
pub struct Intake {
    cut: Cast,
    set_bits: usize,
}

impl Intake {
    pub(crate) fn new(formats: &Formats, hardware: &Hardware) -> Self {
        Self { cut: formats.input.cast_from(PORT), set_bits: Link::set_bits(hardware) }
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

    fn latency(&self) -> usize {
        1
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
