//! The power guard's registers.

use pwdpd_model::settings::GuardAction;
use pwdpd_model::stages::power_guard::Guard;

use super::{Behaviour, Field, Register, flag, number, register};

/// What it does once it has tripped.
pub const CONTROL: u32 = 0x090;
/// Whether it has.
pub const STATUS: u32 = 0x094;
/// The highest mean power.
pub const LIMIT: u32 = 0x098;
/// The mean power of the last window.
pub const POWER: u32 = 0x09c;

/// In [`CONTROL`].
pub const MUTE: Field = flag("MUTE", 0, "1: the output is zero. 0: it goes on. Either way the correction is bypassed.");
/// In [`STATUS`].
pub const TRIPPED: Field = flag("TRIPPED", 0, "The limit was exceeded. A 1 clears this and starts a new window.")
    .behaving(Behaviour::ClearedByOne);
/// In `IRQ_STATUS` and `IRQ_MASK`.
pub const OVER_POWER: Field = flag("OVER_POWER", 27, "The power guard is tripped. Clear that first.");

pub(crate) fn all(guard: &Guard) -> Vec<Register> {
    let mute = MUTE.resetting_to((guard.settings.action == GuardAction::Mute).into());
    let limit = number(32).resetting_to(guard.limit_code().into());
    vec![
        register("GUARD_CONTROL", CONTROL, "rw", "What the power guard does while it is tripped.", &[mute]),
        register("GUARD_STATUS", STATUS, "rw", "The state of the power guard.", &[TRIPPED]),
        register(
            "GUARD_LIMIT",
            LIMIT,
            "rw",
            "The highest mean of I^2 + Q^2 at the output, in port codes. A write starts a new window.",
            &[limit],
        ),
        register(
            "GUARD_POWER",
            POWER,
            "r",
            "That mean over the last whole window, before any muting. While the guard is tripped, it is that of the bypassed signal.",
            &[number(32)],
        ),
    ]
}
