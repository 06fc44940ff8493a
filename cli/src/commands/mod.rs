//! One function for each subcommand.

mod apply;
mod calibrate;
mod core;
mod inputs;
mod learn;
mod model;
mod samples;
mod setup;
mod simulate;

pub use self::apply::apply;
pub use self::calibrate::calibrate;
pub use self::core::{generate, synth, vectors, verify};
pub use self::learn::{learn, run};
pub use self::samples::{convert, inspect};
pub use self::setup::{completions, init, schema};
pub use self::simulate::{experiment, waveform};

/// Samples that are held at a time when a file is streamed.
const PIECE: usize = 1 << 18;
/// Rounding a signal that peaks below this to integers would ruin it.
const SMALLEST_INTEGER_PEAK: f64 = 100.0;
