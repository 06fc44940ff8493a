//! The output limiter, on codes.

use num_complex::Complex;

use crate::stages::limiter::Limiter;

/// Scales down a `sample` that is too large. Also gives what was cut off.
pub(super) fn limit(limiter: &Limiter, sample: Complex<i64>) -> (Complex<i64>, Complex<i64>) {
    let significant = |part: i64| 65 - (part ^ (part >> 63)).leading_zeros();
    let halvings = significant(sample.re).max(significant(sample.im)).saturating_sub(limiter.sum.bits);
    let halved = Complex::new(sample.re >> halvings, sample.im >> halvings);
    let scale = (limiter.limit << limiter.sum.fraction) / (halved.norm_sqr().isqrt() + 1);
    let output = Complex::new(limiter.exit.apply(halved.re * scale), limiter.exit.apply(halved.im * scale));
    let cut_off = |before: i64, after: i64| {
        let common = limiter.excess.from;
        limiter.excess.apply((before << limiter.sum.shift_into(common)) - (after << limiter.exit.to.shift_into(common)))
    };
    (output, Complex::new(cut_off(halved.re, output.re), cut_off(halved.im, output.im)))
}
