//! Crest factor reduction by peak cancellation.
//!
//! Each of a few passes finds the peaks above a threshold, and adds to each a pulse that takes it down to there. The
//! pulse lies within the carriers, so it costs EVM and hardly any ACLR. What is still too high after that is clipped.

mod pulse;
mod reducer;

pub use pulse::pulse_for;
pub(crate) use reducer::CACHED;
pub use reducer::{CfrArithmetic, CfrCounts, Reducer, Unrounded};
use serde::{Deserialize, Serialize};

use crate::Error;
use crate::arithmetic::Format;
use crate::check::check_range;

/// A pass looks for one peak among this many samples. The widest beat holds as many, so every core can do the same.
pub const GROUP: usize = 16;
/// Of a tap of the pulse.
pub const PULSE: Format = Format::new(16, 14);
/// A peak is taken `2^-this` below the threshold, and one that needs no more than that is left alone. Otherwise the
/// tails of other pulses would lift it over again, and later passes would spend their generators on it.
pub const MARGIN_SHIFT: u32 = 7;
const TAPS: std::ops::RangeInclusive<usize> = 32..=2048;

/// A design as `predistorter.json` stores it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PeakCancellation {
    /// The largest magnitude that is let through, in port codes.
    pub threshold: u16,
    /// For each pass: how many pulses it can have under way.
    pub generators: Vec<usize>,
    /// Codes of [`PULSE`], real part first. The tap after the first half lies on the peak.
    pub pulse: Vec<[i16; 2]>,
}

impl PeakCancellation {
    /// No sample reaches this threshold.
    pub const OFF: u16 = u16::MAX;

    /// By how many samples the output of one pass lags its input: half a pulse, the peak's group, and the next.
    pub fn lag_of_a_pass(&self) -> usize {
        self.pulse.len() / 2 + 2 * GROUP
    }

    /// The same for all passes.
    pub fn lag(&self) -> usize {
        self.generators.len() * self.lag_of_a_pass()
    }

    /// For how many groups a generator is busy with one pulse.
    pub fn busy_groups(&self) -> usize {
        self.pulse.len() / GROUP + 1
    }

    pub(crate) fn validate(&self) -> Result<(), Error> {
        check_range("cfr.threshold", self.threshold, 1..=Self::OFF)?;
        check_range("cfr.generators (their number)", self.generators.len(), 1..=4)?;
        self.generators.iter().try_for_each(|&count| check_range("cfr.generators", count, 1..=15))?;
        if !(self.pulse.len().is_power_of_two() && TAPS.contains(&self.pulse.len())) {
            let remedy = format!("give a power of two from {} to {}", TAPS.start(), TAPS.end());
            return Err(Error::setting("cfr.pulse", format!("it has {} taps; {remedy}", self.pulse.len())));
        }
        Ok(())
    }
}

/// What a peak is taken down to.
pub fn aim(threshold: u16) -> u16 {
    threshold - (threshold >> MARGIN_SHIFT)
}
