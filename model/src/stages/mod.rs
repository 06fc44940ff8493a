//! The stages that a sample passes through. [`crate::plan::Plan`] chains them.
//!
//! Each has a module of its name here, in `pwdpd-codegen` and in the vectors, a template in `templates/rtl/stages`,
//! and a test in `verification/tests/stages`.

mod bank;
pub mod cfr;
pub mod correction;
pub mod intake;
pub mod interpolator;
pub mod limiter;
mod link;
pub mod power_guard;
pub mod queue;
pub mod range_limiter;
pub mod serialiser;
mod step;

use std::any::Any;
use std::fmt::Debug;
use std::sync::Arc;

use bank::Bank;
pub use link::{Link, Rate, SET_NUMBER_BITS, Sideband};
use step::Unchanged;
pub use step::{FastStep, FloatStep, Flow};

use crate::arithmetic::exact::ExactSample;
use crate::cost::Cost;
use crate::settings::Hardware;
use crate::structure::Coefficients;

/// The name of a stage, in every crate and of its Verilog module.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StageName {
    /// See [`intake`].
    Intake,
    /// See [`interpolator`].
    Interpolator,
    /// See [`serialiser`].
    Serialiser,
    /// See [`range_limiter`].
    RangeLimiter,
    /// See [`cfr`].
    Cfr,
    /// See [`correction`].
    Correction,
    /// See [`limiter`].
    Limiter,
    /// See [`power_guard`].
    PowerGuard,
    /// See [`queue`].
    Queue,
}

impl std::fmt::Display for StageName {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "{}", heck::AsSnakeCase(format!("{self:?}")))
    }
}

/// All that the chain knows of a stage. By default, a stage changes no sample and takes nothing.
pub trait Stage: Any + Debug + Send + Sync {
    /// Which stage it is.
    fn name(&self) -> StageName;

    /// The link that leaves it.
    fn output(&self, input: &Link) -> Link;

    /// Steps from a beat going in to that beat coming out. A step is the time of a beat on its output link.
    fn latency(&self) -> usize;

    /// By how many samples its output lags its input, on top of the latency.
    fn look_ahead(&self) -> usize {
        0
    }

    /// What one lane takes, with a multiplier for each product. Budgets and reports count this.
    fn cost_per_lane(&self, _hardware: &Hardware) -> Cost {
        Cost::default()
    }

    /// All that it takes in the core, likewise.
    fn cost(&self, input: &Link, hardware: &Hardware) -> Cost {
        self.cost_per_lane(hardware) * input.rate.samples_per_beat
    }

    /// It in floating point, from rest.
    fn float(&self, _coefficients: &Coefficients) -> FloatStep {
        Box::new(|samples| samples)
    }

    /// What it emits from reset, bit for bit. Written for reading, not for speed.
    fn reference(&self, _bank: &Bank, input: &[ExactSample]) -> Vec<ExactSample> {
        input.to_vec()
    }

    /// The same for speed, out of reset. A property test holds the two equal.
    fn fast(self: Arc<Self>) -> Box<dyn FastStep> {
        Box::new(Unchanged)
    }
}
