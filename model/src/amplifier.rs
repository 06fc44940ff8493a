//! The one thing that learning needs from the outside world.

use std::ops::Range;

use crate::{Error, Sample};

/// Anything that turns a drive into an observed output: hardware, a simulation or a fitted model.
pub trait Amplifier {
    /// Sends `drive` and returns what was observed, sample for sample.
    fn transmit(&mut self, drive: &[Sample]) -> Result<Observation, Error>;
}

/// An amplifier's output, as long as its drive and time-aligned with it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Observation {
    /// The output, at any gain and phase.
    pub samples: Vec<Sample>,
    /// The samples that were really observed. A delay leaves a gap at one end.
    pub valid: Range<usize>,
}

impl Observation {
    /// An observation in which every sample is valid.
    pub fn new(samples: Vec<Sample>) -> Self {
        Self { valid: 0..samples.len(), samples }
    }

    /// The part of `range` that was observed.
    #[doc(hidden)]
    pub fn valid_within(&self, range: Range<usize>) -> Range<usize> {
        let start = range.start.max(self.valid.start);
        start..range.end.min(self.valid.end).max(start)
    }
}
