//! The output limiter, on codes.

use num_complex::Complex;

use crate::plan::Limiter;

/// `sample`, rounded by `limiter.entry`, after halving and after scaling; the second is an output code.
/// The flag says whether it was scaled down.
pub(super) fn limit(limiter: &Limiter, sample: Complex<i64>) -> (Complex<i64>, Complex<i64>, bool) {
    let significant = |part: i64| 65 - (part ^ (part >> 63)).leading_zeros();
    let halvings = significant(sample.re).max(significant(sample.im)).saturating_sub(limiter.sum.bits);
    let halved = Complex::new(sample.re >> halvings, sample.im >> halvings);
    let power = halved.norm_sqr();
    let too_large = power >= limiter.limit * limiter.limit;
    let one = 1 << limiter.sum.fraction;
    let scale = if too_large { limiter.limit * one / (power.isqrt() + 1) } else { one };
    (halved, Complex::new(limiter.exit.apply(halved.re * scale), limiter.exit.apply(halved.im * scale)), too_large)
}
