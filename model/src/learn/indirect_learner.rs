//! The indirect learning architecture, the usual method that the paper compares itself with.

use std::ops::Range;

use super::{Drive, Learner, MARGIN};
use crate::float::{Piecewise, Regressors, fit, penalties};
use crate::{Error, Sample};

/// Fits the function that maps the amplifier's output back to its drive, and predistorts with that.
pub struct IndirectLearner {
    function: Piecewise,
    regressors: Regressors,
    drive_limit: f64,
    ridge: f64,
}

impl IndirectLearner {
    /// Starts from the coefficients of `function`.
    pub fn new(function: Piecewise, training: &[Sample], drive_limit: f64, ridge: f64) -> Self {
        Self { regressors: Regressors::new(&function, training), function, drive_limit, ridge }
    }
}

impl Learner for IndirectLearner {
    type Coefficients = Piecewise;

    fn coefficients(&self) -> Piecewise {
        self.function.clone()
    }

    fn drive(&self, block: Range<usize>) -> Drive {
        Drive::limiting(&self.regressors.output(&self.function, block), self.drive_limit)
    }

    fn update(&mut self, range: Range<usize>, observed: &[Sample], _excess: &[Sample]) -> Result<(), Error> {
        let (sent, penalties) = (self.drive(range).limited, penalties(&self.function, self.ridge));
        // The observation is cut off at both ends, so the terms there are wrong.
        let margin = MARGIN.min(observed.len() / 4);
        fit(&mut self.function, observed, &sent, margin..observed.len() - margin, &penalties)
    }
}
