//! From gradients to new coefficients: `ζ = W g` by rows, and then `Γ -= μ Wᴴζ` by columns.

use num_complex::Complex;

use super::EngineDatapath;
use crate::arithmetic::Cast;
use crate::engine::formats::{self, Pair, cast_pair, widened};
use crate::engine::layout::Adapted;
use crate::engine::port::Port;
use crate::stages::correction::Word;

/// The exact sum of `products`, times 2 to the `exponent`, through a `cast` that rounds down.
fn summed(products: impl Iterator<Item = Pair>, exponent: u32, cast: Cast) -> Pair {
    let sum: Complex<i128> = products.map(|product| Complex::new(product.re.into(), product.im.into())).sum();
    let most = i128::from(cast.to.max_code());
    let part = |sum: i128| (sum << (exponent + cast.padded()) >> cast.dropped()).clamp(-most - 1, most) as i64;
    Pair::new(part(sum.re), part(sum.im))
}

impl EngineDatapath<'_> {
    fn has_samples(&self, adapted: &Adapted) -> bool {
        adapted.region.is_none_or(|region| self.full_regions[region])
    }

    pub(super) fn whiten(&mut self) {
        let side = self.size(Port::Side);
        let (mut explained, mut agreement, mut active_terms) = (0, 0, 0);
        let (mut kept, mut whitened) = (Vec::new(), Vec::new());
        for (row, adapted) in self.state.whitening.rows.iter().zip(&self.plan.layout.rows) {
            let has_samples = self.has_samples(adapted);
            let (last, was_active) =
                if self.is(Port::Afresh) { (Pair::ZERO, true) } else { self.set().whitened[1 - side][kept.len()] };
            let products = row.mantissas.iter().zip(&self.gradients[adapted.first_column..]).map(|(w, g)| w * g);
            let zeta = summed(products, row.exponent, self.plan.zeta) * i64::from(has_samples);
            let compared = cast_pair(formats::COMPARED, zeta);
            let active = was_active && (!has_samples || compared.norm_sqr() >= self.code(Port::ZetaThreshold));
            explained += compared.norm_sqr();
            agreement += (compared * last.conj()).re;
            active_terms += i64::from(active && has_samples);
            kept.push((compared, active));
            whitened.push(cast_pair(formats::SPREAD, zeta * (1 << row.exponent)) * i64::from(active));
        }
        self.set_mut().whitened[side] = kept;
        self.whitened = whitened;
        self.report([(Port::Explained, explained), (Port::Agreement, agreement), (Port::ActiveTerms, active_terms)]);
    }

    pub(super) fn step(&mut self) {
        if self.is(Port::Keeping) {
            self.set_mut().good = self.set().bank.words.clone();
        }
        let plan = self.plan;
        for (column, adapted) in plan.layout.rows.iter().enumerate() {
            let change = self.change(column);
            for region in adapted.regions(self.correction.regions()) {
                let is_pulled = self.is(Port::Pulling) && self.has_samples(adapted);
                let pull = cast_pair(plan.pull, self.distance(region, adapted.term) * i64::from(is_pulled));
                let word = &mut self.set_mut().bank.words[region][adapted.term];
                let moved = cast_pair(plan.word, widened(*word) - pull - change);
                *word = Word::new(moved.re as i32, moved.im as i32);
            }
        }
    }

    fn change(&self, column: usize) -> Pair {
        let (plan, rows) = (self.plan, &self.state.whitening.rows);
        let share =
            |row: usize| self.whitened[row] * rows[row].mantissas[column - plan.layout.rows[row].first_column].conj();
        let direction = summed(plan.layout.rows_of(column).map(share), 0, plan.direction);
        cast_pair(plan.change, direction * self.code(Port::BlockStep))
    }
}
