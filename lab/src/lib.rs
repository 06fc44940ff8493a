//! From a [`Design`] and its samples to a predistorter: the [`Job`] that learns one.
//! The front page of `pwdpd-verification` has an example from samples to Verilog.
//!
//! Items that are hidden from this documentation serve the other pwdpd crates and may change in any release.

mod design;
mod job;

#[cfg_attr(doc, doc(hidden))]
pub mod method;
#[cfg_attr(doc, doc(hidden))]
pub mod simulation;

pub use design::Design;
pub use job::{Job, Outcome, Report, TradeOff};
#[cfg_attr(doc, doc(hidden))]
pub use job::{Trace, Traces};
#[doc(inline)]
pub use pwdpd_measure::{Alignment, Figures, Signal};
