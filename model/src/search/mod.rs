//! Choosing few terms from many, so that they imitate a known good drive.
//!
//! The covariance of all candidates is computed once. After that, adding or removing a term costs no pass over the
//! signal, so the search can afford to take choices back.

mod by_coefficients;
mod by_multipliers;
mod candidates;
mod given_terms;
mod gram;
mod ledger;
mod selection;
mod stepwise;

use by_multipliers::LeastGain;
use candidates::Pool;
pub use candidates::terms_to_split;
pub use given_terms::TermEquations;
pub use gram::Example;
use ledger::Spend;
use selection::Selection;

use crate::float::{Channel, Piecewise};
use crate::settings::SlowEnvelope;

/// A first look at all candidates takes this many segments of the signal, and keeps this many coefficients.
const SCREENED_SEGMENTS: usize = 12;
const SCREENED_COEFFICIENTS: usize = 160;
/// A table takes as much of a usual FPGA's RAM as this many multipliers take of its multipliers.
const MULTIPLIERS_PER_TABLE: f64 = 1.4;
/// The smallest design that predistorts.
pub const FEWEST_MULTIPLIERS: usize = 9;

/// What terms are chosen for.
pub struct Search<'a> {
    /// What they should imitate. With several drives, the mean error counts, and a function has the first's coefficients.
    pub examples: &'a [Example<'a>],
    /// Errors count most in the channels beside this.
    pub channel: &'a Channel,
    /// The peak of the signal.
    pub envelope_limit: f64,
    /// The regions among which a term may be split.
    pub edges: &'a [f64],
    /// The slow envelopes that terms may use.
    pub slow: &'a [SlowEnvelope],
    /// The penalty on squared coefficients, with that peak at 1.
    pub ridge: f64,
    /// The power of an error that no term can remove. It makes small gains not worth their logic.
    pub floor: f64,
}

impl Search<'_> {
    /// Hands `visit` the best function found at each size up to `most` coefficients, until it returns false.
    ///
    /// With `tables`, terms on a phasor that is already there need no multiplier of their own.
    pub fn by_coefficients(&self, most: usize, tables: bool, mut visit: impl FnMut(Piecewise) -> bool) {
        let pool = Pool::new(self.envelope_limit, self.edges, self.slow);
        let gram = self.gram(&pool, usize::MAX);
        let (mut selection, mut size) = (Selection::new(&pool, &gram, tables, self.floor), 1);
        loop {
            by_coefficients::settle(&mut selection, size);
            if !visit(selection.function()) || size == most {
                return;
            }
            size = (size + 1 + size / 16).min(most);
        }
    }

    /// The same for budgets up to `most_multipliers`, from the smallest again for each choice of `tables`.
    ///
    /// With `doubles_tables`, it returns one more function: the last one with tables, given room for twice as many.
    pub fn by_multipliers(
        &self,
        most_coefficients: usize,
        most_multipliers: usize,
        tables: &[bool],
        doubles_tables: bool,
        mut visit: impl FnMut(Piecewise) -> bool,
    ) -> Option<Piecewise> {
        let pool = self.screened_pool();
        let (gram, mut doubled) = (self.gram(&pool, usize::MAX), None);
        for &has_tables in tables {
            // Rounding errors grow with each change, so each budget has a fit of its own.
            let settled = |chosen: &[usize], budget: Spend, least_gain: LeastGain| {
                let mut selection = Selection::new(&pool, &gram, has_tables, self.floor);
                if !chosen.is_empty() {
                    selection.restore(chosen);
                }
                by_multipliers::settle(&mut selection, budget, least_gain);
                selection
            };
            let (mut multipliers, mut chosen) = (FEWEST_MULTIPLIERS, Vec::new());
            visit(Selection::new(&pool, &gram, has_tables, self.floor).function());
            while multipliers <= most_multipliers {
                let tables = (multipliers as f64 / MULTIPLIERS_PER_TABLE) as usize;
                let budget = Spend { coefficients: most_coefficients, multipliers, tables };
                let selection = settled(&chosen, budget, LeastGain::USUAL);
                if !visit(selection.function()) {
                    break;
                }
                let is_exhausted = 2 * selection.ledger.total().multipliers < multipliers;
                chosen = selection.fit.chosen;
                if is_exhausted || multipliers == most_multipliers {
                    if has_tables && doubles_tables {
                        doubled =
                            Some(settled(&chosen, Spend { tables: 2 * tables, ..budget }, LeastGain::LOW).function());
                    }
                    break;
                }
                multipliers = (multipliers + (multipliers / 7).max(3)).min(most_multipliers);
            }
        }
        doubled
    }

    /// The candidates that a first look finds useful, and many more on the best of their phasors.
    fn screened_pool(&self) -> Pool {
        let pool = Pool::new(self.envelope_limit, self.edges, self.slow);
        let gram = self.gram(&pool, SCREENED_SEGMENTS);
        let mut selection = Selection::new(&pool, &gram, true, self.floor);
        let mut useful = Vec::new();
        for multipliers in [18, 33, 60, 80] {
            let budget = Spend { coefficients: multipliers, multipliers, tables: multipliers };
            by_multipliers::settle(&mut selection, budget, LeastGain::USUAL);
            useful.extend(&selection.fit.chosen);
        }
        by_coefficients::grow(&mut selection, SCREENED_COEFFICIENTS);
        useful.extend(&selection.fit.chosen);
        pool.around(&useful)
    }

    fn gram(&self, pool: &Pool, most_segments: usize) -> faer::Mat<crate::Sample> {
        gram::weighted_gram(pool, self.examples, self.channel, self.ridge, most_segments)
    }
}
