//! Crest factor reduction with the core's roundings. Doubles hold every value on the way exactly.

use crate::arithmetic::{Format, PORT, from_code, to_code};
use crate::float::cfr::{CACHED, CfrArithmetic, Reducer};
use crate::stages::cfr::{Cfr, RATIO};
use crate::{Code, Sample};

/// The arithmetic of a core whose samples have this format as they enter and leave the stage.
#[derive(Clone, Copy)]
pub struct CoreArithmetic {
    ignored_bits: u32,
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

/// The stage out of reset.
pub fn reducer(cfr: &Cfr) -> Reducer<CoreArithmetic> {
    let format = cfr.exit.to;
    let arithmetic = CoreArithmetic { ignored_bits: format.shift_into(PORT), outer: grid(format), inner: grid(PORT) };
    Reducer::new(&cfr.design, arithmetic)
}

impl Reducer<CoreArithmetic> {
    /// [`Self::process`], from the codes on the input port to left-justified ones.
    pub fn process_codes(&mut self, input: &[Code]) -> Vec<Code> {
        let ignored = self.arithmetic.ignored_bits;
        let seen = |code: &Code| from_code(Code::new(code.re >> ignored << ignored, code.im >> ignored << ignored));
        let reduce = |piece: &[Code]| self.process(&piece.iter().map(seen).collect::<Vec<_>>());
        input.chunks(CACHED).flat_map(reduce).map(to_code).collect()
    }
}
