//! The first stage: it takes beats from the input port, and keeps the top bits of each field.

use super::{Stage, StageName};
use crate::arithmetic::exact::{ExactSample, cast_sample};
use crate::arithmetic::{Cast, Format, Formats, PORT};

/// The input register.
#[derive(Clone, Copy, Debug)]
pub struct Intake {
    cut: Cast,
}

impl Intake {
    pub(crate) fn new(formats: &Formats) -> Self {
        Self { cut: formats.input.cast_from(PORT) }
    }
}

impl Stage for Intake {
    fn name(&self) -> StageName {
        StageName::Intake
    }

    fn output(&self) -> Format {
        self.cut.to
    }

    fn latency(&self) -> usize {
        1
    }

    fn reference(&self, input: &[ExactSample]) -> Vec<ExactSample> {
        input.iter().map(|&sample| cast_sample(sample, self.cut)).collect()
    }
}
