//! The range limiter's register.

use super::{Behaviour, Register, number, register};

/// Counts the samples that it scaled down.
pub const LIMITED: u32 = 0x0c0;

pub(crate) fn all() -> Vec<Register> {
    let meaning =
        "Interpolated samples that were beyond full scale, and were scaled down. Stops at 2^31; a write clears it.";
    vec![register("RANGE_LIMITED", LIMITED, "rw", meaning, &[number(32).behaving(Behaviour::ClearedByWrite)])]
}
