//! Writes a core's folder with its test vectors, and proves in a simulator that the core equals the model.
//!
//! Items that are hidden from this documentation serve the other pwdpd crates and may change in any release.

mod error;
mod live;
mod simulator;
mod tool;

#[doc(hidden)]
pub mod folder;
#[doc(hidden)]
pub mod synthesis;
#[doc(hidden)]
pub mod vectors;

pub use error::Error;
pub use folder::write_core;
pub use simulator::{Simulator, Verdict, verify};
