//! The keys of the `hardware` section that fit a core into a larger design.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::Error;
use crate::check::check_range;

/// The clocks of a core.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Clocks {
    /// One clock for everything.
    #[default]
    Shared,
    /// AXI4-Lite and the observation each have a clock and a reset of their own.
    Separate,
}

/// Protects the amplifier from too much mean power.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct PowerGuard {
    /// The samples that the mean is taken over: a power of two from 64 to 1,048,576.
    pub window: usize,
    /// The highest mean power of the output at power-up, in dB relative to full scale. The host can change it.
    pub limit_dbfs: f64,
    /// What happens above it, at power-up.
    pub action: GuardAction,
}

/// What the power guard does once it has tripped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum GuardAction {
    /// The output is zero.
    Mute,
    /// The output has no predistortion.
    Bypass,
}

impl Default for PowerGuard {
    fn default() -> Self {
        Self { window: 1024, limit_dbfs: -3.0, action: GuardAction::Mute }
    }
}

impl PowerGuard {
    pub(super) fn validate(&self) -> Result<(), Error> {
        check_range("hardware.power_guard.window", self.window, 64..=1 << 20)?;
        if !self.window.is_power_of_two() {
            let problem = format!("{} is no power of two; try {}", self.window, self.window.next_power_of_two());
            return Err(Error::setting("hardware.power_guard.window", problem));
        }
        check_range("hardware.power_guard.limit_dbfs", self.limit_dbfs, -60.0..=0.0)
    }
}
