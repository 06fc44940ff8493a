//! One region's sum as a flat list of steps, so that a coefficient is a constant in the inner loops.

use std::cmp::Reverse;

use num_complex::Complex;

use super::operands::{Operands, Slot};
use super::table::FastTable;
use crate::arithmetic::simd::{BATCH, Batch, BatchCast, Exact, part};
use crate::stages::correction::{Addend, Branch, Correction, Word};

#[derive(Clone)]
pub(crate) struct Program {
    /// The slot of the current sample, and the shift that takes it to the format of the sum.
    centre: (usize, u32),
    /// The coarsest products first, so that the sum is shifted only where the format changes.
    branches: Vec<Steps>,
    has_tables: bool,
}

#[derive(Clone)]
struct Steps {
    constant: Complex<i64>,
    /// Coefficient and slot.
    weighted: Vec<(Complex<f64>, usize)>,
    /// Each with the slot of its address.
    tables: Vec<(FastTable, usize)>,
    gain: BatchCast,
    /// The slot, and whether to conjugate.
    phasor: Option<(usize, bool)>,
    /// Of the sum so far, once this branch is in it.
    shift_after: u32,
}

#[repr(align(64))]
pub(crate) struct BatchSums<E> {
    pub re: Batch<E>,
    pub im: Batch<E>,
    /// Not zero where a gain saturated.
    pub saturated: Batch<u64>,
}

impl Program {
    /// Adds what it reads to `operands`.
    pub(crate) fn new(correction: &Correction, words: &[Word], operands: &mut Operands) -> Self {
        let coefficients = correction.coefficients(words);
        let shift = |branch: &Branch| branch.product.shift_into(correction.product);
        let mut sorted: Vec<&Branch> = correction.branches.iter().collect();
        sorted.sort_by_key(|branch| Reverse(shift(branch)));
        let steps = |(index, branch): (usize, &&Branch)| {
            let shift_after = shift(branch) - sorted.get(index + 1).map_or(0, |next| shift(next));
            Steps::new(correction, branch, &coefficients, operands, shift_after)
        };
        let branches = sorted.iter().enumerate().map(steps).collect();
        Self {
            centre: (
                operands.phasor(correction.centre()),
                correction.formats.input.format().shift_into(correction.product),
            ),
            branches,
            has_tables: correction.tables.is_some(),
        }
    }

    /// Sums the gains for `WIDTH` samples at a time.
    #[inline(always)]
    pub(crate) fn run<E: Exact, const WIDTH: usize>(&self, bypass: bool, slots: &[Slot]) -> BatchSums<E> {
        let zeros = [E::from_code(0); BATCH];
        let mut sums = BatchSums { re: zeros, im: zeros, saturated: [0; BATCH] };
        let branches = if bypass { &[] } else { &self.branches[..] };
        // Each datapath has a loop of its own, so that the look-ups take no registers from the other.
        if self.has_tables {
            for steps in branches {
                steps.add_to::<E, true, WIDTH>(slots, &mut sums);
            }
        } else {
            for steps in branches {
                steps.add_to::<E, false, WIDTH>(slots, &mut sums);
            }
        }
        let (x, shift) = (&slots[self.centre.0], self.centre.1);
        for n in 0..BATCH {
            sums.re[n] = E::from_double(x.re[n]).shifted_plus(shift, sums.re[n]);
            sums.im[n] = E::from_double(x.im[n]).shifted_plus(shift, sums.im[n]);
        }
        sums
    }
}

impl Steps {
    fn new(
        correction: &Correction,
        branch: &Branch,
        coefficients: &[Complex<i64>],
        operands: &mut Operands,
        shift_after: u32,
    ) -> Self {
        let mut steps = Self {
            constant: Complex::ZERO,
            weighted: Vec::new(),
            tables: Vec::new(),
            gain: BatchCast::new(branch.gain),
            phasor: branch.tap.map(|at| (operands.phasor(at.tap), at.conjugate)),
            shift_after,
        };
        for &addend in &branch.addends {
            match addend {
                Addend::Constant { term, shift } => steps.constant += coefficients[term] * (1 << shift),
                Addend::Weighted { term, envelope } => {
                    let Complex { re, im } = coefficients[term];
                    steps.weighted.push((Complex::new(re as f64, im as f64), operands.envelope(envelope)));
                }
                Addend::Table { table, magnitude, shift } => {
                    let entries =
                        correction.tables.iter().flat_map(|tables| tables.entries(&tables.tables[table], coefficients));
                    steps
                        .tables
                        .push((FastTable::new(&entries.collect::<Vec<_>>(), shift), operands.address(magnitude)));
                }
            }
        }
        steps
    }

    #[inline(always)]
    fn add_to<E: Exact, const HAS_TABLES: bool, const WIDTH: usize>(&self, slots: &[Slot], sums: &mut BatchSums<E>) {
        for first in (0..BATCH / WIDTH).map(|index| index * WIDTH) {
            let (re, im) = self.exact_gains::<E, HAS_TABLES, WIDTH>(slots, first);
            let (phasor_re, phasor_im) = match self.phasor {
                None => ([1.0; WIDTH], [0.0; WIDTH]),
                Some((slot, false)) => (part(&slots[slot].re, first), part(&slots[slot].im, first)),
                Some((slot, true)) => (part(&slots[slot].re, first), negated(part(&slots[slot].im, first))),
            };
            let cast = self.gain;
            for n in 0..WIDTH {
                let ((re, re_saturated), (im, im_saturated)) = (re[n].cast(&cast), im[n].cast(&cast));
                let (real, imaginary) = (E::from_double(phasor_re[n]), E::from_double(phasor_im[n]));
                let n = first + n;
                sums.saturated[n] |= re_saturated | im_saturated;
                sums.re[n] = sums.re[n].plus_product(re, real).plus_product(im, -imaginary);
                sums.im[n] = sums.im[n].plus_product(im, real).plus_product(re, imaginary);
            }
        }
        if self.shift_after > 0 {
            for n in 0..BATCH {
                sums.re[n] = sums.re[n].shifted_plus(self.shift_after, E::from_code(0));
                sums.im[n] = sums.im[n].shifted_plus(self.shift_after, E::from_code(0));
            }
        }
    }

    #[inline(always)]
    fn exact_gains<E: Exact, const HAS_TABLES: bool, const WIDTH: usize>(
        &self,
        slots: &[Slot],
        first: usize,
    ) -> ([E; WIDTH], [E; WIDTH]) {
        let (mut re, mut im) = ([E::from_code(self.constant.re); WIDTH], [E::from_code(self.constant.im); WIDTH]);
        if HAS_TABLES {
            for (table, slot) in &self.tables {
                table.add_to(&slots[*slot], first, &mut re, &mut im);
            }
            return (re, im);
        }
        for &(coefficient, slot) in &self.weighted {
            let (weight_re, weight_im) = (E::from_double(coefficient.re), E::from_double(coefficient.im));
            let envelope: [f64; WIDTH] = part(&slots[slot].re, first);
            for n in 0..WIDTH {
                re[n] = re[n].plus_product(weight_re, E::from_double(envelope[n]));
                im[n] = im[n].plus_product(weight_im, E::from_double(envelope[n]));
            }
        }
        (re, im)
    }
}

/// A loop, since `map` may be compiled apart, with no vector instructions.
#[inline(always)]
fn negated<const WIDTH: usize>(mut values: [f64; WIDTH]) -> [f64; WIDTH] {
    for value in &mut values {
        *value = -*value;
    }
    values
}
