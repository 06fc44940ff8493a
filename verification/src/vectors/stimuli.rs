//! Inputs that find faults.

use std::f64::consts::TAU;

use pwdpd_codegen::view::Core;
use pwdpd_model::arithmetic::{PORT, to_code};
use pwdpd_model::stages::correction::{Bank, Correction, Word};
use pwdpd_model::{Code, Sample};
use rand::Rng;

/// The signal that was learned on, around its peak.
pub fn training<'a>(core: &Core<'a>, length: usize) -> &'a [Code] {
    core.predistorter.training_signal().excerpt(length)
}

/// Uniform over all codes, and then divided by `2^quieter`.
pub fn noise(random: &mut impl Rng, length: usize, quieter: u32) -> Vec<Code> {
    (0..length).map(|_| Code::new(random.random::<i16>() >> quieter, random.random::<i16>() >> quieter)).collect()
}

/// Noise at half of full scale with only its top `bits`. Products of such samples often land on a tie.
pub fn coarse(random: &mut impl Rng, length: usize, bits: u32) -> Vec<Code> {
    let cut = |part: i16| part >> (16 - bits) << (16 - bits);
    noise(random, length, 1).into_iter().map(|code| Code::new(cut(code.re), cut(code.im))).collect()
}

/// Each pair of extreme codes, alone and then held long enough to fill the nonlinear memory.
pub(crate) fn corners() -> Vec<Code> {
    const EXTREMES: [i16; 5] = [i16::MIN, -1, 0, 1, i16::MAX];
    let pairs: Vec<Code> = EXTREMES.iter().flat_map(|&re| EXTREMES.map(|im| Code::new(re, im))).collect();
    pairs.iter().copied().chain(pairs.iter().flat_map(|&code| [code; 6])).collect()
}

/// A rotation that grows from nothing to past full scale.
pub fn spiral(length: usize) -> Vec<Code> {
    (0..length).map(|n| to_code(Sample::from_polar(1.2 * n as f64 / length as f64, TAU * 0.031 * n as f64))).collect()
}

/// The samples whose powers lie nearest to `edge` on each side, and those within a code of it on each axis.
pub(crate) fn around_edge(correction: &Correction, edge: u32) -> Vec<Code> {
    let (input, edge) = (correction.formats.input.format(), i64::from(edge));
    let power = |&(i, q): &(i64, i64)| i * i + q * q;
    let near = (0..=edge.isqrt().min(input.max_code())).flat_map(|i| {
        let q = (edge - i * i).isqrt();
        [q - 1, q, q + 1].map(|q| (i, q.clamp(0, input.max_code())))
    });
    let below = near.clone().filter(|pair| power(pair) < edge).max_by_key(power);
    let on_or_above = near.clone().filter(|pair| power(pair) >= edge).min_by_key(power);
    let above = near.filter(|pair| power(pair) > edge).min_by_key(power);
    let on_axes = (-1..=1).flat_map(|step| [(edge.isqrt() + step, 0), (0, -edge.isqrt() - step)]);
    let on_port = |part: i64| (input.saturate(part) << input.shift_into(PORT)) as i16;
    let pairs = [below, on_or_above, above].into_iter().flatten().chain(on_axes);
    pairs.map(|(i, q)| Code::new(on_port(i), on_port(q))).collect()
}

/// `bank` with every word moved by up to `2^-quieter` of its range, and every edge on the power of some sample.
pub fn disturbed(random: &mut impl Rng, bank: &Bank, quieter: u32) -> Bank {
    let mut moved = |part: i32| part.saturating_add(random.random::<i32>() >> quieter);
    let mut in_region =
        |words: &Vec<Word>| words.iter().map(|word| Word::new(moved(word.re), moved(word.im))).collect();
    let words = bank.words.iter().map(&mut in_region).collect();
    Bank { edges: bank.edges.iter().map(|edge| (edge.isqrt() * 7 / 8).pow(2)).collect(), words }
}
