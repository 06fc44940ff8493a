//! The inner loops, written so that the compiler can vectorise them. The instruction set is picked at run time.
//!
//! Operands fit 32 bits and sums 64, which is what vector multipliers offer.

use crate::plan::PreparedCast;

/// Complex values with each part in an array of its own.
pub struct Planar {
    pub re: Vec<i32>,
    pub im: Vec<i32>,
}

pub type Slices<'a> = (&'a [i32], &'a [i32]);

#[inline(always)]
pub fn vectorised<R>(work: impl FnOnce() -> R) -> R {
    pulp::Arch::new().dispatch(work)
}

/// `cast(a · b)`, or the same with the conjugate of `b`, after `lead` zeros.
pub fn product(a: Slices, b: Slices, conjugate: bool, cast: PreparedCast, lead: usize, length: usize) -> Planar {
    let (mut product, sign) = (Planar { re: vec![0; length], im: vec![0; length] }, if conjugate { -1 } else { 1 });
    let places = product.re[lead..].iter_mut().zip(&mut product.im[lead..]);
    vectorised(
        #[inline(always)]
        move || {
            for ((re, im), ((&a_re, &a_im), (&b_re, &b_im))) in places.zip(a.0.iter().zip(a.1).zip(b.0.iter().zip(b.1)))
            {
                *re = cast.apply(times(a_re, b_re) - times(a_im, b_im * sign)) as i32;
                *im = cast.apply(times(a_im, b_re) + times(a_re, b_im * sign)) as i32;
            }
        },
    );
    product
}

#[inline(always)]
pub fn times(a: i32, b: i32) -> i64 {
    i64::from(a) * i64::from(b)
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
