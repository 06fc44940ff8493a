//! The intake's text.

use pwdpd_model::stages::SET_NUMBER_BITS;

use super::{StageText, Step};
use crate::template::{Module, render};
use crate::view::{Core, StageView};

pub(crate) struct IntakeText;

impl StageText for IntakeText {
    fn title(&self) -> &'static str {
        "The intake"
    }

    fn modules(&self, core: &Core) -> Vec<Module> {
        vec![("intake", render!("rtl/stages/intake.v", core: Core<'a>))]
    }

    fn instance(&self, core: &Core, stage: &StageView) -> String {
        render!("rtl/stages/intake.instance.v", core: Core<'a>, stage: StageView)
    }

    fn has_handshake(&self) -> bool {
        true
    }

    fn steps(&self, _core: &Core) -> Vec<Step> {
        let what = "The sample is registered, with the set and the bypass that it will use.";
        vec![Step { clock: 0, module: "intake", what }]
    }
}
