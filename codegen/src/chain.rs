//! The plan's chain with each stage's text, for the templates that loop over it.

use pwdpd_model::cost::Cost;
use pwdpd_model::stages::StageName;

use crate::registers::{self, Field, Register};
use crate::stages::{StageText, Step, text_of};
use crate::view::{Core, Pace, Products, StageView};

pub(crate) struct ChainEntry {
    pub view: StageView,
    pub text: &'static dyn StageText,
    pub instance: String,
    pub has_registers: bool,
    pub cost: Cost,
    products: Products,
    /// With clocks counted from the input port.
    pub steps: Vec<Step>,
}

/// Stages in a row that are folded alike. They share their multipliers.
pub(crate) struct FoldedRun<'a> {
    pub pace: &'a Pace,
    pub stages: &'a [ChainEntry],
}

/// What one of those does in some clocks of each step.
pub(crate) struct Turn<'a> {
    pub multiplier: usize,
    pub first_clock: usize,
    pub last_clock: usize,
    pub stage: StageName,
    pub purpose: &'a str,
}

impl<'a> FoldedRun<'a> {
    pub(crate) fn users(&self) -> impl DoubleEndedIterator<Item = &'a ChainEntry> + use<'a> {
        self.stages.iter().filter(|entry| entry.view.products > 0)
    }

    pub(crate) fn products(&self) -> usize {
        self.users().map(|entry| entry.view.products).sum()
    }

    pub(crate) fn multipliers(&self) -> usize {
        self.products().div_ceil(self.pace.clocks)
    }

    pub(crate) fn turns(&self) -> Vec<Turn<'a>> {
        let (clocks, mut turns, mut place) = (self.pace.clocks, Vec::new(), 0);
        for entry in self.users() {
            for group in entry.products.groups() {
                let end = place + group.places.len();
                while place < end {
                    let (multiplier, first_clock) = (place / clocks, place % clocks);
                    place = end.min((multiplier + 1) * clocks);
                    let (stage, purpose) = (entry.view.name, group.purpose.as_str());
                    turns.push(Turn { multiplier, first_clock, last_clock: (place - 1) % clocks, stage, purpose });
                }
            }
        }
        turns
    }
}

/// A signal of a main path, and the engine's port that takes it.
pub(crate) struct EngineTap {
    pub port: &'static str,
    pub bits: usize,
    pub signal: String,
    /// Whether it must last for just one clock of a step.
    pub is_pulse: bool,
}

pub(crate) struct ChainView {
    pub entries: Vec<ChainEntry>,
    /// Those that every core has, and the interrupt's.
    pub main_registers: Vec<Register>,
    /// All but those of an engine or an interrupt, by offset.
    pub path_registers: Vec<Register>,
    /// The whole map, by offset.
    pub registers: Vec<Register>,
    /// The names of those that each antenna has for itself.
    pub antenna_registers: Vec<String>,
    /// The bits of `IRQ_STATUS` that the core has.
    pub interrupts: Vec<Field>,
}

impl ChainView {
    pub(crate) fn new(core: &Core) -> Self {
        let (mut entries, mut registers, mut start) = (Vec::new(), Vec::new(), 0);
        for (place, planned) in core.plan.chain().iter().enumerate() {
            let text = text_of(planned.stage.name());
            let (products, own, cost) = (text.products(core), text.registers(core), core.plan.cost_of(planned));
            let view = StageView::new(core, place, text.changes(), products.total());
            // The model counts the multipliers, and a folded stage's text names them.
            debug_assert!(!view.pace.is_folded() || products.total() == cost.multipliers);
            let from_the_port = |step: Step| Step { clock: start + step.clock * planned.step_clocks(), ..step };
            entries.push(ChainEntry {
                instance: text.instance(core, &view),
                has_registers: !own.is_empty(),
                cost,
                steps: text.steps(core).into_iter().map(from_the_port).collect(),
                products,
                view,
                text,
            });
            registers.extend(own);
            start += planned.clocks();
        }
        let of_stages = entries.iter().filter_map(|entry| Some(entry.text.interrupt()?.0));
        let interrupts = registers::interrupt::causes(core.engine.is_some(), of_stages);
        let of_stages: Vec<u32> = registers.iter().map(|register| register.offset).collect();
        let mut main_registers = registers::main::all(core.predistorter, core.correction(), core.design_id);
        let mut path_registers = [&main_registers[..], &registers].concat();
        path_registers.sort_by_key(|register| register.offset);
        main_registers.extend(registers::interrupt::all(&interrupts).into_iter().filter(|_| core.hardware().interrupt));
        main_registers.sort_by_key(|register| register.offset);
        registers.extend(main_registers.iter().chain(core.engine.iter().flat_map(|engine| &engine.registers)).cloned());
        registers.sort_by_key(|register| register.offset);
        let of_engine = registers::engine::for_each_antenna().filter(|_| core.engine.is_some());
        let own: Vec<u32> = registers::main::FOR_EACH_ANTENNA.into_iter().chain(of_stages).chain(of_engine).collect();
        let antenna_registers = registers
            .iter()
            .filter(|register| own.contains(&register.offset))
            .map(|register| register.name.clone())
            .collect();
        Self { entries, main_registers, path_registers, registers, antenna_registers, interrupts }
    }

    pub(crate) fn folded_runs(&self) -> Vec<FoldedRun<'_>> {
        let runs = self.entries.chunk_by(|a, b| a.view.pace == b.view.pace);
        runs.map(|stages| FoldedRun { pace: &stages[0].view.pace, stages }).filter(|run| run.pace.is_folded()).collect()
    }

    /// What the engine hears of a main path.
    pub(crate) fn engine_taps(&self, core: &Core) -> Vec<EngineTap> {
        let correction = self.entries.iter().find(|entry| entry.view.name == StageName::Correction);
        let input = &correction.expect("every core has a correction").view.input;
        let tap = |port, bits, signal: &str| EngineTap { port, bits, signal: signal.to_owned(), is_pulse: false };
        let pulse = |port, signal: &str| EngineTap { is_pulse: true, ..tap(port, 1, signal) };
        let mut taps = vec![
            pulse("in_valid", &input.signal("valid")),
            tap("in_beat", input.link.data_bits(), &input.signal("data")),
            tap("in_set", core.set_bits as usize, &input.signal("set")),
            pulse("excess_valid", "excess_valid"),
            tap("excess_mark", 1, "excess_mark"),
            tap("excess_beat", core.beat_bits(), "excess"),
        ];
        if core.records_slow() {
            taps.extend([
                pulse("slow_valid", "slow_valid"),
                tap("slow_mark", 1, "slow_mark"),
                tap("slow", core.correction().slow_bits() as usize, "slow"),
            ]);
        }
        taps.extend([
            tap("in_bypass", 1, "bypassed"),
            tap("delivered", 1, "delivered"),
            tap("delivered_tag", 2, "queue_tag"),
        ]);
        taps
    }

    /// The prefix of the signals of each stage that answers on the bus.
    pub(crate) fn stage_register_blocks(&self) -> Vec<String> {
        self.entries.iter().filter(|entry| entry.has_registers).map(|entry| entry.view.name.to_string()).collect()
    }

    /// The same for all that does in the top module.
    pub(crate) fn register_blocks(&self, core: &Core) -> Vec<String> {
        let of_paths = if core.antennas > 1 { vec!["path".to_owned()] } else { self.stage_register_blocks() };
        let of_engine = core.engine.as_ref().map(|_| "engine".to_owned());
        ["main".to_owned()].into_iter().chain(of_paths).chain(of_engine).collect()
    }

    /// The stages' bits of `IRQ_STATUS`, each with the signal that sets it.
    pub(crate) fn interrupt_signals(&self) -> Vec<(Field, &'static str)> {
        self.entries.iter().filter_map(|entry| entry.text.interrupt()).collect()
    }

    /// The signals that turn the correction off.
    pub(crate) fn bypass_causes(&self) -> Vec<&'static str> {
        self.entries.iter().filter_map(|entry| entry.text.forces_bypass()).collect()
    }

    /// Ones in the bits of `IRQ_STATUS` that the core has.
    pub(crate) fn interrupt_mask(&self) -> u32 {
        self.interrupts.iter().map(Field::mask).sum()
    }
}

/// Every register of a core, by offset.
pub fn register_map(core: &Core) -> Vec<Register> {
    ChainView::new(core).registers
}
