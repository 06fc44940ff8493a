//! The serialiser's text.

use pwdpd_model::stages::Sideband;

use super::{StageText, Step};
use crate::template::{Module, render};
use crate::view::{Core, Pace, StageView};

pub(crate) struct SerialiserText;

impl StageText for SerialiserText {
    fn title(&self) -> &'static str {
        "The serialiser"
    }

    fn modules(&self, core: &Core) -> Vec<Module> {
        let pace = &core.pace;
        vec![render!("rtl/stages/serialiser.v", core: Core<'a>, pace: Pace)]
    }

    fn instance(&self, core: &Core, stage: &StageView) -> String {
        render!("rtl/stages/serialiser.instance.v", core: Core<'a>, stage: StageView)
    }

    fn moves_sideband(&self) -> bool {
        true
    }

    fn changes(&self) -> &'static [Sideband] {
        &[Sideband::Last]
    }

    fn steps(&self, _core: &Core) -> Vec<Step> {
        vec![Step { clock: 0, module: "serialiser", what: "The samples go on in beats as wide as the output's." }]
    }
}
