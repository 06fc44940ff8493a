//! Aligning and checking captures, ACLR and the other figures of merit, and their plots.
//!
//! This crate serves the other pwdpd crates, and may change in any release.

pub mod bursts;
pub mod capture;
mod carriers;
mod curves;
mod figures;
pub mod fr2;
mod layout;
pub mod peaks;
pub mod plot;
mod signal;
pub mod working_power;

pub use carriers::{CarrierAclr, Intermodulation};
pub use curves::{TransferCurve, papr_db};
pub use figures::{Figures, evm_percent, nmse_db};
pub use layout::Layout;
pub use signal::{Alignment, ImageSource, Signal, Traffic};
