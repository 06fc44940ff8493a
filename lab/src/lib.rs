//! The world outside the chip: sample files, alignment, amplifiers and measurements, and the [`Job`] that joins
//! them to learn a predistorter.
//! The front page of `pwdpd-verification` has an example from samples to Verilog.
//!
//! Items that are hidden from this documentation serve the other pwdpd crates and may change in any release.

mod design;
mod job;
mod simulation;

#[doc(hidden)]
pub mod amplifiers;
#[doc(hidden)]
pub mod capture;
#[doc(hidden)]
pub mod experiments;
#[doc(hidden)]
pub mod files;
#[doc(hidden)]
pub mod measure;
#[doc(hidden)]
pub mod plot;
#[doc(hidden)]
pub mod waveform;

pub use design::{Alignment, Design, Signal};
pub use job::{Job, Outcome, Report, TradeOff};
#[doc(hidden)]
pub use job::{Trace, Traces};
pub use measure::Figures;
#[doc(hidden)]
pub use simulation::{AmplifierModel, SimulatedAmplifier, SimulatedWaveform, Standard};
