//! The limits on a design, and the checks that name a key when its value is out of range.

use std::fmt::Display;
use std::ops::RangeInclusive;

use crate::Error;

/// The largest of everything.
pub mod limits {
    /// Of the training signal that a predistorter keeps. Enough for the largest basis, and small enough for JSON.
    pub const STORED_SAMPLES: usize = 1 << 16;
    /// In one predistorter.
    pub const TERMS: usize = 1024;
    /// Over all regions.
    pub const COEFFICIENTS: usize = 4096;
    /// In a predistorter that the engine adapts.
    pub const ENGINE_TERMS: usize = 256;
    pub(crate) const ENGINE_BLOCK: usize = 1 << 20;
    pub(crate) const LOOP_DELAY: usize = 1 << 15;
    /// Samples for each one that is observed.
    pub const DECIMATION: usize = 8;
    /// In one core.
    pub const ANTENNAS: usize = 8;
    /// In the engine's feedback equaliser.
    pub const EQUALISER_TAPS: usize = 15;
    /// In one predistorter.
    pub const REGIONS: usize = 16;
    /// In a capture.
    pub const MOST_SAMPLES: usize = 1 << 23;
    /// In one predistorter.
    pub const SLOW_ENVELOPES: usize = 8;
    /// Their longest time constant.
    pub const SLOW_SAMPLES: u32 = 1 << 24;
    /// In one design, and so many sets of coefficients in one core.
    pub const CONDITIONS: usize = 64;
    pub(crate) const NAME_CHARACTERS: usize = 64;
    pub(crate) const TAP: i32 = 256;
    pub(crate) const ENVELOPE_POWER: u32 = 14;
}

/// Refuses a `value` of `key` that is not `allowed`.
pub fn check_range<T: PartialOrd + Display>(key: &str, value: T, allowed: RangeInclusive<T>) -> Result<(), Error> {
    if allowed.contains(&value) {
        return Ok(());
    }
    Err(Error::setting(key, format!("{value} is out of range; use {} to {}", allowed.start(), allowed.end())))
}

/// Refuses a count that is not one of 1, 2, 4 and so on to `most`.
pub(crate) fn check_power_of_two(key: &str, value: usize, most: usize) -> Result<(), Error> {
    let lower: Vec<String> = (0..most.ilog2()).map(|power| (1 << power).to_string()).collect();
    let problem = || format!("{value} is not possible; use {} or {most}", lower.join(", "));
    if value.is_power_of_two() && value <= most { Ok(()) } else { Err(Error::setting(key, problem())) }
}

/// Refuses a value that is given, and is not a finite number above 0.
pub fn check_positive(key: &str, value: Option<f64>) -> Result<(), Error> {
    match value {
        Some(value) if !(value.is_finite() && value > 0.0) => {
            Err(Error::setting(key, format!("{value} is out of range; use a number above 0")))
        }
        _ => Ok(()),
    }
}

pub(crate) fn check_max_multipliers(most: Option<usize>) -> Result<(), Error> {
    most.map_or(Ok(()), |most| check_range("basis.max_multipliers", most, 1..=100_000))
}

/// Each must fit on a line of a table, and be told from the others.
pub fn check_condition_names<'a>(names: impl IntoIterator<Item = &'a str>) -> Result<(), Error> {
    let names: Vec<&str> = names.into_iter().collect();
    check_range("conditions (their number)", names.len(), 0..=limits::CONDITIONS)?;
    for (index, name) in names.iter().enumerate() {
        let is_too_long = name.chars().count() > limits::NAME_CHARACTERS;
        if name.trim().is_empty() || is_too_long || name.contains(char::is_control) {
            let problem = format!("{name:?} is no name; use 1 to {} characters on one line", limits::NAME_CHARACTERS);
            return Err(Error::setting("conditions", problem));
        }
        if names[..index].contains(name) {
            return Err(Error::setting("conditions", format!("two are named {name:?}; give each its own name")));
        }
    }
    Ok(())
}

pub(crate) fn check_edges(key: &str, edges: &[f64]) -> Result<(), Error> {
    if edges.len() >= limits::REGIONS {
        return Err(Error::setting(key, format!("use at most {} edges", limits::REGIONS - 1)));
    }
    if !edges.iter().all(|edge| edge.is_finite() && *edge > 0.0) || !edges.is_sorted_by(|a, b| a < b) {
        return Err(Error::setting(key, "edges must be above 0 and rising; leave out 0 and the peak"));
    }
    Ok(())
}
