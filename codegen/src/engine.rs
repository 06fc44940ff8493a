//! The engine, which listens beside the chain: its modules.

use pwdpd_model::arithmetic::{PORT, latency};
use pwdpd_model::engine::schedule::{self, EngineSchedule};
use pwdpd_model::engine::supervisor::{MemorySizes, QUOTIENT_BITS, REAL};
use pwdpd_model::engine::{Event, Port, Task, Writer, formats};
use pwdpd_model::settings::{SlowEnvelope, SlowSource};
use pwdpd_model::stages::correction::SLOW;
use pwdpd_model::stages::correction::schedule::REGION_STAGE;
use pwdpd_model::stages::limiter::EXCESS;

use crate::microcode::{Microcode, Opcode};
use crate::registers::{self, Locked};
use crate::template::{Module, filters, render, upper_snake_case};
use crate::view::{BasisView, Core, CorrelatorsView, EngineView, Pace};

pub(crate) fn modules(core: &Core, engine: &EngineView) -> Vec<Module> {
    let (basis, pace) = (&BasisView::of_engine(core, engine), &core.pace_of(1));
    let (correlators, code) = (&CorrelatorsView::new(core, engine, basis), &engine.microcode);
    vec![
        render!("rtl/stages/correction/basis.v", core: Core<'a>, pace: Pace, basis: BasisView<'a>),
        render!("rtl/engine/capture.v", core: Core<'a>, engine: EngineView, basis: BasisView<'a>),
        render!("rtl/engine/correlator.v", core: Core<'a>, engine: EngineView),
        render!("rtl/engine/correlators.v", core: Core<'a>, engine: EngineView, basis: BasisView<'a>, correlators: CorrelatorsView),
        render!("rtl/engine/distance.v", core: Core<'a>, engine: EngineView),
        render!("rtl/engine/engine.v", core: Core<'a>, engine: EngineView, basis: BasisView<'a>),
        render!("rtl/engine/engine_registers.v", core: Core<'a>, engine: EngineView),
        render!("rtl/engine/equaliser.v", core: Core<'a>, engine: EngineView),
        render!("rtl/engine/error.v", core: Core<'a>, engine: EngineView),
        render!("rtl/engine/gradient.v", core: Core<'a>, engine: EngineView),
        render!("rtl/engine/marker.v", core: Core<'a>, engine: EngineView),
        render!("rtl/engine/matcher.v", core: Core<'a>, engine: EngineView),
        render!("rtl/engine/recorder.v", core: Core<'a>, engine: EngineView),
        render!("rtl/engine/slow_recorder.v", core: Core<'a>, engine: EngineView),
        render!("rtl/engine/step.v", core: Core<'a>, engine: EngineView),
        render!("rtl/engine/sums.v", core: Core<'a>, engine: EngineView),
        render!("rtl/engine/sweep.v", core: Core<'a>, engine: EngineView),
        render!("rtl/engine/tasks.v", core: Core<'a>, engine: EngineView),
        render!("rtl/engine/update.v", core: Core<'a>, engine: EngineView),
        render!("rtl/engine/whitening.v", core: Core<'a>, engine: EngineView),
        render!("rtl/engine/zeta.v", core: Core<'a>, engine: EngineView),
        render!("rtl/engine/supervisor/ports.v", core: Core<'a>, engine: EngineView, code: Microcode),
        render!("rtl/engine/supervisor/program.v", core: Core<'a>, code: Microcode),
        render!("rtl/engine/supervisor/serial_divide.v", core: Core<'a>),
        render!("rtl/engine/supervisor/serial_multiply.v", core: Core<'a>),
        render!("rtl/engine/supervisor/supervisor.v", core: Core<'a>, engine: EngineView, code: Microcode),
        render!("rtl/engine/supervisor/variables.v", core: Core<'a>, code: Microcode),
    ]
}
