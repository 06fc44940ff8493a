//! The interrupt's registers.

use pwdpd_model::engine::Event;

use super::{Behaviour, Field, Register, engine, flag, register};

/// What has happened. With an engine, its low bits are those of `ENGINE_STATUS`.
pub const STATUS: u32 = 0x080;
/// Which of that raises `irq`.
pub const MASK: u32 = 0x084;

/// In both.
pub const IDLE: Field = flag("IDLE", 24, "STATUS.BUSY fell.");
/// In both.
pub const SATURATED: Field = flag("SATURATED", 25, "A sample was counted in SATURATIONS.");
/// In both, with an engine.
pub const BLOCK_DONE: Field = flag("BLOCK_DONE", 26, "BLOCK_COUNT went up.");

/// The bits that a core has, with those `of_stages`.
pub(crate) fn causes(has_engine: bool, of_stages: impl Iterator<Item = Field>) -> Vec<Field> {
    let events = Event::ALL.map(|event| Field { description: "As in ENGINE_STATUS.", ..engine::event(event) });
    let of_engine = events.into_iter().filter(|_| has_engine);
    of_engine.chain([IDLE, SATURATED]).chain(has_engine.then_some(BLOCK_DONE)).chain(of_stages).collect()
}

pub(crate) fn all(causes: &[Field]) -> Vec<Register> {
    let behaving = |behaviour| causes.iter().map(|cause| cause.behaving(behaviour)).collect::<Vec<_>>();
    vec![
        register(
            "IRQ_STATUS",
            STATUS,
            "rw",
            "What has happened. A bit stays set until a 1 is written to it.",
            &behaving(Behaviour::ClearedByOne),
        ),
        register("IRQ_MASK", MASK, "rw", "The bits of IRQ_STATUS that raise irq.", &behaving(Behaviour::Stored)),
    ]
}
