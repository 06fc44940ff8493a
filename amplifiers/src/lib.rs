//! Amplifiers to learn against, and test signals to drive them with.
//!
//! This crate serves the other pwdpd crates, and may change in any release.

mod array;
mod child;
mod command;
#[cfg_attr(not(target_os = "linux"), path = "descendants_elsewhere.rs")]
pub mod descendants;
mod doherty;
mod feedback_path;
mod fitted;
mod in_full_scale;
mod journal;
mod kinked;
mod noise;
mod receiver;
mod saturating;
mod trapping;
pub mod waveform;

pub use array::{Array, Radiation};
pub use child::wait_within;
pub use command::CommandAmplifier;
pub use doherty::Doherty;
pub use feedback_path::FeedbackPath;
pub use fitted::{FittedAmplifier, Stretch, Uncertainty};
pub use in_full_scale::InFullScale;
pub use journal::Journal;
pub use kinked::Kinked;
pub use noise::shaped_noise;
use pwdpd_model::Sample;
pub use receiver::Receiver;
pub use saturating::Saturating;
pub use trapping::Trapping;

/// A causal FIR filter that starts from rest.
fn filtered(samples: &[Sample], taps: &[Sample]) -> Vec<Sample> {
    (0..samples.len()).map(|n| samples[..=n].iter().rev().zip(taps).map(|(x, tap)| x * tap).sum()).collect()
}
