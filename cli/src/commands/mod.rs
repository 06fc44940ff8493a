//! One function for each subcommand.

mod apply;
mod calibrate;
mod core;
mod inputs;
mod learn;

pub use self::apply::apply;
pub use self::calibrate::calibrate;
pub use self::core::{generate, vectors, verify};
pub use self::learn::{learn, run};
