//! When each signal of the correction exists. Stage `s` is `s` steps after a beat has come in.

use super::{Branch, Correction, Streams, Tap};
use crate::arithmetic::index_bits;
use crate::arithmetic::latency::{ACROSS_LANES, CAST, COMPLEX_MULTIPLY, MULTIPLY, POWER};

/// Clocks from a power to its region.
const REGION: usize = 2;
/// Clocks from an address to its coefficient.
pub const BANK: usize = 1;
/// Clocks from a magnitude to a table's interpolated value.
pub const TABLE: usize = 6;

/// The clamped power is ready.
pub(crate) const CLAMPED_STAGE: usize = POWER + 1;
/// The slow envelopes are ready: the power has been rounded, gathered across the lanes, and added to its group's.
pub const SLOW_STAGE: usize = CLAMPED_STAGE + CAST + ACROSS_LANES + 1;
/// Clocks for the last word of a commit to reach its bank.
pub const LANDING_CLOCKS: usize = 10;
/// The region is known.
pub const REGION_STAGE: usize = POWER + REGION;

/// One of the [`Streams`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum StreamId {
    /// By its index.
    Phasor(usize),
    /// `I² + Q²`.
    Power,
    /// By its index.
    Envelope(usize),
}

/// A stream, delayed to `stage`, with its last `depth` samples kept there.
#[derive(Clone, Copy, Debug)]
pub struct Line {
    /// Which one.
    pub stream: StreamId,
    /// Where the line taps it.
    pub stage: usize,
    /// In samples.
    pub depth: usize,
    /// Whether it is used outside the module that makes the streams.
    pub exported: bool,
}

/// The timing of the streams.
#[derive(Clone, Debug)]
pub struct StreamSchedule {
    /// The stage at which each phasor is ready.
    pub phasors_ready: Vec<usize>,
    pub(crate) envelopes_ready: Vec<usize>,
    /// Sorted by stream, then stage.
    pub lines: Vec<Line>,
}

/// The stages at which things meet.
#[derive(Clone, Debug)]
pub struct Schedule {
    /// When the factors are ready.
    pub streams: StreamSchedule,
    /// Coefficients meet envelopes.
    pub weigh: usize,
    /// One for each branch.
    pub branches: Vec<BranchSchedule>,
    /// Gains meet phasors.
    pub modulate: usize,
    /// The correction meets the current sample.
    pub inject: usize,
    /// The rounded sum is ready.
    pub output: usize,
}

/// The timing of one phasor's gain.
#[derive(Clone, Copy, Debug)]
pub struct BranchSchedule {
    /// The addends enter their adder tree.
    pub add: usize,
    /// Of that tree.
    pub levels: usize,
    /// The sum has been rounded.
    pub gain_ready: usize,
}

/// [`TABLE`] in steps, if a step has this many `clocks`.
///
/// Tables that share a memory take their turns, with a register on the way there and one on the way back.
pub fn table_steps(clocks: usize) -> usize {
    if clocks == 1 { TABLE } else { (clocks + TABLE + 1) / clocks }
}

/// The stage at which each envelope can be ready.
pub(crate) fn envelope_stages(streams: &Streams) -> Vec<usize> {
    let mut ready: Vec<usize> = Vec::new();
    for stream in &streams.envelopes {
        // The mean of two samples takes a clock.
        let clamped = CLAMPED_STAGE + usize::from(stream.gap > 0);
        let start = stream.operands.iter().map(|&operand| ready[operand]).fold(clamped, usize::max);
        ready.push(start + stream.circuit.latency);
    }
    ready
}

/// The first stage at which all phasors can be ready.
pub(crate) fn earliest_phasor_stage(streams: &Streams) -> usize {
    let products = streams.phasors.iter().map(|stream| stream.phasor.degree() as usize - 1);
    let slow = if streams.followers.is_empty() { 0 } else { SLOW_STAGE + MULTIPLY + CAST };
    slow.max(products.max().unwrap_or(0) * (COMPLEX_MULTIPLY + CAST))
}

impl StreamSchedule {
    /// Times `streams` so that each of `wanted` (stream, stage, delay) is exported.
    ///
    /// Products are made just in time, for `phasor_stage`: it is cheaper to delay the input than all its products.
    pub fn new(streams: &Streams, phasor_stage: usize, wanted: impl Iterator<Item = (StreamId, usize, usize)>) -> Self {
        let mut schedule = Self {
            phasors_ready: vec![phasor_stage; streams.phasors.len()],
            envelopes_ready: envelope_stages(streams),
            lines: Vec::new(),
        };
        schedule.phasors_ready[Streams::INPUT] = 0;
        for (stream, stage, delay) in wanted {
            schedule.need(stream, stage, delay, true);
        }
        for gap in streams.gaps().into_iter().filter(|&gap| gap > 0) {
            schedule.need(StreamId::Phasor(Streams::INPUT), 0, gap.into(), false);
        }
        if let Some(start) = schedule.slow_start(streams) {
            schedule.need(StreamId::Phasor(Streams::INPUT), start, 0, false);
        }
        for (index, stream) in streams.phasors.iter().enumerate().rev() {
            let Some(product) = stream.product else { continue };
            let start = schedule.phasors_ready[index] - COMPLEX_MULTIPLY - CAST;
            for tap in [product.left, product.right.tap] {
                schedule.need(StreamId::Phasor(tap.stream), start, tap.delay, false);
                schedule.phasors_ready[tap.stream] = schedule.phasors_ready[tap.stream].min(start);
            }
        }
        for (index, stream) in streams.envelopes.iter().enumerate() {
            for &operand in &stream.operands {
                schedule.need(StreamId::Envelope(operand), schedule.envelope_start(streams, index), 0, false);
            }
        }
        schedule.lines.sort_by_key(|line| (line.stream, line.stage));
        schedule
    }

    fn need(&mut self, stream: StreamId, stage: usize, depth: usize, exported: bool) {
        match self.lines.iter_mut().find(|line| (line.stream, line.stage) == (stream, stage)) {
            Some(line) => *line = Line { depth: line.depth.max(depth), exported: line.exported || exported, ..*line },
            None => self.lines.push(Line { stream, stage, depth, exported }),
        }
    }

    /// The stage at which the input meets the slow envelopes, if there are any.
    pub fn slow_start(&self, streams: &Streams) -> Option<usize> {
        let phasor = streams.phasors.iter().position(|stream| stream.slow.is_some())?;
        Some(self.phasors_ready[phasor] - MULTIPLY - CAST)
    }

    /// The stage at which the operands of an envelope go into its circuit.
    pub fn envelope_start(&self, streams: &Streams, index: usize) -> usize {
        self.envelopes_ready[index] - streams.envelopes[index].circuit.latency
    }

    /// The stage at which a stream comes out of its arithmetic.
    pub fn ready(&self, stream: StreamId) -> usize {
        match stream {
            StreamId::Phasor(index) => self.phasors_ready[index],
            StreamId::Power => POWER,
            StreamId::Envelope(index) => self.envelopes_ready[index],
        }
    }
}

impl Schedule {
    /// Everything as early as its slowest input allows.
    pub fn new(correction: &Correction) -> Self {
        let first_coefficient = REGION_STAGE + BANK;
        let streams = correction.path_streams();
        let weigh = envelope_stages(streams).into_iter().fold(first_coefficient, usize::max);
        let weighed = weigh + if correction.tables.is_some() { table_steps(correction.clocks) } else { MULTIPLY };
        let nonlinear = |branch: &Branch| branch.addends.iter().any(|addend| addend.envelope().is_some());
        let starting_at = |add: usize, branch: &Branch| {
            let levels = index_bits(branch.addends.len()) as usize;
            BranchSchedule { add, levels, gain_ready: add + levels + CAST }
        };
        let earliest =
            |branch: &Branch| starting_at(if nonlinear(branch) { weighed } else { first_coefficient }, branch);
        let gains_ready = correction.branches.iter().map(|branch| earliest(branch).gain_ready);
        let modulate = gains_ready.fold(earliest_phasor_stage(streams), usize::max);
        // A plain filter tap reads its coefficient late, so only the short address needs delaying.
        let timed = |branch: &Branch| match earliest(branch) {
            early if nonlinear(branch) => early,
            early => starting_at(modulate - early.levels - CAST, branch),
        };
        let inject = modulate + COMPLEX_MULTIPLY + index_bits(correction.branches.len()) as usize;

        let phasor = |tap: Tap, stage: usize| (StreamId::Phasor(tap.stream), stage, tap.delay);
        let envelopes =
            correction.branches.iter().flat_map(|branch| &branch.addends).filter_map(|addend| addend.envelope());
        let wanted = (correction.branches.iter().filter_map(|branch| branch.tap).map(|at| phasor(at.tap, modulate)))
            .chain(envelopes.map(|tap| (StreamId::Envelope(tap.stream), weigh, tap.delay)))
            .chain((correction.regions() > 1).then_some((StreamId::Power, POWER, correction.look_ahead)))
            .chain([phasor(correction.centre(), inject)]);
        Self {
            streams: StreamSchedule::new(streams, modulate, wanted),
            weigh,
            branches: correction.branches.iter().map(timed).collect(),
            modulate,
            inject,
            output: inject + 1 + CAST,
        }
    }
}
