//! The inner loops, written so that the compiler can vectorise them. The instruction set is picked at run time.
//!
//! Operands fit 32 bits and sums 64, which is what vector multipliers offer.

use num_complex::Complex;

use crate::plan::Cast;

/// Complex values with each part in an array of its own.
#[derive(Clone, Default)]
pub struct Planar<T> {
    pub re: Vec<T>,
    pub im: Vec<T>,
}

pub type Slices<'a> = (&'a [i32], &'a [i32]);

impl<T: Copy> Planar<T> {
    pub fn filled(value: Complex<T>, length: usize) -> Self {
        Self { re: vec![value.re; length], im: vec![value.im; length] }
    }
}

#[inline(always)]
pub fn vectorised<R>(work: impl FnOnce() -> R) -> R {
    pulp::Arch::new().dispatch(work)
}

#[inline(always)]
fn times(a: i32, b: i32) -> i64 {
    i64::from(a) * i64::from(b)
}

/// Adds `Σ coefficient · envelope` to `sums`, or to `start` in their place. Several terms at once save passes.
pub fn weigh<const N: usize>(sums: &mut Planar<i64>, start: Option<Complex<i64>>, terms: [(Complex<i32>, &[i32]); N]) {
    vectorised(
        #[inline(always)]
        move || match start {
            Some(start) => weigh_slices(&mut sums.re, &mut sums.im, terms, move |_| start),
            None => weigh_slices(&mut sums.re, &mut sums.im, terms, |sum| sum),
        },
    );
}

#[inline(always)]
fn weigh_slices<const N: usize>(re: &mut [i64], im: &mut [i64], mut terms: [(Complex<i32>, &[i32]); N], start: impl Fn(Complex<i64>) -> Complex<i64>) {
    // Slices of one known length need no bounds checks, which would keep the loop from being vectorised.
    let im = &mut im[..re.len()];
    for (_, envelope) in &mut terms {
        *envelope = &envelope[..re.len()];
    }
    for n in 0..re.len() {
        let mut sum = start(Complex::new(re[n], im[n]));
        for (coefficient, envelope) in &terms {
            sum.re += times(coefficient.re, envelope[n]);
            sum.im += times(coefficient.im, envelope[n]);
        }
        (re[n], im[n]) = (sum.re, sum.im);
    }
}

/// Casts `exact` into `out`, and marks where it saturated.
pub fn cast(cast: Cast, exact: &[i64], out: &mut [i32], saturated: &mut [i32]) {
    let cast = cast.prepared();
    vectorised(
        #[inline(always)]
        move || {
            for ((&exact, out), saturated) in exact.iter().zip(out).zip(saturated) {
                *out = cast.apply(exact) as i32;
                *saturated |= i32::from(cast.apply(exact) != cast.round(exact));
            }
        },
    );
}

/// `sums += (a · b) << shift`, or the same with the conjugate of `b`.
pub fn multiply_add(sums: &mut Planar<i64>, a: Slices, b: Slices, conjugate: bool, shift: u32) {
    let sign = if conjugate { -1 } else { 1 };
    vectorised(
        #[inline(always)]
        || {
            let operands = a.0.iter().zip(a.1).zip(b.0.iter().zip(b.1));
            for ((re, im), ((&a_re, &a_im), (&b_re, &b_im))) in sums.re.iter_mut().zip(&mut sums.im).zip(operands) {
                *re += (times(a_re, b_re) - times(a_im, b_im * sign)) << shift;
                *im += (times(a_im, b_re) + times(a_re, b_im * sign)) << shift;
            }
        },
    );
}

/// `operation(a, b)` for each pair. It should own what it captures, or that is loaded anew for every element.
#[inline(always)]
pub fn zip_with<A: Copy, B: Copy, R: Copy + Default>(a: &[A], b: &[B], operation: impl Fn(A, B) -> R) -> Vec<R> {
    let mut results = vec![R::default(); a.len()];
    let places = &mut results[..];
    vectorised(
        #[inline(always)]
        move || {
            for ((result, &a), &b) in places.iter_mut().zip(a).zip(b) {
                *result = operation(a, b);
            }
        },
    );
    results
}

#[inline(always)]
pub fn map<A: Copy, R: Copy + Default>(values: &[A], operation: impl Fn(A) -> R) -> Vec<R> {
    zip_with(values, values, move |value, _| operation(value))
}
