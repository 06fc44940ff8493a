//! The engine's correlators, and what each takes when.

use pwdpd_model::arithmetic::latency::POWER;
use pwdpd_model::engine::Appointment;
use pwdpd_model::stages::correction::schedule::StreamId;
use pwdpd_model::stages::correction::{Branch, PlannedTerm, Tap};
use pwdpd_model::structure::Sharing;

use super::basis::TapView;
use super::{BasisView, Core, EngineView, phasor_name};

pub(crate) struct CorrelatorsView {
    /// The samples that an error is made from, oldest first.
    pub centre: Vec<TapView>,
    pub power: Option<TapView>,
    pub phasors: Vec<OperandView>,
    /// A *moment* is the pass, and below that any turn.
    pub moment_bits: u32,
    pub each: Vec<CorrelatorView>,
}

pub(crate) struct OperandView {
    pub name: String,
    /// `None` for the constant 1.
    pub tap: Option<TapView>,
    pub conjugate: bool,
    pub shift: i32,
}

pub(crate) struct CorrelatorView {
    /// Each distinct factor, with the moments at which it is taken.
    pub phasors: Vec<(Vec<usize>, String)>,
    pub envelopes: Vec<(Vec<usize>, Option<TapView>)>,
    pub terms: Vec<CorrelatedTerm>,
    pub slots: usize,
}

pub(crate) struct CorrelatedTerm {
    pub moment: usize,
    pub is_shared: bool,
    pub first_slot: usize,
    pub meaning: String,
}

fn by_value<T: PartialEq>(values: impl Iterator<Item = (usize, T)>) -> Vec<(Vec<usize>, T)> {
    let mut distinct: Vec<(Vec<usize>, T)> = Vec::new();
    for (moment, value) in values {
        match distinct.iter_mut().find(|known| known.1 == value) {
            Some(known) => known.0.push(moment),
            None => distinct.push((vec![moment], value)),
        }
    }
    distinct
}

impl CorrelatorsView {
    pub(crate) fn new(core: &Core, engine: &EngineView, basis: &BasisView) -> Self {
        let (plan, select, lead) = (core.correction(), engine.schedule.replay.select, engine.plan.input_lead());
        let older = |tap: Tap, samples: usize| Tap { delay: tap.delay + samples, ..tap };
        let operand = |branch: &Branch| OperandView {
            name: phasor_name(&branch.phasor),
            tap: branch.tap.map(|at| basis.phasor_tap(older(at.tap, lead), select)),
            conjugate: branch.tap.is_some_and(|at| at.conjugate),
            shift: engine.plan.operand.fraction
                - branch.tap.map_or(0, |at| plan.streams.phasors[at.tap.stream].format.fraction),
        };
        let moment = |at: &Appointment| at.pass << engine.turn_bits() | at.turn;
        let correlator = |number: usize| {
            let own = || engine.plan.appointments.iter().zip(&plan.terms).filter(|(at, _)| at.correlator == number);
            let envelope = |planned: &PlannedTerm| {
                planned.envelope.map(|tap| basis.tap(StreamId::Envelope(tap.stream), select, tap.delay + lead))
            };
            let term = |(at, planned): (&Appointment, &PlannedTerm)| CorrelatedTerm {
                moment: moment(at),
                is_shared: planned.sharing == Sharing::Shared,
                first_slot: at.first_sum,
                meaning: planned.term.to_string(),
            };
            CorrelatorView {
                phasors: by_value(own().map(|(at, planned)| (moment(at), phasor_name(&planned.term.phasor)))),
                envelopes: by_value(own().map(|(at, planned)| (moment(at), envelope(planned)))),
                terms: own().map(term).collect(),
                slots: own().map(|(at, _)| at.end_of_sums).fold(1, usize::max),
            }
        };
        Self {
            centre: (0..engine.plan.wanted_samples())
                .rev()
                .map(|age| basis.phasor_tap(older(plan.centre(), age), 0))
                .collect(),
            power: (plan.regions() > 1).then(|| basis.tap(StreamId::Power, POWER, plan.look_ahead + lead)),
            phasors: plan.branches.iter().map(operand).collect(),
            moment_bits: engine.plan.widths.pass + engine.turn_bits(),
            each: (0..engine.plan.correlators).map(correlator).collect(),
        }
    }
}
