//! An entry of `basis.slow`.

use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::Error;
use crate::check::limits;

/// A level that follows the input's power slowly, as an amplifier's traps, heat and supply do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct SlowEnvelope {
    /// What it follows, of each 16 samples.
    #[serde(default)]
    pub of: SlowSource,
    /// Its time constant while the power is above it, in samples: a power of two from 16 to 16,777,216.
    pub rise: u32,
    /// The same while the power is below it.
    pub fall: u32,
}

/// What a slow envelope follows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum SlowSource {
    /// The mean power, as heat and supply sag do.
    #[default]
    Mean,
    /// The highest power, as traps do.
    Peak,
}

impl SlowEnvelope {
    /// It moves once for this many samples. The widest beat holds as many, so every core can do the same.
    #[cfg_attr(doc, doc(hidden))]
    pub const GROUP: usize = 16;

    /// `rise` and `fall` are in samples.
    pub fn new(of: SlowSource, rise: u32, fall: u32) -> Self {
        Self { of, rise, fall }
    }
}

/// Refuses more envelopes than a core holds, and time constants that it cannot make by a shift.
pub(crate) fn check_slow(key: &str, envelopes: &[SlowEnvelope]) -> Result<(), Error> {
    if envelopes.len() > limits::SLOW_ENVELOPES {
        let problem =
            format!("{} slow envelopes are too many; use at most {}", envelopes.len(), limits::SLOW_ENVELOPES);
        return Err(Error::setting(key, problem));
    }
    let (least, most) = (SlowEnvelope::GROUP as u32, limits::SLOW_SAMPLES);
    let mut times = envelopes.iter().flat_map(|envelope| [envelope.rise, envelope.fall]);
    times.find(|time| !(time.is_power_of_two() && (least..=most).contains(time))).map_or(Ok(()), |time| {
        let nearest = 1u32 << f64::from(time.clamp(least, most)).log2().round() as u32;
        let remedy = format!("use a power of two from {least} to {most}, such as {nearest}");
        Err(Error::setting(key, format!("a time constant of {time} samples is not possible; {remedy}")))
    })
}

impl fmt::Display for SlowSource {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(if *self == Self::Mean { "mean" } else { "peak" })
    }
}

impl fmt::Display for SlowEnvelope {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "slow({}, {}, {})", self.of, self.rise, self.fall)
    }
}
