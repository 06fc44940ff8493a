//! The best set within a budget of multipliers and tables.
//!
//! Many terms share a phasor or a table, and none of them alone shows what it is worth. So the budget is overshot,
//! and then whole phasors and tables are dropped.

use std::collections::BTreeMap;

use super::ledger::Spend;
use super::selection::Selection;

/// By how many multipliers and tables the budget is overshot, in turn.
const OVERSHOOTS: [(usize, usize); 4] = [(3, 3), (6, 6), (12, 10), (0, 6)];

/// How much a term must gain to be taken, against the usual.
#[derive(Clone, Copy)]
pub(super) struct LeastGain(f64);

impl LeastGain {
    pub(super) const USUAL: Self = Self(1.0);
    /// For a design that gathers many small gains.
    pub(super) const LOW: Self = Self(0.3);

    /// Even within the budget, a term must take this share off the error.
    fn for_spending(self, Spend { coefficients, multipliers, tables }: Spend) -> f64 {
        self.0 * (0.0007 * coefficients as f64 + 0.0015 * tables as f64 + 0.0007 * multipliers as f64)
    }
}

fn price(spend: Spend) -> f64 {
    0.3 * spend.coefficients.max(1) as f64 + (spend.tables + spend.multipliers) as f64
}

fn fill(selection: &mut Selection, budget: Spend, least_gain: LeastGain) {
    selection.grow(|total, added, gain| {
        let fits = total.coefficients + added.coefficients <= budget.coefficients
            && total.multipliers + added.multipliers <= budget.multipliers
            && total.tables + added.tables <= budget.tables;
        if fits && gain > least_gain.for_spending(added) { gain / price(added) } else { 0.0 }
    });
}

/// Until the total is within `most`, drops the phasor or table that removes the least error for its cost in the
/// `scarce` resource, with all its terms.
fn trim(selection: &mut Selection, most: usize, scarce: fn(Spend) -> usize) {
    while scarce(selection.ledger.total()) > most {
        let (fit, ledger) = (&selection.fit, &selection.ledger);
        let mut users = BTreeMap::<usize, Vec<usize>>::new();
        for &candidate in &fit.chosen {
            let units = ledger.needs(candidate).iter().filter(|&&unit| scarce(ledger.takes(unit)) > 0);
            units.for_each(|&unit| users.entry(unit).or_default().push(candidate));
        }
        let droppable = users.into_values().filter(|group| !group.contains(&Selection::ALWAYS));
        let judged = droppable.map(|group| (fit.joint_loss(&group) / scarce(ledger.saved(&group)) as f64, group));
        let Some((_, group)) = judged.min_by(|a, b| a.0.total_cmp(&b.0)) else { return };
        group.into_iter().for_each(|candidate| selection.remove(candidate));
    }
}

/// Drops the terms that others have made needless, and those beyond `most` coefficients.
fn prune(selection: &mut Selection, most: usize, least_gain: LeastGain) {
    while let Some((worth, candidate)) = selection.weakest(|saved, loss| loss / least_gain.for_spending(saved))
        && (worth < 1.0 || selection.ledger.total().coefficients > most)
    {
        selection.remove(candidate);
    }
}

/// Grows to `budget`, and tries to improve the set within it.
pub(super) fn settle(selection: &mut Selection, budget: Spend, least_gain: LeastGain) {
    let demerit = |selection: &Selection| selection.error().ln() + least_gain.for_spending(selection.ledger.total());
    fill(selection, budget, least_gain);
    for (multipliers, tables) in OVERSHOOTS {
        let (before, earlier_demerit) = (selection.fit.chosen.clone(), demerit(selection));
        let more = |amount: usize, least: usize| amount + least.max(least * amount / 64);
        let roomier = Spend {
            coefficients: more(budget.coefficients, tables),
            multipliers: more(budget.multipliers, multipliers),
            tables: more(budget.tables, tables),
        };
        fill(selection, roomier, least_gain);
        prune(selection, roomier.coefficients, least_gain);
        trim(selection, budget.multipliers, |spend| spend.multipliers);
        trim(selection, budget.tables, |spend| spend.tables);
        prune(selection, budget.coefficients, least_gain);
        fill(selection, budget, least_gain);
        if demerit(selection) > earlier_demerit {
            selection.restore(&before);
        }
    }
}
