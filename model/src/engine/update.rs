//! From correlations to new coefficients.

use super::correlate::BlockSums;
use super::formats::{self, Pair, cast_pair};
use super::{Engine, Event};
use crate::stages::correction::Word;

fn cut(product: Pair) -> Pair {
    Pair::new(product.re >> formats::PRODUCT_CUT, product.im >> formats::PRODUCT_CUT)
}

/// `value · 2^exponent`, held short of overflow; the cast that follows saturates far below that.
fn raised(value: Pair, exponent: u32) -> Pair {
    let raise = |part: i64| part.clamp(-1 << 46, 1 << 46) << exponent;
    Pair::new(raise(value.re), raise(value.im))
}

fn widened(word: Word) -> Pair {
    Pair::new(word.re.into(), word.im.into())
}

impl Engine<'_> {
    pub(super) fn update(&mut self, words: &mut [Vec<Word>], sums: &BlockSums, gain_error: Pair) {
        self.active_count = 0;
        for (region, words) in words.iter_mut().enumerate() {
            if sums.counts[region] < self.controls.min_samples {
                self.status |= Event::RegionSkipped.mask();
                continue;
            }
            let (steps, active) = self.whitened_steps(region, &self.gradient(region, words, sums));
            for (term, word) in words.iter_mut().enumerate() {
                let share = |row: usize| cut(steps[row] * self.whitening.row(region, row).mantissas[term].conj());
                let mut moved = widened(*word) - cast_pair(self.engine.change, (term..steps.len()).map(share).sum());
                // The gain register takes the gain error out. Left in here too, it would make the drive wander.
                if self.controls.track_gain && self.engine.linear_term == Some(term) && active[term] {
                    moved += cast_pair(self.engine.refund, gain_error * self.step());
                }
                let moved = cast_pair(self.engine.word, moved);
                *word = Word::new(moved.re as i32, moved.im as i32);
            }
            self.active_count += active.iter().filter(|&&active| active).count() as u32;
            self.active[region] = Some(active);
        }
    }

    fn step(&self) -> i64 {
        self.controls.step >> self.backoff
    }

    /// Sums are divided by a power of two, and this makes up the rest of the block length.
    fn block_step(&self) -> i64 {
        (self.step() << self.controls.block_shift()) / self.controls.block_length as i64
    }

    fn gradient(&self, region: usize, words: &[Word], sums: &BlockSums) -> Vec<Pair> {
        let finer = formats::GRADIENT.fraction - 2 * formats::ERROR.fraction;
        let mean = |sum: i64| ((i128::from(sum) << finer) >> self.controls.block_shift()) as i64;
        let gradient = |(sums, &word): (&Vec<Pair>, &Word)| {
            let leak = cast_pair(self.engine.leak, widened(word));
            cast_pair(self.engine.gradient, Pair::new(mean(sums[region].re), mean(sums[region].im)) + leak)
        };
        sums.correlations.iter().zip(words).map(gradient).collect()
    }

    /// `μζ` for each row, times the row's exponent and zero where the term is not active; and which are.
    fn whitened_steps(&self, region: usize, gradient: &[Pair]) -> (Vec<Pair>, Vec<bool>) {
        let threshold_shift = 2 * formats::COMPARED.to.fraction - formats::THRESHOLD.fraction;
        let step = |term: usize| {
            let row = self.whitening.row(region, term);
            let sum = row.mantissas.iter().zip(gradient).map(|(mantissa, gradient)| cut(gradient * mantissa)).sum();
            let zeta = cast_pair(formats::ZETA, raised(sum, row.exponent));
            let stepped = cast_pair(formats::STEPPED, zeta * self.block_step());
            let strong = cast_pair(formats::COMPARED, stepped).norm_sqr() >> threshold_shift
                >= i64::from(self.controls.threshold);
            let active = strong && self.active[region].as_ref().is_none_or(|active| active[term]);
            (if active { cast_pair(formats::SPREAD, raised(stepped, row.exponent)) } else { Pair::ZERO }, active)
        };
        (0..gradient.len()).map(step).unzip()
    }
}
