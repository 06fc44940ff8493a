//! The correction written for reading: one sample at a time, on real numbers.

use super::{Addend, CarrierTap, Correction, Streams, Tables, Tap, slow};
use crate::arithmetic::exact::{ExactSample, Value, cast_sample, down, each, sample, value};

pub(super) fn run(correction: &Correction, input: &[ExactSample]) -> Vec<ExactSample> {
    let mut past = Past::default();
    let mut step = |(&x, slow): (&ExactSample, Vec<Value>)| {
        past.push(correction.path_streams(), x, &slow);
        cast_sample(predistort(correction, &past), correction.exit)
    };
    input.iter().zip(slow::reference(&correction.streams, input)).map(&mut step).collect()
}

/// The streams of every sample so far. Before the first they are zero.
#[derive(Default)]
pub(crate) struct Past {
    carriers: Vec<Vec<ExactSample>>,
    envelopes: Vec<Vec<Value>>,
}

fn look_back<T: Copy + Default>(samples: &[Vec<T>], tap: Tap) -> T {
    samples.iter().rev().nth(tap.delay).map_or(T::default(), |streams| streams[tap.stream])
}

impl Past {
    pub(crate) fn carrier(&self, at: CarrierTap) -> ExactSample {
        let carrier = look_back(&self.carriers, at.tap);
        if at.conjugate { carrier.conj() } else { carrier }
    }

    pub(crate) fn envelope(&self, tap: Tap) -> Value {
        look_back(&self.envelopes, tap)
    }

    /// The input that the next output is for, and its region.
    pub(crate) fn centre(&self, correction: &Correction, edges: &[u32]) -> (ExactSample, usize) {
        let x = look_back(&self.carriers, correction.centre());
        (x, edges.iter().filter(|&&edge| x.norm_sqr() >= value(edge, correction.streams.power)).count())
    }

    /// `slow` has the slow envelopes that `x` meets.
    pub(crate) fn push(&mut self, streams: &Streams, x: ExactSample, slow: &[Value]) {
        let now = self.carriers.len();
        self.carriers.push(Vec::new());
        for stream in &streams.carriers {
            let carrier = match (stream.product, stream.slow) {
                (Some(product), _) => {
                    cast_sample(look_back(&self.carriers, product.left) * self.carrier(product.right), product.cast)
                }
                (_, Some(product)) => cast_sample(x * slow[product.follower], product.cast),
                _ => x,
            };
            self.carriers[now].push(carrier);
        }

        let power = |gap: u16| {
            let older = look_back(&self.carriers, Tap { stream: Streams::INPUT, delay: gap.into() });
            let mean = each(|sum| down(sum / 2, streams.carriers[Streams::INPUT].format), x + older);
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

fn predistort(correction: &Correction, past: &Past) -> ExactSample {
    let bank = &correction.learned;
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
        sum += branch.tap.map_or(gain, |at| gain * past.carrier(at));
    }
    sum
}
