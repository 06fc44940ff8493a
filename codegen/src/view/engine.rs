//! The engine's modules.

use pwdpd_model::arithmetic::index_bits;
use pwdpd_model::arithmetic::latency::POWER;
use pwdpd_model::engine::{EnginePlan, EngineSchedule, formats};
use pwdpd_model::stages::correction::schedule::StreamId;
use pwdpd_model::stages::correction::{Branch, Correction, PlannedTerm};

use super::basis::TapView;
use super::{BasisView, Core, Literal, bus_bits, carrier_name};
use crate::registers::Register;
use crate::registers::engine::{self, Setting};

/// What the engine's templates share.
pub struct EngineView {
    /// Its formats, sizes and power-up values.
    pub plan: EnginePlan,
    /// The width of sample counters.
    pub index_bits: u32,
    /// Over all regions.
    pub whitening_entries: usize,
    pub(crate) schedule: EngineSchedule,
    pub(crate) settings: Vec<Setting>,
    pub(crate) registers: Vec<Register>,
    pub(crate) recorder_beats: usize,
    pub(crate) pass_bits: u32,
    pub(crate) triangle: usize,
    pub(crate) whitening_bits: u32,
    pub(crate) reset_gain: [Literal; 1],
}

impl EngineView {
    /// Output beats without an observation after which the feedback counts as lost.
    pub const STARVED_BEATS: usize = 1024;

    pub(super) fn new(main: &Correction, plan: EnginePlan, lanes: usize) -> Self {
        let recorder_beats = Self::beats_for(plan.warm_up + plan.longest_block, lanes);
        // Playback looks a little ahead of the last sample.
        let index_bits = index_bits((recorder_beats + 8) * lanes);
        let settings = engine::settings(&plan.controls, index_bits);
        let triangle = main.terms.len() * (main.terms.len() + 1) / 2;
        let gain = plan.controls.feedback.gain;
        Self {
            index_bits,
            whitening_entries: main.regions() * triangle,
            schedule: EngineSchedule::new(main),
            registers: engine::all(&settings),
            settings,
            recorder_beats,
            pass_bits: bus_bits(plan.passes),
            triangle,
            whitening_bits: bus_bits(main.regions() * triangle + 1).max(bus_bits(main.terms.len()) + 1),
            reset_gain: [Literal::new(&[gain.re, gain.im], formats::GAIN.bits)],
            plan,
        }
    }

    /// The beats that each recorder takes: the observation may begin and end inside one.
    pub fn beats_for(samples: usize, lanes: usize) -> usize {
        samples / lanes + 2
    }

    /// The depth of each piece of a recorder's memory.
    pub(crate) fn segment_beats(&self) -> usize {
        self.recorder_beats.next_power_of_two().min(2048)
    }

    pub(crate) fn starved_beats(&self) -> usize {
        Self::STARVED_BEATS
    }

    pub(crate) fn starved_bit(&self) -> u32 {
        Self::STARVED_BEATS.ilog2()
    }

    pub(crate) fn last_pass(&self) -> usize {
        self.plan.passes - 1
    }

    pub(crate) fn whitening_file(&self) -> String {
        let mantissas = |re: i64, im: i64| Literal::new(&[re, im], formats::MANTISSA.bits).hex;
        self.plan
            .whitening
            .entries()
            .map(|(entry, exponent)| format!("{exponent:x}{}\n", mantissas(entry.re, entry.im)))
            .collect()
    }
}

pub(crate) struct CorrelatorsView {
    pub(crate) centre: TapView,
    pub(crate) centre_shift: u32,
    pub power: Option<TapView>,
    pub carriers: Vec<OperandView>,
    /// The term of each correlator in each pass.
    pub passes: Vec<Vec<FactorsView>>,
}

pub(crate) struct OperandView {
    pub name: String,
    /// `None` for the constant 1.
    pub tap: Option<TapView>,
    pub conjugate: bool,
    pub shift: i32,
}

pub(crate) struct FactorsView {
    pub carrier: String,
    pub envelope: Option<TapView>,
    pub(crate) meaning: String,
}

impl CorrelatorsView {
    pub(crate) fn new(core: &Core, engine: &EngineView, basis: &BasisView) -> Self {
        let (plan, select) = (core.correction(), engine.schedule.select);
        let operand = |branch: &Branch| OperandView {
            name: carrier_name(&branch.carrier),
            tap: branch.tap.map(|at| basis.carrier_tap(at.tap, select)),
            conjugate: branch.tap.is_some_and(|at| at.conjugate),
            shift: engine.plan.operand.fraction
                - branch.tap.map_or(0, |at| plan.streams.carriers[at.tap.stream].format.fraction),
        };
        let factors = |planned: &PlannedTerm| FactorsView {
            carrier: carrier_name(&planned.term.carrier),
            envelope: planned.envelope.map(|tap| basis.tap(StreamId::Envelope(tap.stream), select, tap.delay)),
            meaning: planned.term.to_string(),
        };
        Self {
            centre: basis.carrier_tap(plan.centre(), 0),
            centre_shift: plan.formats.input.format().shift_into(formats::ERROR),
            power: (plan.regions() > 1).then(|| basis.tap(StreamId::Power, POWER, plan.look_ahead)),
            carriers: plan.branches.iter().map(operand).collect(),
            passes: plan
                .terms
                .chunks(engine.plan.correlators)
                .map(|terms| terms.iter().map(factors).collect())
                .collect(),
        }
    }
}
