//! The limiter's text.

use pwdpd_model::arithmetic::latency;
use pwdpd_model::stages::Stage;
use pwdpd_model::stages::limiter::Limiter;

use super::{Link, StageText, Step};
use crate::registers::{Behaviour, Register, SATURATIONS, number, register};
use crate::template::{Module, render};
use crate::view::Core;

pub(crate) struct LimiterText;

impl StageText for LimiterText {
    fn modules(&self, core: &Core) -> Vec<Module> {
        vec![("limiter", render!("rtl/stages/limiter.v", core: Core<'a>))]
    }

    fn instance(&self, core: &Core, link: &Link) -> Option<String> {
        Some(render!("rtl/stages/limiter.instance.v", core: Core<'a>, link: Link))
    }

    fn steps(&self, _core: &Core) -> Vec<Step> {
        let what = "A sum above the drive limit is scaled down to it, keeping its phase.";
        vec![Step { clock: 0, module: "limiter", what }]
    }

    fn registers(&self, _core: &Core) -> Vec<Register> {
        let description = "Samples that were limited or had a gain saturate. Stops at 2^31; a write clears it.";
        vec![register("SATURATIONS", SATURATIONS, "rw", description, &[number(32).behaving(Behaviour::ClearedByWrite)])]
    }
}
