//! The one thing that learning needs from the outside world.

use std::ops::Range;

use crate::{Error, Sample};

/// Anything that turns a drive into an observed output: hardware, a simulation or a fitted model.
pub trait Amplifier {
    /// Sends `drive` and returns what was observed. It may come late and be of another length: it is aligned later.
    fn transmit(&mut self, drive: &[Sample]) -> Result<Observation, Error>;
}

/// An amplifier's output.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Observation {
    /// The output, at any gain and phase.
    pub samples: Vec<Sample>,
    /// After alignment: the samples that were really observed. A delay leaves a gap at one end.
    #[cfg_attr(doc, doc(hidden))]
    pub valid: Range<usize>,
}

impl Observation {
    /// An observation of these samples.
    pub fn new(samples: Vec<Sample>) -> Self {
        Self { valid: 0..samples.len(), samples }
    }

    /// The part of `range` that was observed.
    #[cfg_attr(doc, doc(hidden))]
    pub fn valid_within(&self, range: Range<usize>) -> Range<usize> {
        let start = range.start.max(self.valid.start);
        start..range.end.min(self.valid.end).max(start)
    }
}
