//! The engine, which listens beside the chain: its modules and its memories.

use pwdpd_model::engine::{EngineSchedule, FILTER_CENTRE, formats};
use pwdpd_model::stages::correction::schedule;
use pwdpd_model::stages::limiter::EXCESS;

use crate::block_ram::blocks;
use crate::registers;
use crate::template::{Module, render, rounding_code};
use crate::view::{BasisView, Core, CorrelatorsView, EngineView};

pub(crate) fn modules(core: &Core, engine: &EngineView) -> Vec<Module> {
    let basis = &BasisView::new(core, "engine_basis", 1, &core.correction().streams, &engine.schedule.streams);
    let correlators = &CorrelatorsView::new(core, engine, basis);
    vec![
        ("engine_basis", render!("rtl/stages/correction/basis.v", core: Core<'a>, basis: BasisView<'a>)),
        ("capture", render!("rtl/engine/capture.v", core: Core<'a>, engine: EngineView, basis: BasisView<'a>)),
        ("correlator", render!("rtl/engine/correlator.v", core: Core<'a>, engine: EngineView)),
        (
            "correlators",
            render!("rtl/engine/correlators.v", core: Core<'a>, engine: EngineView, basis: BasisView<'a>, correlators: CorrelatorsView),
        ),
        ("engine", render!("rtl/engine/engine.v", core: Core<'a>, engine: EngineView, basis: BasisView<'a>)),
        ("engine_registers", render!("rtl/engine/engine_registers.v", core: Core<'a>, engine: EngineView)),
        ("error", render!("rtl/engine/error.v", core: Core<'a>)),
        ("gradient", render!("rtl/engine/gradient.v", core: Core<'a>, engine: EngineView)),
        ("judge", render!("rtl/engine/judge.v", core: Core<'a>, engine: EngineView)),
        ("ratio", render!("rtl/engine/ratio.v", core: Core<'a>)),
        ("recorder", render!("rtl/engine/recorder.v", core: Core<'a>, engine: EngineView)),
        ("sweep", render!("rtl/engine/sweep.v", core: Core<'a>, engine: EngineView)),
        ("update", render!("rtl/engine/update.v", core: Core<'a>, engine: EngineView)),
        ("whitening", render!("rtl/engine/whitening.v", core: Core<'a>, engine: EngineView)),
    ]
}

pub(crate) fn block_rams(core: &Core, engine: &EngineView) -> usize {
    let (words, lanes) = (core.word_slots(), core.lanes as u32);
    let recorder = |bits: u32| {
        engine.recorder_beats.div_ceil(engine.segment_beats()) * blocks(engine.segment_beats(), bits * lanes)
    };
    recorder(2 * core.correction().formats.input.bits)
        + 2 * recorder(32)
        + blocks(core.sets * words, 64)
        + blocks(engine.whitening_entries, 2 * formats::MANTISSA.bits + formats::EXPONENT_BITS)
        + blocks(words, 2 * formats::GRADIENT.bits)
        + blocks(1 << core.term_bits, 2 * formats::SPREAD.to.bits)
}
