//! What each stage of the plan's chain adds to a core: modules, registers and lines of the data sheet.

mod cfr;
mod correction;
mod intake;
mod limiter;
mod queue;

use pwdpd_model::arithmetic::{Format, PORT};
use pwdpd_model::stages::StageName;

use crate::registers::{self, Register};
use crate::template::Module;
use crate::view::Core;

pub(crate) trait StageText {
    fn modules(&self, core: &Core) -> Vec<Module>;

    /// Its instance in the datapath. `None` for the stages before and after that, which the top module holds.
    fn instance(&self, _core: &Core, _link: &Link) -> Option<String> {
        None
    }

    /// What happens to a sample in it, with clocks counted from its own input.
    fn steps(&self, core: &Core) -> Vec<Step>;

    fn registers(&self, _core: &Core) -> Vec<Register> {
        Vec::new()
    }

    /// Of 18 kbit each, for all lanes.
    fn block_rams(&self, _core: &Core) -> usize {
        0
    }
}

fn text_of(stage: StageName) -> &'static dyn StageText {
    match stage {
        StageName::Intake => &intake::IntakeText,
        StageName::Cfr => &cfr::CfrText,
        StageName::Correction => &correction::CorrectionText,
        StageName::Limiter => &limiter::LimiterText,
        StageName::Queue => &queue::QueueText,
    }
}

/// In the order of the chain.
pub(crate) fn of(core: &Core) -> impl Iterator<Item = &'static dyn StageText> {
    core.plan.chain().into_iter().map(|stage| text_of(stage.name()))
}

/// One row of the data sheet's walk from port to port.
pub(crate) struct Step {
    pub clock: usize,
    pub module: &'static str,
    pub what: &'static str,
}

/// A stage in its place. Clocks count from the input of the datapath.
pub(crate) struct Link {
    pub name: StageName,
    pub start: usize,
    pub end: usize,
    /// The signals that carry a beat into it and out of it.
    pub input: String,
    pub output: String,
    pub format: Format,
    pub(crate) instance: String,
}

pub(crate) struct ChainView {
    /// The stages of the datapath.
    pub(crate) pipeline: Vec<Link>,
    pub(crate) steps: Vec<Step>,
    /// All but the engine's, by offset.
    pub registers: Vec<Register>,
}

impl ChainView {
    pub(crate) fn new(core: &Core) -> Self {
        let mut registers = registers::common(core.design_id, core.sets);
        registers.extend(registers::interrupt::all(core.hardware()).into_iter().filter(|_| core.hardware().interrupt));
        registers.extend(core.hardware().power_guard.iter().flat_map(registers::guard::all));
        let mut chain = Self { pipeline: Vec::new(), steps: Vec::new(), registers };
        // The data sheet counts from the intake's register.
        let (mut start, mut clock, mut input) = (0, 0, "intake_s0".to_owned());
        for stage in core.plan.chain() {
            let (name, text) = (stage.name(), text_of(stage.name()));
            let end = start + stage.latency();
            let output = format!("{name}_s{end}");
            let link = Link {
                name,
                start,
                end,
                input: input.clone(),
                output,
                format: stage.output(),
                instance: String::new(),
            };
            chain.steps.extend(text.steps(core).into_iter().map(|step| Step { clock: clock + step.clock, ..step }));
            chain.registers.extend(text.registers(core));
            clock += if name == StageName::Intake { 0 } else { stage.latency() };
            if let Some(instance) = text.instance(core, &link) {
                (start, input) = (end, link.output.clone());
                chain.pipeline.push(Link { instance, ..link });
            }
        }
        chain.registers.sort_by_key(|register| register.offset);
        chain
    }

    pub(crate) fn last(&self) -> &Link {
        self.pipeline.last().expect("every core has a correction")
    }

    pub(crate) fn output_padding(&self) -> u32 {
        self.last().format.shift_into(PORT)
    }

    /// With the engine's.
    pub(crate) fn all_registers<'a>(&'a self, core: &'a Core) -> impl Iterator<Item = &'a Register> {
        self.registers.iter().chain(core.engine.iter().flat_map(|engine| &engine.registers))
    }
}

/// Every register of a core, by offset.
pub fn register_map(core: &Core) -> Vec<Register> {
    ChainView::new(core).all_registers(core).cloned().collect()
}
