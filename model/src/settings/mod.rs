//! The sections of a design file that concern the algorithm and the core.
//!
//! Start from `Default::default()` and change fields: later releases add keys.

mod basis;
mod hardware;
mod learning;
mod regions;

use std::fmt::Display;
use std::ops::RangeInclusive;

pub use basis::{Basis, Family};
pub use hardware::{Datapath, Feedback, FormatChoice, FormatChoices, Hardware, Multiplier, Rounding, WordLengths};
pub use learning::{Arithmetic, Learning, Rule, TargetGain};
pub use regions::{RegionMethod, Regions};

use crate::Error;

#[doc(hidden)]
pub mod limits {
    pub const TERMS: usize = 1024;
    pub const COEFFICIENTS: usize = 4096;
    pub const ENGINE_TERMS: usize = 256;
    pub const ENGINE_BLOCK: usize = 1 << 20;
    pub const REGIONS: usize = 16;
    pub const TAP: i32 = 256;
    pub const ENVELOPE_POWER: u32 = 14;
}

#[doc(hidden)]
pub fn check_range<T: PartialOrd + Display>(key: &str, value: T, allowed: RangeInclusive<T>) -> Result<(), Error> {
    if allowed.contains(&value) {
        return Ok(());
    }
    Err(Error::setting(key, format!("{value} is out of range; use {} to {}", allowed.start(), allowed.end())))
}

#[doc(hidden)]
pub fn check_positive(key: &str, value: Option<f64>) -> Result<(), Error> {
    match value {
        Some(value) if !(value.is_finite() && value > 0.0) => {
            Err(Error::setting(key, format!("{value} is out of range; use a number above 0")))
        }
        _ => Ok(()),
    }
}
