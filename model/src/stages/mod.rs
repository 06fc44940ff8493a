//! The stages that a sample passes through. [`crate::plan::Plan`] chains them.
//!
//! Each has a module of its name here, in `pwdpd-codegen` and in the vectors, a template in `templates/rtl/stages`,
//! and a test in `verification/tests/stages`.

pub mod cfr;
pub mod correction;
pub mod intake;
pub mod limiter;
pub mod queue;

use crate::arithmetic::Format;
use crate::arithmetic::exact::ExactSample;
use crate::settings::Multiplier;

/// The name of a stage, in every crate and of its Verilog module.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StageName {
    /// See [`intake`].
    Intake,
    /// See [`cfr`].
    Cfr,
    /// See [`correction`].
    Correction,
    /// See [`limiter`].
    Limiter,
    /// See [`queue`].
    Queue,
}

impl std::fmt::Display for StageName {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}

/// What the chain needs to know of each stage.
pub trait Stage {
    /// Which stage it is.
    fn name(&self) -> StageName;

    /// The format of either part of a sample that leaves it.
    fn output(&self) -> Format;

    /// Clocks from a beat going in to that beat coming out.
    fn latency(&self) -> usize;

    /// By how many samples its output lags its input, on top of the latency.
    fn look_ahead(&self) -> usize {
        0
    }

    /// The hard multipliers that it needs per lane.
    fn multipliers(&self, _multiplier: Multiplier) -> usize {
        0
    }

    /// What it emits from reset, bit for bit. Written for reading, not for speed.
    fn reference(&self, input: &[ExactSample]) -> Vec<ExactSample>;
}
