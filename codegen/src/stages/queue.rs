//! The output queue's text.

use super::{StageText, Step};
use crate::template::{Module, render};
use crate::view::Core;
use pwdpd_model::arithmetic::block_ram::blocks;

pub(crate) struct QueueText;

impl StageText for QueueText {
    fn modules(&self, core: &Core) -> Vec<Module> {
        vec![("queue", render!("rtl/stages/queue.v", core: Core<'a>))]
    }

    fn steps(&self, _core: &Core) -> Vec<Step> {
        vec![Step { clock: 0, module: "queue", what: "The result waits for `m_axis_tready`." }]
    }

    fn block_rams(&self, core: &Core) -> usize {
        blocks(1 << core.queue_bits(), core.queued_bits() as u32)
    }
}
