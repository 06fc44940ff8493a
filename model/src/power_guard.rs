//! The output power guard, bit-true. It changes no sample until it trips.

use crate::Code;
use crate::arithmetic::PORT;
use crate::float::signal::power_ratio;
use crate::settings::PowerGuard;

/// Squaring I and Q takes this many hard multipliers for each sample a clock.
pub const MULTIPLIERS: usize = 2;

/// What `GUARD_LIMIT` powers up with.
pub fn limit_code(settings: &PowerGuard) -> u32 {
    (power_ratio(settings.limit_dbfs) / PORT.times(PORT).step()).round() as u32
}

/// The guard's state since it was last cleared.
#[derive(Clone, Debug)]
pub struct PowerMeter {
    window: u64,
    limit: u32,
    samples: u64,
    energy: u64,
    /// The mean of I² + Q² over the last whole window, rounded down.
    pub mean_power: Option<u32>,
    /// Whether a window has been sure to exceed the limit.
    pub tripped: bool,
}

impl PowerMeter {
    /// At the start of a window.
    pub fn new(settings: &PowerGuard, limit: u32) -> Self {
        Self { window: settings.window as u64, limit, samples: 0, energy: 0, mean_power: None, tripped: false }
    }

    /// Takes output samples, as they are before any muting.
    pub fn measure(&mut self, output: &[Code]) {
        for code in output {
            self.energy += (i64::from(code.re).pow(2) + i64::from(code.im).pow(2)) as u64;
            self.samples += 1;
            let mean = (self.energy / self.window) as u32;
            self.tripped |= mean > self.limit;
            if self.samples == self.window {
                (self.mean_power, self.samples, self.energy) = (Some(mean), 0, 0);
            }
        }
    }
}
