//! The output power guard, bit-true. It changes no sample until it trips.

use crate::Code;
use crate::arithmetic::PORT;
use crate::float::signal::power_ratio;
use crate::settings::PowerGuard;

/// Squaring I and Q takes this many hard multipliers per lane.
pub const MULTIPLIERS: usize = 2;

/// What `GUARD_LIMIT` powers up with.
pub fn limit_code(settings: &PowerGuard) -> u32 {
    (power_ratio(settings.limit_dbfs) / PORT.times(PORT).step()).round() as u32
}

/// `GUARD_POWER` after a window that holds `output`, and zeros after it: the mean of I² + Q², rounded down.
pub fn mean_power(settings: &PowerGuard, output: &[Code]) -> u32 {
    let energy: i64 = output.iter().map(|code| i64::from(code.re).pow(2) + i64::from(code.im).pow(2)).sum();
    (energy / settings.window as i64) as u32
}
