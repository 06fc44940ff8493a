//! From a [`Design`] and its samples to a predistorter: the [`Job`] that learns one.
//! The front page of `pwdpd-verification` has an example from samples to Verilog.
//!
//! Items that are hidden from this documentation serve the other pwdpd crates and may change in any release.

mod built_in_signal;
mod design;
mod goal;
mod job;
mod peaks;
mod probe;

#[cfg_attr(doc, doc(hidden))]
pub mod method;
#[cfg_attr(doc, doc(hidden))]
pub mod simulation;
#[cfg_attr(doc, doc(hidden))]
pub mod waveform;

pub use built_in_signal::BuiltInSignal;
pub use design::{Condition, Design};
pub use goal::Goal;
#[cfg_attr(doc, doc(hidden))]
pub use job::{
    AlignedCapture, ConditionSpectra, StopSwitch, Trace, Traces, inspect_amplifier, inspect_captures,
    inspect_conditions,
};
pub use job::{
    BurstStart, CarrierFigures, CfrFigures, ConditionFigures, Job, Measured, OperatingPoint, Outcome, PowerTrade,
    RefitFigures, Report, TradeOff, TwoTones, WeakerTraffic,
};
pub use peaks::{CrestFactor, OutputPower, PaprTarget};
pub use probe::probe;
#[doc(inline)]
pub use pwdpd_measure::standard::{
    AdjacentChannel, CarrierPlace, Category, Compliance, LimitVerdict, MaskSegment, MaskUnit, Numerology, Standard,
    StandardGoal,
};
#[doc(inline)]
pub use pwdpd_measure::{Alignment, CarrierAclr, Figures, ImageSource, Intermodulation, Signal, Traffic};
