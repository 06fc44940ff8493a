//! Aligning and checking captures, the figures by which a predistorter is judged, and their plots.
//!
//! This crate serves the other pwdpd crates, and may change in any release.

pub mod bursts;
pub mod capture;
mod carriers;
mod curves;
mod figures;
pub mod fr2;
mod layout;
pub mod plot;
mod signal;
pub mod working_power;

pub use carriers::{CarrierAclr, Intermodulation};
pub use curves::{TransferCurve, papr_db};
pub use figures::{Figures, nmse_db};
pub use layout::Layout;
pub use signal::{Alignment, ImageSource, Signal};
