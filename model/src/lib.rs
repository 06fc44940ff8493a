//! The piecewise predistorter of pwdpd, in floating point and bit-true.
//!
//! [`Predistorter`] is what learning yields and what code generation takes. [`AdaptiveCore`] is the model of a
//! core with the engine. This crate does no I/O.
//! Items that are hidden from this documentation serve the other pwdpd crates and may change in any release.

mod adaptive_core;
mod amplifier;
mod core_cost;
mod error;
mod predistorter;
pub mod settings;
mod training_signal;

#[cfg_attr(doc, doc(hidden))]
pub mod arithmetic;
#[cfg_attr(doc, doc(hidden))]
pub mod bit_true;
#[cfg_attr(doc, doc(hidden))]
pub mod check;
#[cfg_attr(doc, doc(hidden))]
pub mod cost;
#[cfg_attr(doc, doc(hidden))]
pub mod engine;
#[cfg_attr(doc, doc(hidden))]
pub mod envelopes;
#[cfg_attr(doc, doc(hidden))]
pub mod error_bound;
#[cfg_attr(doc, doc(hidden))]
pub mod float;
#[cfg_attr(doc, doc(hidden))]
pub mod learn;
#[cfg_attr(doc, doc(hidden))]
pub mod plan;
#[cfg_attr(doc, doc(hidden))]
pub mod search;
#[cfg_attr(doc, doc(hidden))]
pub mod stages;
#[cfg_attr(doc, doc(hidden))]
pub mod structure;
#[cfg_attr(doc, doc(hidden))]
pub mod word_lengths;

pub use adaptive_core::{AdaptiveCore, BlockReport};
pub use amplifier::{Amplifier, Observation};
pub use engine::Event;
pub use error::Error;
#[cfg_attr(doc, doc(hidden))]
pub use predistorter::Requirements;
pub use predistorter::{ConditionSet, Predistorter};

/// One complex baseband sample.
pub type Sample = num_complex::Complex64;

/// One sample as the core's ports carry it: 16 bits each for I and Q, with 32768 standing for full scale.
pub type Code = num_complex::Complex<i16>;
