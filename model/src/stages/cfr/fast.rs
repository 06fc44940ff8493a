//! Crest factor reduction with the core's roundings. Doubles hold every value on the way exactly.

use super::{Cfr, RATIO};
use crate::Sample;
use crate::arithmetic::{Format, PORT, from_code, to_code};
use crate::float::cfr::{CACHED, CfrArithmetic, Reducer};
use crate::stages::{FastStep, Flow};

/// The arithmetic of a core whose samples have this format as they enter and leave the stage.
#[derive(Clone, Copy)]
pub struct CoreArithmetic {
    /// The codes in a full scale, and the highest, of that format and of the port's.
    outer: (f64, f64),
    inner: (f64, f64),
}

fn grid(format: Format) -> (f64, f64) {
    (format.step().recip(), format.max_code() as f64)
}

#[inline]
fn nearest(sample: Sample, (scale, most): (f64, f64)) -> Sample {
    let part = |part: f64| (part * scale).round_ties_even().clamp(-scale, most) / scale;
    Sample::new(part(sample.re), part(sample.im))
}

impl CfrArithmetic for CoreArithmetic {
    #[inline]
    fn ratio(&self, limit: u16, power: f64) -> Option<f64> {
        let (limit, power) = (i64::from(limit), (power * self.inner.0 * self.inner.0) as i64);
        (power >= limit * limit).then(|| RATIO.decode((limit << RATIO.fraction) / (power.isqrt() + 1)))
    }

    #[inline]
    fn rounded(&self, sample: Sample) -> Sample {
        nearest(sample, self.inner)
    }

    #[inline]
    fn delivered(&self, sample: Sample) -> Sample {
        nearest(sample, self.outer)
    }
}

/// The stage with its registers, and the samples that it remembers.
pub type CfrStep = Reducer<CoreArithmetic>;

impl Cfr {
    /// Out of reset.
    pub fn step(&self) -> CfrStep {
        Reducer::new(&self.design, CoreArithmetic { outer: grid(self.exit.to), inner: grid(PORT) })
    }
}

impl FastStep for CfrStep {
    fn process(&mut self, flow: &mut Flow) {
        for piece in flow.codes.chunks_mut(CACHED) {
            let reduced = Reducer::process(self, &piece.iter().copied().map(from_code).collect::<Vec<_>>());
            piece.iter_mut().zip(reduced).for_each(|(code, sample)| *code = to_code(sample));
        }
    }
}
