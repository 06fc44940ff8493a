//! A stage at work: the state that it keeps from one run of samples to the next.

use std::any::Any;

use dyn_clone::DynClone;
use num_complex::Complex;

use super::bank::Bank;
use crate::check::limits::SLOW_ENVELOPES;
use crate::{Code, Sample};

/// The code of each slow envelope at one sample.
pub type SlowCodes = [u16; SLOW_ENVELOPES];

/// A stage in floating point, in units of full scale. Its output lags as the core's does.
pub type FloatStep = Box<dyn FnMut(Vec<Sample>) -> Vec<Sample>>;

/// A stage exactly as the core computes it, written for speed.
pub trait FastStep: Any + DynClone + Send + Sync {
    /// Replaces the samples in `flow` with its output.
    fn process(&mut self, flow: &mut Flow);

    /// Uses these coefficients from the next sample on, if it has any.
    fn load(&mut self, _bank: &Bank) {}
}

dyn_clone::clone_trait_object!(FastStep);

/// A run of samples on its way down the chain, with what the stages have noted of it.
#[derive(Default)]
pub struct Flow {
    /// The samples, left-justified, on any link whose format fits the port's.
    pub codes: Vec<Code>,
    /// The samples on a wider link, and for each whether a gain saturated.
    pub(super) wide: Vec<Complex<i64>>,
    pub(super) gain_saturated: Vec<bool>,
    /// For the engine: what went into the correction.
    pub uncorrected: Vec<Code>,
    /// The slow envelopes that each of those samples met. Empty if there are none.
    pub slow: Vec<SlowCodes>,
    /// What the limiter cut off each sample.
    pub excess: Vec<Code>,
    /// How many samples the limiter scaled down or had a gain saturate.
    pub saturated: u64,
}

impl Flow {
    /// As it enters the chain.
    pub(crate) fn new(input: &[Code]) -> Self {
        Self { codes: input.to_vec(), ..Self::default() }
    }

    /// Adds a later run that has left the chain.
    pub fn append(&mut self, later: &Self) {
        self.codes.extend_from_slice(&later.codes);
        self.uncorrected.extend_from_slice(&later.uncorrected);
        self.slow.extend_from_slice(&later.slow);
        self.excess.extend_from_slice(&later.excess);
        self.saturated += later.saturated;
    }
}

/// The step of a stage that changes nothing.
#[derive(Clone)]
pub(super) struct Unchanged;

impl FastStep for Unchanged {
    fn process(&mut self, _flow: &mut Flow) {}
}
