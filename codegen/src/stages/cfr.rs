//! The text of the crest factor reduction.

use pwdpd_model::arithmetic::{PORT, index_bits, latency};
use pwdpd_model::float::cfr::{GROUP, MARGIN_SHIFT, PULSE};
use pwdpd_model::stages::Stage;
use pwdpd_model::stages::cfr::{self as stage, Cfr};

use super::{StageText, Step};
use crate::registers::{self, Register};
use crate::template::{Module, render};
use crate::view::Core;
use pwdpd_model::arithmetic::block_ram::blocks;

/// Clocks from a read of the lagging signal to its beat.
const LAG_CLOCKS: usize = 2;

pub(crate) struct CfrText;

fn plan<'a>(core: &'a Core) -> &'a Cfr {
    core.plan.cfr.as_ref().expect("the stage is in the chain")
}

/// Of an address in the memory that makes the signal lag.
fn lag_bits(core: &Core, cfr: &Cfr) -> u32 {
    index_bits(cfr.design.lag_of_a_pass() / core.lanes + stage::ADD_STAGE)
}

impl StageText for CfrText {
    fn modules(&self, core: &Core) -> Vec<Module> {
        let cfr = plan(core);
        vec![
            ("cfr", render!("rtl/stages/cfr.v", core: Core<'a>, cfr: Cfr)),
            ("cfr_clip", render!("rtl/stages/cfr/clip.v", core: Core<'a>, cfr: Cfr)),
            ("cfr_generator", render!("rtl/stages/cfr/generator.v", core: Core<'a>, cfr: Cfr)),
            ("cfr_lag", render!("rtl/stages/cfr/lag.v", core: Core<'a>, cfr: Cfr)),
            ("cfr_pass", render!("rtl/stages/cfr/pass.v", core: Core<'a>, cfr: Cfr)),
            ("cfr_peaks", render!("rtl/stages/cfr/peaks.v", core: Core<'a>)),
            ("cfr_pulse", render!("rtl/stages/cfr/pulse.v", core: Core<'a>, cfr: Cfr)),
        ]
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

    fn block_rams(&self, core: &Core) -> usize {
        let (cfr, sample_bits) = (plan(core), 2 * PORT.bits);
        core.lanes * cfr.pulse_rams()
            + cfr.passes.len() * blocks(1 << lag_bits(core, cfr), core.lanes as u32 * sample_bits)
    }
}
