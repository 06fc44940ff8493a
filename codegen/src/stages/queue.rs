//! The output queue's text.

use super::{StageText, Step};
use crate::template::{Module, render};
use crate::view::{Core, StageView};

pub(crate) struct QueueText;

impl StageText for QueueText {
    fn title(&self) -> &'static str {
        "The output queue"
    }

    fn modules(&self, core: &Core) -> Vec<Module> {
        vec![render!("rtl/stages/queue.v", core: Core<'a>)]
    }

    fn instance(&self, core: &Core, stage: &StageView) -> String {
        render!("rtl/stages/queue.instance.v", core: Core<'a>, stage: StageView)
    }

    fn moves_sideband(&self) -> bool {
        true
    }

    fn steps(&self, _core: &Core) -> Vec<Step> {
        vec![Step { clock: 0, module: "queue", what: "The result waits for `m_axis_tready`." }]
    }
}
