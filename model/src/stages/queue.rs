//! The last stage: it holds finished beats until the output port takes them.

use super::{Stage, StageName};
use crate::arithmetic::exact::ExactSample;
use crate::arithmetic::{Format, PORT};

/// The output queue. It changes no sample.
#[derive(Clone, Copy, Debug)]
pub struct Queue;

impl Stage for Queue {
    fn name(&self) -> StageName {
        StageName::Queue
    }

    fn output(&self) -> Format {
        PORT
    }

    /// The write, the read and the output register, when nothing stalls.
    fn latency(&self) -> usize {
        3
    }

    fn reference(&self, input: &[ExactSample]) -> Vec<ExactSample> {
        input.to_vec()
    }
}
