//! The intake's text.

use super::{StageText, Step};
use crate::template::{Module, render};
use crate::view::Core;

pub(crate) struct IntakeText;

impl StageText for IntakeText {
    fn modules(&self, core: &Core) -> Vec<Module> {
        vec![("intake", render!("rtl/stages/intake.v", core: Core<'a>))]
    }

    fn steps(&self, _core: &Core) -> Vec<Step> {
        let what = "The sample is registered, with the bank and the bypass that it will use.";
        vec![Step { clock: 0, module: "intake", what }]
    }
}
