//! The piecewise predistorter of pwdpd, in floating point and bit-true.
//!
//! [`Predistorter`] is what learning yields and what code generation takes. This crate does no I/O.
//! Items that are hidden from this documentation serve the other pwdpd crates and may change in any release.

mod amplifier;
mod error;
mod predistorter;
pub mod settings;
mod training_signal;

#[doc(hidden)]
pub mod bit_true;
#[doc(hidden)]
pub mod engine;
#[doc(hidden)]
pub mod float;
#[doc(hidden)]
pub mod learn;
#[doc(hidden)]
pub mod plan;
#[doc(hidden)]
pub mod search;

pub use amplifier::{Amplifier, Observation};
pub use error::Error;
pub use predistorter::Predistorter;

/// One complex baseband sample.
pub type Sample = num_complex::Complex64;

/// One sample as the core's ports carry it: 16 bits each for I and Q, with 32768 standing for full scale.
pub type Code = num_complex::Complex<i16>;
