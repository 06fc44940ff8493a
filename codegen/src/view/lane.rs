//! The module that computes one output sample per clock.

use std::collections::BTreeSet;

use pwdpd_model::arithmetic::index_bits;
use pwdpd_model::arithmetic::latency::POWER;
use pwdpd_model::envelopes::Shape;
use pwdpd_model::float::Envelope;
use pwdpd_model::stages::correction::schedule::{BANK, BranchSchedule, REGION_STAGE, StreamId};
use pwdpd_model::stages::correction::{Addend, Bank, Branch, Tap, Word};

use super::basis::TapView;
use super::{BasisView, Core, Literal, Products, phasor_name};

pub(crate) struct LaneView<'a> {
    /// The current sample's power, if there are regions.
    pub power: Option<TapView>,
    pub(crate) address_delays: Vec<AddressDelay>,
    pub branches: Vec<BranchView<'a>>,
    pub(crate) levels: u32,
    pub(crate) centre: TapView,
    pub(crate) centre_shift: u32,
    pub needs: Products,
    /// As many as a step has clocks.
    tables_in_a_memory: usize,
}

pub(crate) struct AddressDelay {
    pub from: usize,
    pub to: usize,
}

impl AddressDelay {
    pub(crate) fn clocks(&self) -> usize {
        self.to - self.from
    }
}

pub(crate) struct BranchView<'a> {
    pub name: String,
    pub plan: &'a Branch,
    pub at: BranchSchedule,
    pub addends: Vec<AddendView>,
    /// Clocks that the gain waits for the others.
    pub wait: usize,
    pub phasor: Option<TapView>,
    pub conjugate: bool,
    pub multipliers: u32,
    /// From the branch's product to the format of all products.
    pub shift: u32,
}

pub(crate) struct AddendView {
    pub name: String,
    pub(crate) meaning: String,
    pub(crate) address_stage: usize,
    pub source: Share,
}

pub(crate) enum Share {
    Constant { term: usize, learned: Vec<Literal>, shift: u32 },
    Weighted { term: usize, learned: Vec<Literal>, envelope: TapView },
    Table { table: usize, magnitude: TapView, shift: u32 },
}

impl<'a> LaneView<'a> {
    pub(crate) fn new(core: &'a Core, basis: &BasisView) -> Self {
        let (plan, schedule) = (core.correction(), &core.schedule);
        let branches: Vec<BranchView> = plan
            .branches
            .iter()
            .zip(&schedule.branches)
            .map(|(branch, &at)| BranchView::new(core, basis, branch, at))
            .collect();
        let used = branches.iter().flat_map(|branch| &branch.addends).map(|addend| addend.address_stage);
        let stages: Vec<usize> = used.chain([REGION_STAGE]).collect::<BTreeSet<_>>().into_iter().collect();
        Self {
            power: (plan.regions() > 1).then(|| basis.tap(StreamId::Power, POWER, plan.look_ahead)),
            address_delays: stages.windows(2).map(|pair| AddressDelay { from: pair[0], to: pair[1] }).collect(),
            levels: index_bits(branches.len()),
            needs: products_needed(core, &branches),
            tables_in_a_memory: core.pace.clocks,
            branches,
            centre: basis.phasor_tap(plan.centre(), schedule.inject),
            centre_shift: plan.formats.input.format().shift_into(plan.product),
        }
    }

    /// For each memory, the number of each of its tables with the magnitude that it is read at.
    pub(crate) fn table_groups(&self) -> Vec<Vec<(usize, &TapView)>> {
        let mut tables = Vec::new();
        for addend in self.branches.iter().flat_map(|branch| &branch.addends) {
            if let Share::Table { table, magnitude, .. } = &addend.source {
                tables.push((*table, magnitude));
            }
        }
        tables.sort_by_key(|table| table.0);
        tables.chunks(self.tables_in_a_memory).map(<[_]>::to_vec).collect()
    }
}

fn products_needed(core: &Core, branches: &[BranchView]) -> Products {
    let (block, formats, mut needs) = (core.multiplier, core.correction().formats, Products::default());
    for branch in branches {
        for addend in branch.addends.iter().filter(|addend| matches!(addend.source, Share::Weighted { .. })) {
            let count = 2 * block.blocks(formats.coefficient.bits, formats.envelope.bits);
            needs.push(&addend.name, count, format!("The envelope of `{}` times its coefficient", addend.meaning));
        }
        if let Some(phasor) = &branch.phasor {
            let count = block.complex_blocks(formats.gain.bits, phasor.part_bits);
            needs.push(&branch.name, count, format!("`{}` times its gain", branch.plan.phasor));
        }
    }
    needs
}

impl<'a> BranchView<'a> {
    fn new(core: &Core, basis: &BasisView, branch: &'a Branch, at: BranchSchedule) -> Self {
        let (plan, schedule) = (core.correction(), &core.schedule);
        let addend = |&addend: &Addend| {
            let window = |tap: Tap| basis.tap(StreamId::Envelope(tap.stream), schedule.weigh, tap.delay);
            let of_term = |term: usize, read_at: usize, source| AddendView {
                name: format!("term{term}"),
                meaning: plan.terms[term].term.to_string(),
                address_stage: read_at - BANK,
                source,
            };
            match addend {
                Addend::Constant { term, shift } => {
                    of_term(term, at.add, Share::Constant { term, learned: learned(core, term), shift })
                }
                Addend::Weighted { term, envelope } => of_term(
                    term,
                    schedule.weigh,
                    Share::Weighted { term, learned: learned(core, term), envelope: window(envelope) },
                ),
                Addend::Table { table, magnitude, shift } => AddendView {
                    name: format!("table{table}"),
                    meaning: format!(
                        "the terms in {}",
                        Envelope {
                            tap: magnitude.delay as i32 - plan.look_ahead as i32,
                            gap: plan.path_streams().envelopes[magnitude.stream].gap,
                            shape: Shape::Power(1),
                        }
                    ),
                    address_stage: schedule.weigh,
                    source: Share::Table { table, magnitude: window(magnitude), shift },
                },
            }
        };
        let phasor = branch.tap.map(|at| basis.phasor_tap(at.tap, schedule.modulate));
        Self {
            name: phasor_name(&branch.phasor),
            plan: branch,
            at,
            addends: branch.addends.iter().map(addend).collect(),
            wait: schedule.modulate - at.gain_ready,
            multipliers: phasor.as_ref().map_or(0, |tap| core.complex_multipliers(branch.gain.to.bits, tap.part_bits)),
            phasor,
            conjugate: branch.tap.is_some_and(|at| at.conjugate),
            shift: branch.product.shift_into(plan.product),
        }
    }
}

/// A term's coefficient in each learned set, for each region that the address can name, highest first.
fn learned(core: &Core, term: usize) -> Vec<Literal> {
    let plan = core.correction();
    let in_region = |bank: &Bank, region: usize| {
        let code = plan.coefficient(bank.words.get(region).map_or(Word::ZERO, |words| words[term]));
        Literal::new(&[code.re, code.im], plan.load.to.bits)
    };
    let slots = core.learned_banks().iter().flat_map(|bank| (0..core.region_slots()).map(move |region| (bank, region)));
    slots.rev().map(|(bank, region)| in_region(bank, region)).collect()
}
