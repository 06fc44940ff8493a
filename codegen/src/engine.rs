//! The engine, which listens beside the chain: its modules.

use pwdpd_model::arithmetic::{PORT, latency};
use pwdpd_model::engine::supervisor::{MemorySizes, QUOTIENT_BITS, REAL};
use pwdpd_model::engine::{EnginePlan, Event, Port, Task, Writer, formats, schedule};
use pwdpd_model::settings::{ObservationReceiver, SlowEnvelope, SlowSource};
use pwdpd_model::stages::correction::SLOW;
use pwdpd_model::stages::correction::schedule::REGION_STAGE;

use crate::microcode::{FieldKind, Microcode, Opcode};
use crate::registers::{self, Locked};
use crate::template::{Module, filters, render, upper_snake_case};
use crate::view::{BasisView, Core, CorrelatorsView, EngineView, Pace};

pub(crate) fn modules(core: &Core, engine: &EngineView) -> Vec<Module> {
    let (basis, code) = (&BasisView::of_engine(core, engine), &engine.microcode);
    let control = [
        render!("rtl/engine/capture.v", core: Core<'a>, engine: EngineView, basis: BasisView<'a>),
        render!("rtl/engine/engine.v", core: Core<'a>, engine: EngineView, basis: BasisView<'a>),
        render!("rtl/engine/engine_registers.v", core: Core<'a>, engine: EngineView),
        render!("rtl/engine/marker.v", core: Core<'a>, engine: EngineView),
        render!("rtl/engine/recorder.v", core: Core<'a>, engine: EngineView),
        render!("rtl/engine/slow_recorder.v", core: Core<'a>, engine: EngineView),
        render!("rtl/engine/switch.v", core: Core<'a>, engine: EngineView),
        render!("rtl/engine/tasks.v", core: Core<'a>, engine: EngineView),
        render!("rtl/engine/supervisor/ports.v", core: Core<'a>, engine: EngineView, code: Microcode),
        render!("rtl/engine/supervisor/program.v", core: Core<'a>, code: Microcode),
        render!("rtl/engine/supervisor/serial_divide.v", core: Core<'a>),
        render!("rtl/engine/supervisor/serial_multiply.v", core: Core<'a>, engine: EngineView),
        render!("rtl/engine/supervisor/supervisor.v", core: Core<'a>, engine: EngineView, code: Microcode),
        render!("rtl/engine/supervisor/variables.v", core: Core<'a>, code: Microcode),
    ];
    control.into_iter().chain(of_a_replay(core, engine, basis)).chain(of_an_update(core, engine)).collect()
}

fn of_a_replay(core: &Core, engine: &EngineView, basis: &BasisView) -> Vec<Module> {
    let (pace, correlators) = (&core.pace_of(engine.plan.clocks), &CorrelatorsView::new(core, engine, basis));
    vec![
        render!("rtl/engine/replay.v", core: Core<'a>, engine: EngineView, pace: Pace, basis: BasisView<'a>),
        render!("rtl/stages/correction/basis.v", core: Core<'a>, pace: Pace, basis: BasisView<'a>),
        render!("rtl/engine/replay/correlator.v", core: Core<'a>, engine: EngineView),
        render!("rtl/engine/replay/correlators.v", core: Core<'a>, engine: EngineView, pace: Pace, basis: BasisView<'a>, correlators: CorrelatorsView),
        render!("rtl/engine/replay/equaliser.v", core: Core<'a>, engine: EngineView, pace: Pace),
        render!("rtl/engine/replay/error.v", core: Core<'a>, engine: EngineView, pace: Pace),
        render!("rtl/engine/replay/filter.v", core: Core<'a>, engine: EngineView, pace: Pace),
        render!("rtl/engine/replay/matcher.v", core: Core<'a>, engine: EngineView, pace: Pace),
        render!("rtl/engine/replay/sums.v", core: Core<'a>, engine: EngineView, pace: Pace),
    ]
}

fn of_an_update(core: &Core, engine: &EngineView) -> Vec<Module> {
    vec![
        render!("rtl/engine/update.v", core: Core<'a>, engine: EngineView),
        render!("rtl/engine/update/distance.v", core: Core<'a>, engine: EngineView),
        render!("rtl/engine/update/dot.v", core: Core<'a>, engine: EngineView),
        render!("rtl/engine/update/gradient.v", core: Core<'a>, engine: EngineView),
        render!("rtl/engine/update/step.v", core: Core<'a>, engine: EngineView),
        render!("rtl/engine/update/sweep.v", core: Core<'a>, engine: EngineView),
        render!("rtl/engine/update/unload.v", core: Core<'a>, engine: EngineView),
        render!("rtl/engine/update/vectors.v", core: Core<'a>, engine: EngineView),
        render!("rtl/engine/update/whitening.v", core: Core<'a>, engine: EngineView),
        render!("rtl/engine/update/zeta.v", core: Core<'a>, engine: EngineView),
    ]
}
