//! One region's sum as a flat list of steps, run on sixteen samples at a time so that all sums stay in registers.

use std::array::from_fn;

use num_complex::Complex;

use super::kernels::times;
use super::streams::StreamCodes;
use crate::plan::{Addend, Branch, Plan, PreparedCast, Tables, Tap, Word};

pub const LANES: usize = 16;
pub type Lanes<T> = [T; LANES];

/// An array that the steps read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operand {
    Real(Tap),
    Imaginary(Tap),
    Envelope(Tap),
}

impl Operand {
    pub fn of(self, streams: &StreamCodes) -> &[i32] {
        match self {
            Self::Real(tap) => streams.carriers(tap).0,
            Self::Imaginary(tap) => streams.carriers(tap).1,
            Self::Envelope(tap) => streams.envelopes(tap),
        }
    }
}

#[derive(Clone)]
pub struct Program {
    /// The first two are the current sample.
    pub operands: Vec<Operand>,
    input_shift: u32,
    branches: Vec<Steps>,
}

#[derive(Clone)]
struct Steps {
    constant: Complex<i64>,
    /// Coefficient and operand.
    weighted: Vec<(Complex<i32>, usize)>,
    /// Entries, operand and shift.
    tables: Vec<(Vec<Complex<i64>>, usize, u32)>,
    gain: PreparedCast,
    /// Real and imaginary operand, and whether to conjugate.
    carrier: Option<(usize, usize, bool)>,
    shift: u32,
}

pub struct Sums {
    pub re: Lanes<i64>,
    pub im: Lanes<i64>,
    /// Not zero where a gain saturated.
    pub saturated: Lanes<i64>,
}

impl Program {
    pub fn new(plan: &Plan, words: &[Word]) -> Self {
        let coefficients = plan.coefficients(words);
        let mut operands = vec![Operand::Real(plan.centre()), Operand::Imaginary(plan.centre())];
        let mut number = |operand: Operand| {
            let known = operands.iter().position(|&other| other == operand);
            operands.extend(known.is_none().then_some(operand));
            known.unwrap_or(operands.len() - 1)
        };
        let steps = |branch: &Branch| {
            let mut steps = Steps {
                constant: Complex::ZERO,
                weighted: Vec::new(),
                tables: Vec::new(),
                gain: branch.gain.prepared(),
                carrier: branch
                    .tap
                    .map(|at| (number(Operand::Real(at.tap)), number(Operand::Imaginary(at.tap)), at.conjugate)),
                shift: branch.product.shift_into(plan.product),
            };
            for &addend in &branch.addends {
                match addend {
                    Addend::Constant { term, shift } => steps.constant += coefficients[term] * (1 << shift),
                    Addend::Weighted { term, envelope } => {
                        let Complex { re, im } = coefficients[term];
                        steps.weighted.push((Complex::new(re as i32, im as i32), number(Operand::Envelope(envelope))));
                    }
                    Addend::Table { table, magnitude, shift } => {
                        let entries =
                            plan.tables.iter().flat_map(|tables| tables.entries(&tables.tables[table], &coefficients));
                        steps.tables.push((entries.collect(), number(Operand::Envelope(magnitude)), shift));
                    }
                }
            }
            steps
        };
        let branches = plan.branches.iter().map(steps).collect();
        Self { operands, input_shift: plan.formats.input.format().shift_into(plan.product), branches }
    }

    /// The exact sums for the samples that `operand(index)` gives.
    #[inline(always)]
    pub fn run<'a>(&self, bypass: bool, operand: impl Fn(usize) -> &'a Lanes<i32>) -> Sums {
        let widened = |part: &Lanes<i32>| from_fn(|n| i64::from(part[n]) << self.input_shift);
        let mut sums = Sums { re: widened(operand(0)), im: widened(operand(1)), saturated: [0; LANES] };
        for steps in if bypass { &[] } else { &self.branches[..] } {
            let (mut re, mut im) = ([steps.constant.re; LANES], [steps.constant.im; LANES]);
            for &(coefficient, index) in &steps.weighted {
                let envelope = operand(index);
                for n in 0..LANES {
                    re[n] += times(coefficient.re, envelope[n]);
                    im[n] += times(coefficient.im, envelope[n]);
                }
            }
            for (entries, index, shift) in &steps.tables {
                let (table_re, table_im) = look_up(entries, operand(*index));
                for n in 0..LANES {
                    re[n] += table_re[n] << shift;
                    im[n] += table_im[n] << shift;
                }
            }
            let (carrier_re, carrier_im) = match steps.carrier {
                None => ([1; LANES], [0; LANES]),
                Some((re, im, false)) => (*operand(re), *operand(im)),
                Some((re, im, true)) => (*operand(re), from_fn(|n| -operand(im)[n])),
            };
            let (cast, shift) = (steps.gain, steps.shift);
            for n in 0..LANES {
                let (gain_re, gain_im) = (cast.apply(re[n]), cast.apply(im[n]));
                sums.saturated[n] |= (gain_re ^ cast.round(re[n])) | (gain_im ^ cast.round(im[n]));
                let (gain_re, gain_im) = (gain_re as i32, gain_im as i32);
                sums.re[n] += (times(gain_re, carrier_re[n]) - times(gain_im, carrier_im[n])) << shift;
                sums.im[n] += (times(gain_im, carrier_re[n]) + times(gain_re, carrier_im[n])) << shift;
            }
        }
        sums
    }
}

/// Kept out of line: inlined, its scalar loads would pull the sums out of the vector registers.
#[inline(never)]
fn look_up(entries: &[Complex<i64>], magnitudes: &Lanes<i32>) -> (Lanes<i64>, Lanes<i64>) {
    let values = magnitudes.map(|magnitude| Tables::interpolate(entries, magnitude as usize));
    (values.map(|value| value.re), values.map(|value| value.im))
}
