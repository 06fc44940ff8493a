//! From gradients to new coefficients: `ζ = W g` by rows, and then `Γ -= μ Wᴴζ` by columns.

use super::EngineDatapath;
use crate::engine::formats::{self, Pair, cast_pair, widened};
use crate::engine::port::Port;
use crate::stages::correction::Word;

/// By region, then term: ζ times its row's exponent, or zero where the term is not active.
pub(super) type Whitened = Vec<Vec<Pair>>;

fn cut(product: Pair) -> Pair {
    Pair::new(product.re >> formats::PRODUCT_CUT, product.im >> formats::PRODUCT_CUT)
}

/// `value · 2^exponent`, held short of overflow; the cast that follows saturates far below that.
fn raised(value: Pair, exponent: u32) -> Pair {
    let raise = |part: i64| part.clamp(-1 << 46, 1 << 46) << exponent;
    Pair::new(raise(value.re), raise(value.im))
}

impl EngineDatapath<'_> {
    pub(super) fn whiten(&mut self) {
        let (side, terms) = (self.size(Port::Side), self.correction.terms.len());
        let (mut explained, mut agreement, mut active_terms) = (0, 0, 0);
        let (mut kept, mut whitened) = (Vec::new(), Vec::new());
        for (region, gradient) in self.gradients.iter().enumerate() {
            let is_full = self.full_regions[region];
            for row in &self.state.whitening.rows[region] {
                let (last, was_active) =
                    if self.is(Port::Afresh) { (Pair::ZERO, true) } else { self.set().whitened[1 - side][kept.len()] };
                let products = row.mantissas.iter().zip(gradient).map(|(mantissa, gradient)| cut(gradient * mantissa));
                let zeta = cast_pair(formats::ZETA, raised(products.sum(), row.exponent)) * i64::from(is_full);
                let compared = cast_pair(formats::COMPARED, zeta);
                let active = was_active && (!is_full || compared.norm_sqr() >= self.code(Port::ZetaThreshold));
                explained += compared.norm_sqr();
                agreement += (compared * last.conj()).re;
                active_terms += i64::from(active && is_full);
                kept.push((compared, active));
                whitened.push(cast_pair(formats::SPREAD, raised(zeta, row.exponent)) * i64::from(active));
            }
        }
        self.set_mut().whitened[side] = kept;
        self.whitened = whitened.chunks(terms).map(<[Pair]>::to_vec).collect();
        self.report([(Port::Explained, explained), (Port::Agreement, agreement), (Port::ActiveTerms, active_terms)]);
    }

    pub(super) fn step(&mut self) {
        if self.is(Port::Keeping) {
            self.set_mut().good = self.set().bank.words.clone();
        }
        for region in 0..self.correction.regions() {
            if self.full_regions[region] {
                let moved = (0..self.correction.terms.len()).map(|term| self.moved(region, term)).collect();
                self.set_mut().bank.words[region] = moved;
            }
        }
    }

    fn moved(&self, region: usize, term: usize) -> Word {
        let (plan, rows) = (self.plan, self.state.whitening.rows[region].iter());
        let shares =
            rows.zip(&self.whitened[region]).skip(term).map(|(row, zeta)| cut(zeta * row.mantissas[term].conj()));
        let change = cast_pair(plan.change, cast_pair(plan.direction, shares.sum()) * self.code(Port::BlockStep));
        let pull = cast_pair(plan.pull, self.distance(region, term) * self.code(Port::Pulling));
        let moved = cast_pair(plan.word, widened(self.set().bank.words[region][term]) - pull - change);
        Word::new(moved.re as i32, moved.im as i32)
    }
}
