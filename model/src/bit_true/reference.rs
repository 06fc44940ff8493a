//! The main path written for reading: one sample at a time, on real numbers.
//!
//! Every operation on a [`Value`] is exact. Bits are lost only in [`cast`] and where a comment says "down".
//! [`super::MainPath`] computes the same codes faster, and a property test holds the two equal.

use fixed::types::I64F64;
use num_complex::Complex;

use super::PORT;
use crate::Code;
use crate::plan::{Addend, Bank, CarrierTap, Cast, EnvelopeSource, Format, Limiter, Plan, Tables, Tap};
use crate::settings::Rounding;

pub type Value = I64F64;
type Pair = Complex<Value>;

/// What the core emits from reset.
pub fn run(plan: &Plan, bank: &Bank, input: &[Code]) -> Vec<Code> {
    let mut past = Past::default();
    let entry = plan.formats.input.cast_from(PORT);
    let mut step = |code: &Code| {
        past.push(plan, each(|part| cast(part, entry), Pair::new(value(code.re, PORT), value(code.im, PORT))));
        let output = limit(&plan.limiter, predistort(plan, bank, &past));
        Code::new(shifted(output.re, PORT.fraction).to_num(), shifted(output.im, PORT.fraction).to_num())
    };
    input.iter().map(&mut step).collect()
}

/// Rounds, then saturates.
pub fn cast(exact: Value, cast: Cast) -> Value {
    let steps = shifted(exact, cast.to.fraction);
    let rounded = match cast.rounding {
        Rounding::HalfEven => steps.round_ties_even(),
        Rounding::HalfUp => (steps + Value::ONE / 2).floor(),
        Rounding::Floor => steps.floor(),
    };
    value(cast.to.saturate(rounded.to_num()), cast.to)
}

pub fn value(code: impl Into<i64>, format: Format) -> Value {
    shifted(Value::from_num(code.into()), -format.fraction)
}

fn shifted(value: Value, left: i32) -> Value {
    if left >= 0 { value << left } else { value >> -left }
}

fn down(exact: Value, format: Format) -> Value {
    shifted(shifted(exact, format.fraction).floor(), -format.fraction)
}

fn each(operation: impl Fn(Value) -> Value, pair: Pair) -> Pair {
    Pair::new(operation(pair.re), operation(pair.im))
}

/// The streams of every sample so far. Before the first they are zero.
#[derive(Default)]
struct Past {
    carriers: Vec<Vec<Pair>>,
    envelopes: Vec<Vec<Value>>,
}

fn look_back<T: Copy + Default>(samples: &[Vec<T>], tap: Tap) -> T {
    samples.iter().rev().nth(tap.delay).map_or(T::default(), |streams| streams[tap.stream])
}

impl Past {
    fn carrier(&self, at: CarrierTap) -> Pair {
        let carrier = look_back(&self.carriers, at.tap);
        if at.conjugate { carrier.conj() } else { carrier }
    }

    fn push(&mut self, plan: &Plan, x: Pair) {
        let streams = plan.path_streams();
        let now = self.carriers.len();
        self.carriers.push(vec![x]);
        for product in streams.carriers.iter().filter_map(|stream| stream.product) {
            let exact = look_back(&self.carriers, product.left) * self.carrier(product.right);
            self.carriers[now].push(each(|part| cast(part, product.cast), exact));
        }

        let power = x.norm_sqr().min(value(streams.power_clamp, streams.power));
        let mut envelopes: Vec<Value> = Vec::new();
        for stream in &streams.envelopes {
            envelopes.push(match stream.source {
                EnvelopeSource::Root => down(shifted(power, 2 * stream.shift).sqrt(), streams.envelope_format),
                EnvelopeSource::Power(to) => cast(shifted(power, stream.shift), to),
                EnvelopeSource::Knot(magnitude, at) => {
                    (envelopes[magnitude] - value(at, streams.envelope_format)).max(Value::ZERO)
                }
                EnvelopeSource::Product(a, b, to) => {
                    let missing = stream.shift - streams.envelopes[a].shift - streams.envelopes[b].shift;
                    cast(shifted(envelopes[a] * envelopes[b], missing), to)
                }
            });
        }
        self.envelopes.push(envelopes);
    }
}

fn predistort(plan: &Plan, bank: &Bank, past: &Past) -> Pair {
    let x = look_back(&past.carriers, plan.centre());
    let region = bank.edges.iter().filter(|&&edge| x.norm_sqr() >= value(edge, plan.streams.power)).count();
    let coefficient = |term: usize| {
        let word = bank.words[region][term];
        each(|part| cast(part, plan.load), Pair::new(value(word.re, plan.load.from), value(word.im, plan.load.from)))
    };
    let looked_up = |tables: &Tables, table: usize, magnitude: Value| {
        let entry = |point: usize| {
            let shape = |shape: usize| value(tables.shapes[shape][point], plan.streams.envelope_format);
            let exact =
                tables.tables[table].terms.iter().map(|&(term, envelope)| coefficient(term) * shape(envelope)).sum();
            each(|part| cast(part, tables.entry), exact)
        };
        let position = magnitude << tables.index_bits;
        let below: usize = position.floor().to_num();
        entry(below) + (entry(below + 1) - entry(below)) * position.frac()
    };
    let share = |addend: &Addend| match (*addend, &plan.tables) {
        (Addend::Constant { term, .. }, _) => coefficient(term),
        (Addend::Weighted { term, envelope }, _) => coefficient(term) * look_back(&past.envelopes, envelope),
        (Addend::Table { table, magnitude, .. }, Some(tables)) => {
            looked_up(tables, table, look_back(&past.envelopes, magnitude))
        }
        (Addend::Table { .. }, None) => unreachable!("a plan with a table addend has tables"),
    };
    let mut sum = x;
    for branch in &plan.branches {
        let gain = each(|part| cast(part, branch.gain), branch.addends.iter().map(share).sum());
        sum += branch.tap.map_or(gain, |at| gain * past.carrier(at));
    }
    sum
}

fn limit(limiter: &Limiter, exact: Pair) -> Pair {
    let sum = limiter.sum;
    let mut sample = each(|part| cast(part, limiter.entry), exact);
    // Halving both parts keeps the phase, where saturating each would not.
    let fits = |part: Value| -sum.range() <= part && part < sum.range();
    while !(fits(sample.re) && fits(sample.im)) {
        sample = each(|part| down(part / 2, sum), sample);
    }
    let above_magnitude = down(sample.norm_sqr().sqrt(), sum) + value(1, sum);
    let scale = down(value(limiter.limit, sum) / above_magnitude, sum).min(Value::ONE);
    each(|part| cast(part * scale, limiter.exit), sample)
}
