//! The output limiter, on codes.

use num_complex::Complex;
use rayon::prelude::*;

use super::Limiter;
use crate::Code;
use crate::arithmetic::PORT;
use crate::arithmetic::simd::{Exact, TILE, vectorised};
use crate::stages::{FastStep, Flow};

/// So many samples are looked at one by one if any of them is too large.
const GROUP: usize = 64;

impl FastStep for Limiter {
    fn process(&mut self, flow: &mut Flow) {
        (flow.codes, flow.excess) = (vec![Code::ZERO; flow.wide.len()], vec![Code::ZERO; flow.wide.len()]);
        let entering = flow.wide.par_chunks(TILE).zip(flow.gain_saturated.par_chunks_mut(TILE));
        let leaving = flow.codes.par_chunks_mut(TILE).zip(flow.excess.par_chunks_mut(TILE));
        let tile = |((input, saturated), (output, excess))| {
            vectorised(
                #[inline(always)]
                || limit_tile(self, input, saturated, output, excess),
            )
        };
        flow.saturated = entering.zip(leaving).map(tile).sum();
    }
}

/// Returns how many samples were limited or had a gain saturate.
#[inline(always)]
fn limit_tile(
    limiter: &Limiter,
    input: &[Complex<i64>],
    saturated: &mut [bool],
    output: &mut [Code],
    excess: &mut [Code],
) -> u64 {
    let (exit, port_shift) = (limiter.exit.prepared(), limiter.exit.to.shift_into(PORT));
    let (most, fraction, least_power) = (limiter.sum.max_code(), limiter.sum.fraction, limiter.limit.pow(2));
    for (group, (sums, codes)) in input.chunks(GROUP).zip(output.chunks_mut(GROUP)).enumerate() {
        // Most samples pass as they are, so that is worked out for all, in vectors.
        let mut powers = [0; GROUP];
        for ((sum, code), power) in sums.iter().zip(codes.iter_mut()).zip(&mut powers) {
            let (re, im) = (sum.re.min(most).max(-most), sum.im.min(most).max(-most));
            code.re = (exit.apply(re << fraction) << port_shift) as i16;
            code.im = (exit.apply(im << fraction) << port_shift) as i16;
            *power = 0i64.plus_product(re, re).plus_product(im, im);
        }
        if powers.iter().fold(0, |highest, &power| power.max(highest)) < least_power {
            continue;
        }
        for n in (0..sums.len()).filter(|&n| powers[n] >= least_power) {
            let (scaled, cut_off) = limit(limiter, sums[n]);
            codes[n] = Code::new((scaled.re << port_shift) as i16, (scaled.im << port_shift) as i16);
            excess[group * GROUP + n] = Code::new(cut_off.re as i16, cut_off.im as i16);
            saturated[group * GROUP + n] = true;
        }
    }
    saturated.iter().filter(|&&is| is).count() as u64
}

/// Scales down a `sample` that is too large. Also gives what was cut off.
fn limit(limiter: &Limiter, sample: Complex<i64>) -> (Complex<i64>, Complex<i64>) {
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
