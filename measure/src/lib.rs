//! Aligning and checking captures, the figures by which a predistorter is judged, and their plots.
//!
//! This crate serves the other pwdpd crates, and may change in any release.

pub mod capture;
mod curves;
mod figures;
pub mod fr2;
pub mod plot;
mod signal;

pub use curves::{TransferCurve, papr_db};
pub use figures::{Figures, nmse_db};
pub use signal::{Alignment, Signal};
