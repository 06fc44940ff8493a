//! The keys of the `hardware` section that describe the observation receiver.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::FormatChoices;
use crate::check::{check_power_of_two, check_range, limits};
use crate::{Code, Error};

const FULL_WIDTH: u32 = *FormatChoices::PORT_BITS.end();

/// The receiver that feeds the engine.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ObservationReceiver {
    /// It takes one sample in so many, with no filter ahead of that: 1, 2, 4 or 8.
    pub decimation: usize,
    /// The width of its codes, which lie in the low bits of I and of Q: 8 to 16.
    pub bits: u32,
    /// With several antennas: the clocks that it needs after its switch has moved.
    pub settling_clocks: usize,
}

impl Default for ObservationReceiver {
    fn default() -> Self {
        Self { decimation: 1, bits: FULL_WIDTH, settling_clocks: 4096 }
    }
}

impl ObservationReceiver {
    /// Of a count of settling clocks.
    #[cfg_attr(doc, doc(hidden))]
    pub const SETTLING_BITS: u32 = 24;

    /// Refuses values that cannot work.
    #[cfg_attr(doc, doc(hidden))]
    pub fn validate(&self) -> Result<(), Error> {
        check_power_of_two("hardware.observation.decimation", self.decimation, limits::DECIMATION)?;
        check_range("hardware.observation.bits", self.bits, 8..=FULL_WIDTH)?;
        check_range("hardware.observation.settling_clocks", self.settling_clocks, 0..=(1 << Self::SETTLING_BITS) - 1)
    }

    /// The bits of I and of Q above its codes.
    #[cfg_attr(doc, doc(hidden))]
    pub fn unused_bits(&self) -> u32 {
        FULL_WIDTH - self.bits
    }

    /// What the receiver gives for a code of full width.
    #[cfg_attr(doc, doc(hidden))]
    pub fn narrowed(&self, code: Code) -> Code {
        Code::new(code.re >> self.unused_bits(), code.im >> self.unused_bits())
    }
}
