//! The engine, which listens beside the chain: its modules and its memories.

use pwdpd_model::arithmetic::{PORT, latency};
use pwdpd_model::engine::schedule::{self, EngineSchedule};
use pwdpd_model::engine::supervisor::{QUOTIENT_BITS, REAL};
use pwdpd_model::engine::{Event, Port, Task, Writer, formats};
use pwdpd_model::settings::{SlowEnvelope, SlowSource};
use pwdpd_model::stages::correction::WORD_BITS;
use pwdpd_model::stages::correction::schedule::REGION_STAGE;
use pwdpd_model::stages::limiter::EXCESS;

use crate::microcode::{Microcode, Opcode};
use crate::registers::{self, Locked};
use crate::template::{Module, render, upper_snake_case};
use crate::view::{BasisView, Core, CorrelatorsView, EngineView};
use pwdpd_model::arithmetic::block_ram::blocks;

pub(crate) fn modules(core: &Core, engine: &EngineView) -> Vec<Module> {
    let basis = &BasisView::of_engine(core, engine);
    let (correlators, code) = (&CorrelatorsView::new(core, engine, basis), &engine.microcode);
    vec![
        ("engine_basis", render!("rtl/stages/correction/basis.v", core: Core<'a>, basis: BasisView<'a>)),
        ("capture", render!("rtl/engine/capture.v", core: Core<'a>, engine: EngineView, basis: BasisView<'a>)),
        ("correlator", render!("rtl/engine/correlator.v", core: Core<'a>, engine: EngineView)),
        (
            "correlators",
            render!("rtl/engine/correlators.v", core: Core<'a>, engine: EngineView, basis: BasisView<'a>, correlators: CorrelatorsView),
        ),
        ("distance", render!("rtl/engine/distance.v", core: Core<'a>, engine: EngineView)),
        ("engine", render!("rtl/engine/engine.v", core: Core<'a>, engine: EngineView, basis: BasisView<'a>)),
        ("engine_registers", render!("rtl/engine/engine_registers.v", core: Core<'a>, engine: EngineView)),
        ("equaliser", render!("rtl/engine/equaliser.v", core: Core<'a>, engine: EngineView)),
        ("error", render!("rtl/engine/error.v", core: Core<'a>, engine: EngineView)),
        ("gradient", render!("rtl/engine/gradient.v", core: Core<'a>, engine: EngineView)),
        ("marker", render!("rtl/engine/marker.v", core: Core<'a>, engine: EngineView)),
        ("matcher", render!("rtl/engine/matcher.v", core: Core<'a>, engine: EngineView)),
        ("recorder", render!("rtl/engine/recorder.v", core: Core<'a>, engine: EngineView)),
        ("slow_recorder", render!("rtl/engine/slow_recorder.v", core: Core<'a>, engine: EngineView)),
        ("step", render!("rtl/engine/step.v", core: Core<'a>, engine: EngineView)),
        ("sums", render!("rtl/engine/sums.v", core: Core<'a>, engine: EngineView)),
        ("sweep", render!("rtl/engine/sweep.v", core: Core<'a>, engine: EngineView)),
        ("tasks", render!("rtl/engine/tasks.v", core: Core<'a>, engine: EngineView)),
        ("update", render!("rtl/engine/update.v", core: Core<'a>, engine: EngineView)),
        ("whitening", render!("rtl/engine/whitening.v", core: Core<'a>, engine: EngineView)),
        ("zeta", render!("rtl/engine/zeta.v", core: Core<'a>, engine: EngineView)),
        ("ports", render!("rtl/engine/supervisor/ports.v", core: Core<'a>, engine: EngineView, code: Microcode)),
        ("program", render!("rtl/engine/supervisor/program.v", core: Core<'a>, code: Microcode)),
        ("serial_divide", render!("rtl/engine/supervisor/serial_divide.v", core: Core<'a>)),
        ("serial_multiply", render!("rtl/engine/supervisor/serial_multiply.v", core: Core<'a>)),
        (
            "supervisor",
            render!("rtl/engine/supervisor/supervisor.v", core: Core<'a>, engine: EngineView, code: Microcode),
        ),
        ("variables", render!("rtl/engine/supervisor/variables.v", core: Core<'a>, code: Microcode)),
    ]
}

pub(crate) fn block_rams(core: &Core, engine: &EngineView) -> usize {
    let (words, lanes, code) = (core.word_slots(), core.lanes as u32, &engine.microcode);
    let recorders = engine.inputs.block_rams(2 * core.correction().formats.input.bits * lanes)
        + engine.inputs.block_rams(2 * PORT.bits * lanes)
        + engine.observations.block_rams(2 * PORT.bits * lanes)
        + engine.flags.block_rams(1)
        + engine.slow.block_rams(core.slow_bits());
    let (good_and_committed, gradients_and_zetas) =
        (2 * blocks(core.sets * words, 2 * WORD_BITS), 2 * blocks(words, 2 * formats::GRADIENT.bits));
    recorders
        + good_and_committed
        + gradients_and_zetas
        + blocks(engine.whitening_entries, 2 * formats::MANTISSA.bits + formats::EXPONENT_BITS)
        + blocks(2 * core.sets * words, 2 * formats::COMPARED.to.bits + 1)
        + blocks(1 << code.counter_bits(), code.instruction_bits())
        + blocks(1 << code.address_bits, REAL.bits)
}
