//! One function for each subcommand.

mod apply;
mod calibrate;
mod core;
mod evaluate;
mod input_samples;
mod inputs;
mod learn;
mod model;
mod probe;
mod refit;
mod sample_files;
mod samples;
mod setup;
mod simulate;
mod state;
mod units;

pub(crate) use self::apply::{apply, is_pipe};
pub(crate) use self::calibrate::calibrate;
pub(crate) use self::core::{generate, synth, vectors, verify};
pub(crate) use self::evaluate::evaluate;
pub(crate) use self::learn::{learn, run};
pub(crate) use self::probe::probe;
pub(crate) use self::refit::refit;
pub(crate) use self::samples::{convert, inspect};
pub(crate) use self::setup::{completions, init, schema};
pub(crate) use self::simulate::{experiment, waveform};
pub(crate) use self::state::{export_state, import_state};

/// Samples that are held at a time when a file is streamed.
const PIECE: usize = 1 << 18;
