//! The output limiter, on codes.

use num_complex::Complex;

use crate::plan::Limiter;

pub(super) struct Limited {
    pub output: Complex<i64>,
    /// What was cut off, if the sample was scaled down.
    pub excess: Option<Complex<i64>>,
}

/// `sample` has been rounded by `limiter.entry`.
pub(super) fn limit(limiter: &Limiter, sample: Complex<i64>) -> Limited {
    let significant = |part: i64| 65 - (part ^ (part >> 63)).leading_zeros();
    let halvings = significant(sample.re).max(significant(sample.im)).saturating_sub(limiter.sum.bits);
    let halved = Complex::new(sample.re >> halvings, sample.im >> halvings);
    let power = halved.norm_sqr();
    let too_large = power >= limiter.limit * limiter.limit;
    let one = 1 << limiter.sum.fraction;
    let scale = if too_large { limiter.limit * one / (power.isqrt() + 1) } else { one };
    let output = Complex::new(limiter.exit.apply(halved.re * scale), limiter.exit.apply(halved.im * scale));
    let cut_off = |before: i64, after: i64| {
        let common = limiter.excess.from;
        limiter.excess.apply((before << limiter.sum.shift_into(common)) - (after << limiter.exit.to.shift_into(common)))
    };
    let excess = too_large.then(|| Complex::new(cut_off(halved.re, output.re), cut_off(halved.im, output.im)));
    Limited { output, excess }
}
