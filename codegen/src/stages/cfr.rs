//! The text of the crest factor reduction.

use pwdpd_model::arithmetic::{PORT, latency};
use pwdpd_model::float::cfr::{GROUP, MARGIN_SHIFT, PULSE};
use pwdpd_model::stages::Stage;
use pwdpd_model::stages::cfr::{self as stage, Cfr};

use super::{StageText, Step};
use crate::registers::{self, Locked, Register};
use crate::template::{Module, filters, render};
use crate::view::{Core, StageView};

/// Clocks from a read of the lagging signal to its beat.
const LAG_CLOCKS: usize = 2;

pub(crate) struct CfrText;

fn plan<'a>(core: &'a Core) -> &'a Cfr {
    core.plan.stage().expect("the stage is in the chain")
}

impl StageText for CfrText {
    fn title(&self) -> &'static str {
        "Crest factor reduction"
    }

    fn modules(&self, core: &Core) -> Vec<Module> {
        let (cfr, map) = (plan(core), &self.registers(core));
        vec![
            ("cfr", render!("rtl/stages/cfr.v", core: Core<'a>, cfr: Cfr)),
            ("cfr_clip", render!("rtl/stages/cfr/clip.v", core: Core<'a>, cfr: Cfr)),
            ("cfr_generator", render!("rtl/stages/cfr/generator.v", core: Core<'a>, cfr: Cfr)),
            ("cfr_lag", render!("rtl/stages/cfr/lag.v", core: Core<'a>, cfr: Cfr)),
            ("cfr_pass", render!("rtl/stages/cfr/pass.v", core: Core<'a>, cfr: Cfr)),
            ("cfr_peaks", render!("rtl/stages/cfr/peaks.v", core: Core<'a>)),
            ("cfr_pulse", render!("rtl/stages/cfr/pulse.v", core: Core<'a>, cfr: Cfr)),
            ("cfr_registers", render!("rtl/stages/cfr/registers.v", core: Core<'a>, cfr: Cfr, map: Vec<Register>)),
        ]
    }

    fn instance(&self, core: &Core, stage: &StageView) -> String {
        let cfr = plan(core);
        render!("rtl/stages/cfr.instance.v", core: Core<'a>, cfr: Cfr, stage: StageView)
    }

    fn steps(&self, core: &Core) -> Vec<Step> {
        let (mut steps, mut clock) = (Vec::new(), 0);
        for pass in &plan(core).passes {
            steps.push(Step {
                clock,
                module: "cfr_pass",
                what: "Peaks above the threshold are found, and cancelled by pulses.",
            });
            clock += pass.latency;
        }
        steps.push(Step {
            clock,
            module: "cfr_clip",
            what: "A sample that is still above the threshold is scaled down to it.",
        });
        steps
    }

    fn registers(&self, core: &Core) -> Vec<Register> {
        registers::cfr::all(&plan(core).design)
    }

    fn driver(&self, core: &Core) -> Option<String> {
        let cfr = plan(core);
        Some(render!("sw/stages/cfr.h", core: Core<'a>, cfr: Cfr))
    }

    fn description(&self, core: &Core) -> Option<String> {
        let cfr = plan(core);
        Some(render!("data_sheet/cfr.md", core: Core<'a>, cfr: Cfr))
    }
}
