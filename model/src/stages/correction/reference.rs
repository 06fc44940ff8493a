//! The correction written for reading: one sample at a time, on real numbers.

use super::{Addend, Bank, Correction, PhasorTap, SLOW, Streams, Tables, Tap};
use crate::arithmetic::exact::{ExactSample, Value, cast, cast_sample, down, each, sample, shifted, value};
use crate::settings::SlowEnvelope;

pub(super) fn run(correction: &Correction, bank: &Bank, input: &[ExactSample]) -> Vec<ExactSample> {
    let mut past = Past::default();
    let mut step = |(&x, slow): (&ExactSample, Vec<Value>)| {
        past.push(correction.path_streams(), x, &slow);
        cast_sample(predistort(correction, bank, &past), correction.exit)
    };
    input.iter().zip(slow_envelopes(&correction.streams, input)).map(&mut step).collect()
}

/// The streams of every sample so far. Before the first they are zero.
#[derive(Default)]
pub(crate) struct Past {
    phasors: Vec<Vec<ExactSample>>,
    envelopes: Vec<Vec<Value>>,
}

fn look_back<T: Copy + Default>(samples: &[Vec<T>], tap: Tap) -> T {
    samples.iter().rev().nth(tap.delay).map_or(T::default(), |streams| streams[tap.stream])
}

impl Past {
    pub(crate) fn phasor(&self, at: PhasorTap) -> ExactSample {
        let phasor = look_back(&self.phasors, at.tap);
        if at.conjugate { phasor.conj() } else { phasor }
    }

    pub(crate) fn envelope(&self, tap: Tap) -> Value {
        look_back(&self.envelopes, tap)
    }

    /// The input that the next output is for, and its region.
    pub(crate) fn centre(&self, correction: &Correction, edges: &[u32]) -> (ExactSample, usize) {
        let x = look_back(&self.phasors, correction.centre());
        (x, edges.iter().filter(|&&edge| x.norm_sqr() >= value(edge, correction.streams.power)).count())
    }

    /// `slow` has the slow envelopes that `x` meets.
    pub(crate) fn push(&mut self, streams: &Streams, x: ExactSample, slow: &[Value]) {
        let now = self.phasors.len();
        self.phasors.push(Vec::new());
        for stream in &streams.phasors {
            let phasor = match (stream.product, stream.slow) {
                (Some(product), _) => {
                    cast_sample(look_back(&self.phasors, product.left) * self.phasor(product.right), product.cast)
                }
                (_, Some(product)) => cast_sample(x * slow[product.follower], product.cast),
                _ => x,
            };
            self.phasors[now].push(phasor);
        }

        let power = |gap: u16| {
            let older = look_back(&self.phasors, Tap { stream: Streams::INPUT, delay: gap.into() });
            let mean = each(|sum| down(sum / 2, streams.phasors[Streams::INPUT].format), x + older);
            mean.norm_sqr().min(value(streams.power_clamp, streams.power))
        };
        let mut envelopes: Vec<Value> = Vec::new();
        for stream in &streams.envelopes {
            let made_from: Vec<Value> = stream.operands.iter().map(|&operand| envelopes[operand]).collect();
            let operands = if made_from.is_empty() { vec![power(stream.gap)] } else { made_from };
            envelopes.push(stream.shape.kind().reference(&streams.scaling, &operands));
        }
        self.envelopes.push(envelopes);
    }
}

fn predistort(correction: &Correction, bank: &Bank, past: &Past) -> ExactSample {
    let (x, region) = past.centre(correction, &bank.edges);
    let coefficient =
        |term: usize| cast_sample(sample(bank.words[region][term], correction.load.from), correction.load);
    let looked_up = |tables: &Tables, table: usize, magnitude: Value| {
        let entry = |point: usize| {
            let shape = |shape: usize| value(tables.shapes[shape][point], correction.streams.envelope_format);
            let exact =
                tables.tables[table].terms.iter().map(|&(term, envelope)| coefficient(term) * shape(envelope)).sum();
            cast_sample(exact, tables.entry)
        };
        let position = magnitude << tables.index_bits;
        let below: usize = position.floor().to_num();
        entry(below) + (entry(below + 1) - entry(below)) * position.frac()
    };
    let share = |addend: &Addend| match (*addend, &correction.tables) {
        (Addend::Constant { term, .. }, _) => coefficient(term),
        (Addend::Weighted { term, envelope }, _) => coefficient(term) * past.envelope(envelope),
        (Addend::Table { table, magnitude, .. }, Some(tables)) => looked_up(tables, table, past.envelope(magnitude)),
        (Addend::Table { .. }, None) => unreachable!("a plan with a table addend has tables"),
    };
    let mut sum = x;
    for branch in &correction.branches {
        let gain = cast_sample(branch.addends.iter().map(share).sum(), branch.gain);
        sum += branch.tap.map_or(gain, |at| gain * past.phasor(at));
    }
    sum
}

/// The slow envelopes that each sample meets, from reset.
fn slow_envelopes(streams: &Streams, input: &[ExactSample]) -> Vec<Vec<Value>> {
    let power = |x: &ExactSample| {
        let clamped = x.norm_sqr().min(value(streams.power_clamp, streams.power));
        cast(shifted(clamped, streams.scaling.shift(2)), streams.slow_power)
    };
    let (mut states, mut met) = (vec![Value::ZERO; streams.followers.len()], Vec::new());
    for group in input.chunks(SlowEnvelope::GROUP) {
        met.extend(group.iter().map(|_| states.iter().map(|&state| down(state, SLOW)).collect()));
        let powers: Vec<Value> = group.iter().map(power).collect();
        states
            .iter_mut()
            .zip(&streams.followers)
            .for_each(|(state, follower)| *state = follower.moved(*state, &powers));
    }
    met
}
