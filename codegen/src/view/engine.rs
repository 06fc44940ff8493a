//! The engine's modules.

use pwdpd_model::arithmetic::index_bits;
use pwdpd_model::arithmetic::latency::POWER;
use pwdpd_model::engine::schedule::EngineSchedule;
use pwdpd_model::engine::{EnginePlan, Port, Writer, formats};
use pwdpd_model::settings::Multiplier;
use pwdpd_model::stages::correction::schedule::StreamId;
use pwdpd_model::stages::correction::{Branch, Correction, PlannedTerm};

use super::basis::TapView;
use super::port::PortView;
use super::{BasisView, Core, Literal, bus_bits, phasor_name};
use crate::microcode::{self, Microcode};
use crate::registers::Register;
use crate::registers::engine;

/// What the engine's templates share.
pub struct EngineView {
    /// Its formats, sizes and power-up values.
    pub plan: EnginePlan,
    /// Over all regions.
    pub whitening_entries: usize,
    pub(crate) schedule: EngineSchedule,
    pub(crate) microcode: Microcode,
    /// The registers that the host writes, with the equaliser's last.
    pub(crate) settings: Vec<PortView>,
    pub(crate) registers: Vec<Register>,
    pub(crate) triangle: usize,
    pub(crate) whitening_bits: u32,
    /// For a product of two values as wide as the error.
    pub(crate) complex_multipliers: u32,
}

impl EngineView {
    pub(super) fn new(main: &Correction, plan: EnginePlan, multiplier: Multiplier) -> Self {
        let triangle = main.terms.len() * (main.terms.len() + 1) / 2;
        let whitening_entries = main.regions() * triangle;
        let whitening_bits = bus_bits(whitening_entries + 1).max(bus_bits(main.terms.len()) + 1);
        let settings = Port::settings().map(|port| PortView::new(&plan, port));
        Self {
            whitening_entries,
            schedule: EngineSchedule::new(main, &plan),
            microcode: microcode::translate(&plan),
            settings: settings.chain(PortView::equaliser(&plan)).collect(),
            registers: engine::all(&plan, whitening_entries, whitening_bits),
            triangle,
            whitening_bits,
            complex_multipliers: multiplier.real_products(formats::ERROR.bits, formats::ERROR.bits),
            plan,
        }
    }

    pub(crate) fn has_equaliser(&self) -> bool {
        !self.plan.equaliser.is_empty()
    }

    fn views<'a>(&self, ports: impl IntoIterator<Item = &'a Port>) -> Vec<PortView> {
        ports.into_iter().map(|&port| PortView::new(&self.plan, port)).collect()
    }

    pub(crate) fn written_by(&self, writer: Writer) -> Vec<PortView> {
        self.views(Port::ALL.iter().filter(|port| port.writer() == writer))
    }

    /// Those that the host can only read.
    pub(crate) fn shown(&self) -> Vec<PortView> {
        self.views(&engine::SHOWN)
    }

    pub(crate) fn sums(&self) -> Vec<PortView> {
        self.views(&Port::SUMS)
    }

    pub(crate) fn read_ports(&self) -> Vec<PortView> {
        self.views(&self.microcode.read_ports)
    }

    /// Those that the supervisor reads from other modules.
    pub(crate) fn port_inputs(&self) -> Vec<PortView> {
        self.views(self.microcode.read_ports.iter().filter(|port| port.writer() != Writer::Supervisor))
    }

    pub(crate) fn read_bits(&self) -> u32 {
        index_bits(self.microcode.read_ports.len())
    }

    pub(crate) fn write_index(&self, port: &PortView) -> usize {
        let is_it = |written: &Port| PortView::new(&self.plan, *written).name == port.name;
        self.microcode.written_ports.iter().position(is_it).expect("the supervisor writes each of its ports")
    }

    /// Each entry in hexadecimal, as its memory holds it.
    pub(crate) fn whitening_words(&self) -> Vec<String> {
        let mantissas = |re: i64, im: i64| Literal::new(&[re, im], formats::MANTISSA.bits).hex;
        self.plan
            .whitening
            .entries()
            .map(|(entry, exponent)| format!("{exponent:x}{}", mantissas(entry.re, entry.im)))
            .collect()
    }
}

pub(crate) struct CorrelatorsView {
    pub(crate) centre: TapView,
    pub(crate) centre_shift: u32,
    pub power: Option<TapView>,
    pub phasors: Vec<OperandView>,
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
    pub phasor: String,
    pub envelope: Option<TapView>,
    pub(crate) meaning: String,
}

impl CorrelatorsView {
    pub(crate) fn new(core: &Core, engine: &EngineView, basis: &BasisView) -> Self {
        let (plan, select) = (core.correction(), engine.schedule.replay.select);
        let operand = |branch: &Branch| OperandView {
            name: phasor_name(&branch.phasor),
            tap: branch.tap.map(|at| basis.phasor_tap(at.tap, select)),
            conjugate: branch.tap.is_some_and(|at| at.conjugate),
            shift: engine.plan.operand.fraction
                - branch.tap.map_or(0, |at| plan.streams.phasors[at.tap.stream].format.fraction),
        };
        let factors = |planned: &PlannedTerm| FactorsView {
            phasor: phasor_name(&planned.term.phasor),
            envelope: planned.envelope.map(|tap| basis.tap(StreamId::Envelope(tap.stream), select, tap.delay)),
            meaning: planned.term.to_string(),
        };
        Self {
            centre: basis.phasor_tap(plan.centre(), 0),
            centre_shift: plan.formats.input.format().shift_into(formats::ERROR),
            power: (plan.regions() > 1).then(|| basis.tap(StreamId::Power, POWER, plan.look_ahead)),
            phasors: plan.branches.iter().map(operand).collect(),
            passes: plan
                .terms
                .chunks(engine.plan.correlators)
                .map(|terms| terms.iter().map(factors).collect())
                .collect(),
        }
    }
}

impl<'a> BasisView<'a> {
    /// The engine replays one sample per clock, with the slow envelopes that it recorded.
    pub(crate) fn of_engine(core: &'a Core, engine: &'a EngineView) -> Self {
        Self::new(core, "engine_basis", 1, 0, &core.correction().streams, &engine.schedule.replay.streams)
    }
}
