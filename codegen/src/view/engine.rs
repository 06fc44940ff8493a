//! The engine's modules.

use pwdpd_model::arithmetic::index_bits;
use pwdpd_model::engine::timing::EngineSchedule;
use pwdpd_model::engine::{Adapted, EnginePlan, Port, Writer, formats};
use pwdpd_model::stages::correction::Correction;

use super::port::PortView;
use super::{BasisView, Core, Literal, bus_bits};
use crate::microcode::{self, Microcode};
use crate::registers::Register;
use crate::registers::engine;

/// What the engine's templates share.
pub struct EngineView {
    /// Its formats, sizes and power-up values.
    pub plan: EnginePlan,
    /// Of all its rows.
    pub whitening_entries: usize,
    pub(crate) schedule: EngineSchedule,
    pub(crate) microcode: Microcode,
    /// The registers that the host writes, with the equaliser's last.
    pub(crate) settings: Vec<PortView>,
    pub(crate) registers: Vec<Register>,
    pub(crate) whitening_bits: u32,
    /// Of the number of a correlator's sum.
    pub(crate) slot_bits: u32,
    /// For a product of two values as wide as the error.
    pub(crate) complex_multipliers: u32,
}

/// A row of the whitening, as the sweep looks it up.
pub(crate) struct RowView {
    pub adapted: Adapted,
    /// The address that its column 0 would have.
    pub origin: usize,
}

/// A coefficient, and where its correlation is.
pub(crate) struct UnloadedView {
    pub row: usize,
    pub region: usize,
    pub term: usize,
    pub correlator: usize,
    pub slot: usize,
    pub ends_pass: bool,
}

impl EngineView {
    pub(super) fn new(main: &Correction, plan: EnginePlan) -> Self {
        let whitening_entries = plan.layout.entries();
        let whitening_bits = bus_bits(whitening_entries + 1).max(plan.row_bits() + 1);
        let settings = Port::settings().map(|port| PortView::new(&plan, port));
        Self {
            whitening_entries,
            schedule: EngineSchedule::new(main, &plan),
            microcode: microcode::translate(&plan),
            settings: settings.chain(PortView::equaliser(&plan)).collect(),
            registers: engine::all(&plan, whitening_entries, whitening_bits),
            whitening_bits,
            slot_bits: bus_bits(plan.appointments.iter().map(|at| at.end_of_sums).fold(main.regions(), usize::max)),
            complex_multipliers: plan.multiplier.real_products(formats::ERROR.bits, formats::ERROR.bits),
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

    /// The host's registers that the supervisor writes.
    pub(crate) fn tuned(&self) -> Vec<PortView> {
        self.views(Port::ALL.iter().filter(|port| matches!(port.writer(), Writer::Both | Writer::Report)))
    }

    /// The datapath's ports that are signals. Its sums are read by number.
    pub(crate) fn measured(&self) -> Vec<PortView> {
        self.views(Port::ALL.iter().filter(|port| port.writer() == Writer::Datapath && !Port::SUMS.contains(port)))
    }

    pub(crate) fn replay_inputs(&self) -> Vec<PortView> {
        use Port::{DcIm, DcRe, ImFromIm, ImFromRe, MinSamples, Pass, ReFromIm, ReFromRe, Windup};
        let others = [DcRe, DcIm, ReFromRe, ReFromIm, ImFromRe, ImFromIm, Windup, MinSamples, Pass];
        self.views(Port::FILTER.iter().chain(&others)).into_iter().chain(PortView::equaliser(&self.plan)).collect()
    }

    pub(crate) fn replay_results(&self) -> Vec<PortView> {
        use Port::{Counted, ErrorImSum, ErrorReSum, MatchLag, MatchStrength, Peak, PeakIndex};
        self.views(&[ErrorReSum, ErrorImSum, Counted, Peak, PeakIndex, MatchLag, MatchStrength])
    }

    pub(crate) fn update_inputs(&self) -> Vec<PortView> {
        use Port::{Afresh, BlockLength, BlockSet, BlockStep, Keeping, Leaking, Pass, Pulling, Side, ZetaThreshold};
        self.views(&[BlockLength, BlockSet, Pass, Leaking, Pulling, Keeping, Afresh, Side, ZetaThreshold, BlockStep])
    }

    pub(crate) fn update_results(&self) -> Vec<PortView> {
        self.views(&[Port::BlockSpan, Port::Explained, Port::Agreement, Port::ActiveTerms])
    }

    pub(crate) fn read_ports(&self) -> Vec<PortView> {
        self.views(&self.microcode.read_ports)
    }

    /// Those that the supervisor reads from other modules.
    pub(crate) fn port_inputs(&self) -> Vec<PortView> {
        self.views(self.microcode.read_ports.iter().filter(|port| port.writer() != Writer::Supervisor))
    }

    pub(crate) fn read_bits(&self) -> u32 {
        index_bits(self.microcode.read_groups()) + Microcode::PLACE_BITS
    }

    pub(crate) fn write_index(&self, port: &PortView) -> usize {
        let is_it = |written: &Port| PortView::new(&self.plan, *written).name == port.name;
        self.microcode.written_ports.iter().position(is_it).expect("the supervisor writes each of its ports")
    }

    /// Of the clock of a step. None if it is not folded.
    pub(crate) fn turn_bits(&self) -> u32 {
        index_bits(self.plan.clocks)
    }

    pub(crate) fn correlator_bits(&self) -> u32 {
        bus_bits(self.plan.correlators)
    }

    pub(crate) fn rows(&self) -> Vec<RowView> {
        let mut entries = 0;
        let row = |(&adapted, length): (&Adapted, usize)| {
            entries += length;
            RowView { adapted, origin: entries - length - adapted.first_column }
        };
        self.plan.layout.rows.iter().zip(self.plan.layout.row_lengths()).map(row).collect()
    }

    /// Pass by pass.
    pub(crate) fn unloading(&self) -> Vec<UnloadedView> {
        let mut rows: Vec<(usize, &Adapted)> = self.plan.layout.rows.iter().enumerate().collect();
        rows.sort_by_key(|(_, adapted)| (adapted.term, adapted.region));
        let at = |place: usize| rows.get(place).map(|(_, adapted)| self.plan.appointments[adapted.term]);
        let unloaded = |(place, &(row, adapted)): (usize, &(usize, &Adapted))| {
            let (own, region) = (self.plan.appointments[adapted.term], adapted.region.unwrap_or(0));
            let ends_pass = at(place + 1).is_none_or(|next| next.pass != own.pass);
            UnloadedView {
                row,
                region,
                term: adapted.term,
                correlator: own.correlator,
                slot: own.first_sum + region,
                ends_pass,
            }
        };
        rows.iter().enumerate().map(unloaded).collect()
    }

    /// Each entry's exponent, and both parts of its mantissa.
    pub(crate) fn whitening_words(&self) -> impl Iterator<Item = (u32, Literal)> {
        let entry = |(mantissa, exponent): (formats::Pair, u32)| {
            (exponent, Literal::new(&[mantissa.re, mantissa.im], formats::MANTISSA.bits))
        };
        self.plan.whitening.entries().map(entry)
    }
}

impl<'a> BasisView<'a> {
    /// The engine replays one sample at a time, with the slow envelopes that it recorded.
    pub(crate) fn of_engine(core: &'a Core, engine: &'a EngineView) -> Self {
        Self::new(core, "engine_basis", 1, 0, &core.correction().streams, &engine.schedule.replay.streams)
    }
}
