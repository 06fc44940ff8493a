//! What candidates need in a core, and share with each other.

use std::collections::HashMap;

use super::candidates::Pool;
use crate::arithmetic::Formats;
use crate::settings::Multiplier;
use crate::stages::correction::Unit;
use crate::stages::limiter::Limiter;

/// Word lengths are not known yet, so candidates are priced at the usual ones, which fit every kind of multiplier.
const FORMATS: Formats = Formats::USUAL;
const BLOCK: Multiplier = Multiplier::M18x18;

/// An amount of each thing that a design can run out of.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Spend {
    /// Complex ones, over all regions.
    pub coefficients: usize,
    /// For each sample per clock, at the starting word lengths.
    pub multipliers: usize,
    /// None in the polynomial datapath.
    pub tables: usize,
}

/// Keeps count of what the chosen candidates use.
pub(super) struct Ledger<'a> {
    pool: &'a Pool,
    /// For each term, the units that it needs, by number.
    needs: Vec<Vec<usize>>,
    /// For each unit: what it takes, and how many chosen candidates use it.
    takes: Vec<Spend>,
    users: Vec<usize>,
    /// For each term: its chosen candidates with one shared coefficient, and in one region.
    holders: Vec<(usize, usize)>,
}

impl<'a> Ledger<'a> {
    pub(super) fn new(pool: &'a Pool, tables: bool) -> Self {
        let (mut numbers, mut takes) = (HashMap::new(), Vec::new());
        let mut number = |unit: Unit| {
            let tables = usize::from(matches!(unit, Unit::Table(..)));
            let spend = Spend { coefficients: 0, multipliers: unit.multipliers(&FORMATS, BLOCK), tables };
            *numbers.entry(unit).or_insert_with(|| {
                takes.push(spend);
                takes.len() - 1
            })
        };
        let terms = pool.function.terms.iter().enumerate();
        let needs: Vec<Vec<usize>> = terms
            .map(|(index, weighted)| {
                let units = Unit::needed_by(index, &weighted.term, tables).into_iter();
                units.filter(|unit| *unit != Unit::INPUT_POWER).map(&mut number).collect()
            })
            .collect();
        Self { pool, users: vec![0; takes.len()], takes, holders: vec![(0, 0); needs.len()], needs }
    }

    pub(super) fn needs(&self, candidate: usize) -> &[usize] {
        &self.needs[self.pool.candidates[candidate].term]
    }

    pub(super) fn takes(&self, unit: usize) -> Spend {
        self.takes[unit]
    }

    /// Whether the term has a coefficient of its own in some region.
    pub(super) fn is_split(&self, term: usize) -> bool {
        self.holders[term].1 > 0
    }

    /// `change` is 1 as the candidate is chosen, and -1 as it is dropped.
    pub(super) fn count(&mut self, candidate: usize, change: isize) {
        let about = self.pool.candidates[candidate];
        let (shared, regional) = &mut self.holders[about.term];
        let holders = if about.region.is_some() { regional } else { shared };
        *holders = holders.saturating_add_signed(change);
        for &unit in &self.needs[about.term] {
            self.users[unit] = self.users[unit].saturating_add_signed(change);
        }
    }

    /// A term that is both shared and corrected in some region needs a coefficient in each.
    fn stored(&self, (shared, regional): (usize, usize)) -> usize {
        if shared > 0 && regional > 0 { self.pool.function.regions() } else { shared + regional }
    }

    fn sum(&self, start: Spend, units: impl Iterator<Item = usize>) -> Spend {
        units.map(|unit| self.takes[unit]).fold(start, |sum, unit| Spend {
            multipliers: sum.multipliers + unit.multipliers,
            tables: sum.tables + unit.tables,
            ..sum
        })
    }

    pub(super) fn total(&self) -> Spend {
        let coefficients = self.holders.iter().map(|&holders| self.stored(holders)).sum();
        let used = (0..self.users.len()).filter(|&unit| self.users[unit] > 0);
        let in_any_core =
            Limiter::multipliers(FORMATS.sum.format(), BLOCK) + Unit::INPUT_POWER.multipliers(&FORMATS, BLOCK);
        self.sum(Spend { coefficients, multipliers: in_any_core, tables: 0 }, used)
    }

    /// What choosing the candidate would add to the total.
    pub(super) fn added(&self, candidate: usize) -> Spend {
        let about = self.pool.candidates[candidate];
        let (shared, regional) = self.holders[about.term];
        let after = if about.region.is_some() { (shared, regional + 1) } else { (shared + 1, regional) };
        let coefficients = self.stored(after) - self.stored((shared, regional));
        let unbuilt = self.needs(candidate).iter().copied().filter(|&unit| self.users[unit] == 0);
        self.sum(Spend { coefficients, ..Spend::default() }, unbuilt)
    }

    /// What dropping these chosen candidates would save.
    pub(super) fn saved(&self, candidates: &[usize]) -> Spend {
        let mut units: Vec<usize> = candidates.iter().flat_map(|&candidate| self.needs(candidate)).copied().collect();
        units.sort_unstable();
        let freed = units.chunk_by(|a, b| a == b).filter(|uses| uses.len() == self.users[uses[0]]).map(|uses| uses[0]);
        self.sum(Spend { coefficients: candidates.len(), ..Spend::default() }, freed)
    }
}
