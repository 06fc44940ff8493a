//! The best set of a given number of coefficients.

use super::ledger::Spend;
use super::selection::Selection;

/// How often extra terms are added and the weakest dropped again, to escape a poor choice.
const SHAKES: usize = 3;
/// Of two terms that do nearly as well, the one with fewer multipliers is taken.
const MULTIPLIER_PRICE: f64 = 0.03;

fn price(spend: Spend) -> f64 {
    spend.coefficients.max(1) as f64 + MULTIPLIER_PRICE * spend.multipliers as f64
}

pub(super) fn grow(selection: &mut Selection, size: usize) {
    selection.grow(
        |total, added, gain| if total.coefficients + added.coefficients <= size { gain / price(added) } else { 0.0 },
    );
}

/// Grows to `size` coefficients, and tries to improve the set at that size.
pub(super) fn settle(selection: &mut Selection, size: usize) {
    grow(selection, size);
    for shake in 0..if size <= 128 { SHAKES } else { 1 } {
        let (before, error) = (selection.fit.chosen.clone(), selection.fit.error());
        grow(selection, size + (4 << shake).max(size.min(128) / 4));
        while selection.ledger.total().coefficients > size
            && let Some((_, candidate)) = selection.weakest(|saved, loss| loss / price(saved))
        {
            selection.remove(candidate);
        }
        grow(selection, size);
        if selection.fit.error() > error {
            selection.restore(&before);
        }
    }
}
