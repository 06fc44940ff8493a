//! Whole streams of a run of samples, on codes, for the engine.

use std::array::from_fn;

use num_complex::Complex;

use super::operands::{Feed, Operands};
use crate::Code;
use crate::arithmetic::simd::{BATCH, vectorised};
use crate::stages::correction::{Correction, PhasorTap, SlowCodes, Streams, Tap};

/// Index `n` is the `n`-th sample after the correction's history.
pub(crate) struct StreamCodes {
    history: usize,
    phasors: Vec<Vec<Complex<i32>>>,
    envelopes: Vec<Vec<i32>>,
    length: usize,
}

impl StreamCodes {
    /// `input` begins with `correction.history` earlier samples. `slow` is empty, or has an entry for each.
    pub(crate) fn new(correction: &Correction, input: &[Code], slow: &[SlowCodes]) -> Self {
        let (streams, history) = (&correction.streams, correction.history);
        let mut operands = Operands::new(streams);
        let now = |stream: usize| Tap { stream, delay: 0 };
        let phasor_slots: Vec<usize> = (0..streams.phasors.len()).map(|stream| operands.phasor(now(stream))).collect();
        let envelope_slots: Vec<usize> =
            (0..streams.envelopes.len()).map(|stream| operands.envelope(now(stream))).collect();
        let (mut phasors, mut envelopes) =
            (vec![Vec::new(); phasor_slots.len()], vec![Vec::new(); envelope_slots.len()]);

        // The first few products reach before the input, and the last group beyond it. Nothing reads either.
        let padded = [&vec![Code::ZERO; history], input, &[Code::ZERO; BATCH]].concat();
        let slow = [&vec![SlowCodes::default(); history], slow, &[SlowCodes::default(); BATCH]].concat();
        let feed = Feed { codes: &padded, slow: &slow };
        let mut slots = operands.empty_slots();
        for first in (history..history + input.len()).step_by(BATCH) {
            vectorised(
                #[inline(always)]
                || operands.evaluate(feed, &from_fn(|n| (first + n) as u32), &mut slots),
            );
            for (codes, slot) in phasors.iter_mut().zip(phasor_slots.iter().map(|&slot| &slots[slot])) {
                codes.extend((0..BATCH).map(|n| Complex::new(slot.re[n] as i32, slot.im[n] as i32)));
            }
            for (codes, &slot) in envelopes.iter_mut().zip(&envelope_slots) {
                codes.extend(slots[slot].re.map(|code| code as i32));
            }
        }
        Self { history, phasors, envelopes, length: input.len() - history }
    }

    pub(crate) fn phasor(&self, at: PhasorTap, n: usize) -> Complex<i64> {
        let Complex { re, im } = self.phasors[at.tap.stream][self.history - at.tap.delay + n];
        Complex::new(re.into(), if at.conjugate { -im } else { im }.into())
    }

    pub(crate) fn envelope(&self, tap: Tap, n: usize) -> i64 {
        self.envelopes[tap.stream][self.history - tap.delay + n].into()
    }

    pub(crate) fn regions(&self, edges: &[u32], centre: Tap) -> Vec<u32> {
        let input = &self.phasors[Streams::INPUT][self.history - centre.delay..][..self.length];
        regions(input.iter().map(|x| power(x.re, x.im)), edges)
    }
}

#[inline(always)]
pub(super) fn power(re: i32, im: i32) -> u32 {
    (re * re) as u32 + (im * im) as u32
}

/// How many edges lie at or below each power.
#[inline(always)]
pub(super) fn regions(powers: impl ExactSizeIterator<Item = u32> + Clone, edges: &[u32]) -> Vec<u32> {
    let mut regions = vec![0; powers.len()];
    for &edge in edges {
        for (region, power) in regions.iter_mut().zip(powers.clone()) {
            *region += u32::from(power >= edge);
        }
    }
    regions
}
