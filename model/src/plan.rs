//! The plan: the chain of stages that makes a core, with every term, format, rounding and latency.
//!
//! It is derived here once. The bit-true model and the Verilog templates only read it.

use crate::Code;
use crate::arithmetic::exact::{sample, shifted};
use crate::arithmetic::{Formats, PORT};
use crate::float::Piecewise;
use crate::float::cfr::PeakCancellation;
use crate::settings::Multiplier;
use crate::stages::Stage;
use crate::stages::cfr::Cfr;
use crate::stages::correction::Correction;
use crate::stages::intake::Intake;
use crate::stages::limiter::Limiter;
use crate::stages::queue::Queue;

/// The stages of one core.
#[derive(Clone, Debug)]
pub struct Plan {
    intake: Intake,
    /// Reduces the crest factor, if the design asks for that.
    pub cfr: Option<Cfr>,
    /// Predistorts.
    pub correction: Correction,
    /// Keeps the drive limit.
    pub limiter: Limiter,
    queue: Queue,
}

impl Plan {
    /// With no crest factor reduction. `drive_limit` is in units of full scale.
    pub fn new(function: &Piecewise, drive_limit: f64, formats: &Formats) -> Self {
        let correction = Correction::new(function, formats);
        let limiter = Limiter::new(correction.output(), drive_limit, formats);
        Self { intake: Intake::new(formats), cfr: None, correction, limiter, queue: Queue }
    }

    /// The same with this ahead of the correction.
    pub fn with_cfr(self, design: Option<&PeakCancellation>) -> Self {
        Self { cfr: design.map(|design| Cfr::new(design, self.intake.output())), ..self }
    }

    /// Every stage, from the input port to the output port.
    pub fn chain(&self) -> Vec<&dyn Stage> {
        let mut chain: Vec<&dyn Stage> = vec![&self.intake, &self.correction, &self.limiter, &self.queue];
        chain.splice(1..1, self.cfr.iter().map(|cfr| cfr as &dyn Stage));
        chain
    }

    /// Clocks from the edge that takes a beat to the edge that can hand it on.
    pub fn latency(&self) -> usize {
        self.chain().iter().map(|stage| stage.latency()).sum()
    }

    /// By how many samples the output lags the input, so that taps which look ahead become causal.
    pub fn look_ahead(&self) -> usize {
        self.chain().iter().map(|stage| stage.look_ahead()).sum()
    }

    /// The hard multipliers that the main path needs per lane.
    pub fn multipliers(&self, multiplier: Multiplier) -> usize {
        self.chain().iter().map(|stage| stage.multipliers(multiplier)).sum()
    }

    /// Those that it needs for `lanes` samples per clock.
    pub fn multipliers_for(&self, lanes: usize, multiplier: Multiplier) -> usize {
        lanes * self.multipliers(multiplier) - (lanes - 1) * self.cfr.as_ref().map_or(0, Cfr::shared_multipliers)
    }

    /// What the core emits from reset, by each stage's readable reference. [`crate::bit_true`] is faster.
    pub fn reference(&self, input: &[Code]) -> Vec<Code> {
        let input: Vec<_> = input.iter().map(|&code| sample(code, PORT)).collect();
        let output = self.chain().iter().fold(input, |samples, stage| stage.reference(&samples));
        let code = |part| shifted(part, PORT.fraction).to_num();
        output.into_iter().map(|sample| Code::new(code(sample.re), code(sample.im))).collect()
    }
}
