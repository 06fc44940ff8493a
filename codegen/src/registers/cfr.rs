//! The registers of the crest factor reduction.

use pwdpd_model::arithmetic::{PORT, index_bits};
use pwdpd_model::float::cfr::PeakCancellation;

use super::{Behaviour, Register, field, number, register};

/// The largest magnitude that is let through.
pub const THRESHOLD: u32 = 0x0a0;
/// Counts the peaks that no pulse was free for.
pub const MISSED: u32 = 0x0a4;
/// Counts the samples that the clip scaled down.
pub const CLIPPED: u32 = 0x0a8;
/// Points at a tap of the pulse.
pub const INDEX: u32 = 0x0ac;
/// Writes that tap.
pub const PULSE: u32 = 0x0b0;

pub(crate) fn all(design: &PeakCancellation) -> Vec<Register> {
    let count = [number(32).behaving(Behaviour::ClearedByWrite)];
    let parts = [
        field("RE", 0, 16, "Its real part, as two's complement Q2.14."),
        field("IM", 16, 16, "Its imaginary part, likewise."),
    ];
    vec![
        register(
            "CFR_THRESHOLD",
            THRESHOLD,
            "rw",
            "The largest magnitude that crest factor reduction lets through, in port codes. 65535 turns it off.",
            &[number(PORT.bits).resetting_to(design.threshold.into())],
        ),
        register(
            "CFR_MISSED",
            MISSED,
            "rw",
            "Peaks for which the last pass had no generator free. Stops at 2^31; a write clears it.",
            &count,
        ),
        register(
            "CFR_CLIPPED",
            CLIPPED,
            "rw",
            "Samples that the final clip scaled down. Stops at 2^31; a write clears it.",
            &count,
        ),
        register(
            "CFR_INDEX",
            INDEX,
            "rw",
            "The tap of the pulse that CFR_PULSE writes.",
            &[number(index_bits(design.pulse.len()))],
        ),
        register(
            "CFR_PULSE",
            PULSE,
            "w",
            "That tap. It is used at once, and a reset keeps it.",
            &parts.map(|part| part.behaving(Behaviour::Window)),
        ),
    ]
}
