//! When each signal exists. Stage `s` is `s` clocks after a beat has entered the input register.

use super::{Branch, EnvelopeSource, Plan, Streams, Tap, index_bits};

/// The clocks that the library modules take.
pub mod latency {
    pub const MULTIPLY: usize = 3;
    pub const COMPLEX_MULTIPLY: usize = MULTIPLY + 2;
    pub const POWER: usize = MULTIPLY + 1;
    pub const CAST: usize = 2;
    pub const REGION: usize = 2;
    pub const BANK: usize = 1;
    pub const TABLE: usize = 6;
}
use latency::{BANK, CAST, COMPLEX_MULTIPLY, MULTIPLY, POWER, REGION, TABLE};

/// The clamped power is ready.
pub const CLAMPED_STAGE: usize = POWER + 1;
/// Clocks for the last word of a commit to reach its bank.
pub const LANDING_CLOCKS: usize = 10;
/// The region is known.
pub const REGION_STAGE: usize = POWER + REGION;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum StreamId {
    Carrier(usize),
    Power,
    Envelope(usize),
}

/// A stream, delayed to `stage`, with its last `depth` samples kept there.
#[derive(Clone, Copy, Debug)]
pub struct Line {
    pub stream: StreamId,
    pub stage: usize,
    pub depth: usize,
    /// Whether it is used outside the module that makes the streams.
    pub exported: bool,
}

/// The timing of the streams.
#[derive(Clone, Debug)]
pub struct StreamSchedule {
    pub carriers_ready: Vec<usize>,
    pub envelopes_ready: Vec<usize>,
    /// Sorted by stream, then stage.
    pub lines: Vec<Line>,
}

#[derive(Clone, Debug)]
pub struct Schedule {
    pub streams: StreamSchedule,
    /// Coefficients meet envelopes.
    pub weigh: usize,
    pub branches: Vec<BranchSchedule>,
    /// Gains meet carriers.
    pub modulate: usize,
    /// The correction meets the current sample.
    pub inject: usize,
    /// The rounded sum enters the limiter.
    pub limit: usize,
    /// The output sample is ready.
    pub output: usize,
}

#[derive(Clone, Copy, Debug)]
pub struct BranchSchedule {
    /// The addends enter their adder tree.
    pub add: usize,
    pub levels: usize,
    pub gain_ready: usize,
}

/// The stage at which each envelope can be ready.
pub fn envelope_stages(streams: &Streams) -> Vec<usize> {
    let mut ready: Vec<usize> = Vec::new();
    for stream in &streams.envelopes {
        ready.push(match stream.source {
            EnvelopeSource::Root => CLAMPED_STAGE + streams.envelope_format.fraction as usize,
            EnvelopeSource::Power(_) => CLAMPED_STAGE + CAST,
            EnvelopeSource::Knot(magnitude, _) => ready[magnitude] + 1,
            EnvelopeSource::Product(a, b, _) => ready[a].max(ready[b]) + MULTIPLY + CAST,
        });
    }
    ready
}

/// The first stage at which all carriers can be ready.
pub fn earliest_carrier_stage(streams: &Streams) -> usize {
    let products = streams.carriers.iter().map(|stream| stream.carrier.degree() as usize - 1);
    products.max().unwrap_or(0) * (COMPLEX_MULTIPLY + CAST)
}

impl StreamSchedule {
    /// Times `streams` so that each of `wanted` (stream, stage, delay) is exported.
    ///
    /// Products are made just in time, for `carrier_stage`: it is cheaper to delay the input than all its products.
    pub fn new(
        streams: &Streams,
        carrier_stage: usize,
        wanted: impl Iterator<Item = (StreamId, usize, usize)>,
    ) -> Self {
        let mut schedule = Self {
            carriers_ready: vec![carrier_stage; streams.carriers.len()],
            envelopes_ready: envelope_stages(streams),
            lines: Vec::new(),
        };
        schedule.carriers_ready[Streams::INPUT] = 0;
        for (stream, stage, delay) in wanted {
            schedule.need(stream, stage, delay, true);
        }
        for (index, stream) in streams.carriers.iter().enumerate().rev() {
            let Some(product) = stream.product else { continue };
            let start = schedule.carriers_ready[index] - COMPLEX_MULTIPLY - CAST;
            for tap in [product.left, product.right.tap] {
                schedule.need(StreamId::Carrier(tap.stream), start, tap.delay, false);
                schedule.carriers_ready[tap.stream] = schedule.carriers_ready[tap.stream].min(start);
            }
        }
        for (index, stream) in streams.envelopes.iter().enumerate() {
            if let EnvelopeSource::Product(a, b, _) = stream.source {
                let start = schedule.envelopes_ready[index] - MULTIPLY - CAST;
                schedule.need(StreamId::Envelope(a), start, 0, false);
                schedule.need(StreamId::Envelope(b), start, 0, false);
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

    pub fn ready(&self, stream: StreamId) -> usize {
        match stream {
            StreamId::Carrier(index) => self.carriers_ready[index],
            StreamId::Power => POWER,
            StreamId::Envelope(index) => self.envelopes_ready[index],
        }
    }
}

impl Schedule {
    pub fn new(plan: &Plan) -> Self {
        let first_coefficient = REGION_STAGE + BANK;
        let streams = plan.path_streams();
        let weigh = envelope_stages(streams).into_iter().fold(first_coefficient, usize::max);
        let weighed = weigh + if plan.tables.is_some() { TABLE } else { MULTIPLY };
        let nonlinear = |branch: &Branch| branch.addends.iter().any(|addend| addend.envelope().is_some());
        let starting_at = |add: usize, branch: &Branch| {
            let levels = index_bits(branch.addends.len()) as usize;
            BranchSchedule { add, levels, gain_ready: add + levels + CAST }
        };
        let earliest =
            |branch: &Branch| starting_at(if nonlinear(branch) { weighed } else { first_coefficient }, branch);
        let gains_ready = plan.branches.iter().map(|branch| earliest(branch).gain_ready);
        let modulate = gains_ready.fold(earliest_carrier_stage(streams), usize::max);
        // A plain filter tap reads its coefficient late, so only the short address needs delaying.
        let timed = |branch: &Branch| match earliest(branch) {
            early if nonlinear(branch) => early,
            early => starting_at(modulate - early.levels - CAST, branch),
        };
        let inject = modulate + COMPLEX_MULTIPLY + index_bits(plan.branches.len()) as usize;
        let limit = inject + 1 + CAST;

        let carrier = |tap: Tap, stage: usize| (StreamId::Carrier(tap.stream), stage, tap.delay);
        let envelopes = plan.branches.iter().flat_map(|branch| &branch.addends).filter_map(|addend| addend.envelope());
        let wanted = (plan.branches.iter().filter_map(|branch| branch.tap).map(|at| carrier(at.tap, modulate)))
            .chain(envelopes.map(|tap| (StreamId::Envelope(tap.stream), weigh, tap.delay)))
            .chain((plan.regions() > 1).then_some((StreamId::Power, POWER, plan.look_ahead)))
            .chain([carrier(plan.centre(), inject)]);
        Self {
            streams: StreamSchedule::new(streams, modulate, wanted),
            weigh,
            branches: plan.branches.iter().map(timed).collect(),
            modulate,
            inject,
            limit,
            output: limit + limiter_latency(plan),
        }
    }

    /// Clocks from the edge that takes a beat to the edge that can hand it on: the input register, the pipeline
    /// and the output queue.
    pub fn latency(&self) -> usize {
        1 + self.output + 3
    }
}

/// Halving (3), the power, its root, the comparison (1), the division, and the scaling.
fn limiter_latency(plan: &Plan) -> usize {
    let sum = plan.limiter.sum;
    3 + POWER + sum.bits as usize + 1 + sum.fraction as usize + MULTIPLY + CAST
}
