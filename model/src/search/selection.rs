//! A set of chosen candidates: how well it fits, and what it costs.

use std::collections::BTreeMap;

use faer::Mat;

use super::candidates::Pool;
use super::ledger::{Ledger, Spend};
use super::stepwise::Stepwise;
use crate::Sample;
use crate::float::{Piecewise, WeightedTerm};

pub(super) struct Selection<'a> {
    pool: &'a Pool,
    pub fit: Stepwise<'a>,
    pub ledger: Ledger<'a>,
    is_chosen: Vec<bool>,
    floor: f64,
}

impl<'a> Selection<'a> {
    /// x(n), which is never dropped: learning and the engine both need it to set the gain.
    pub(super) const ALWAYS: usize = 0;

    pub(super) fn new(pool: &'a Pool, gram: &'a Mat<Sample>, tables: bool, floor: f64) -> Self {
        let is_chosen = vec![false; pool.candidates.len()];
        let mut selection = Self {
            pool,
            fit: Stepwise::new(gram, pool.candidates.len()),
            ledger: Ledger::new(pool, tables),
            is_chosen,
            floor,
        };
        selection.add(Self::ALWAYS);
        selection
    }

    /// With what no term can remove.
    pub(super) fn error(&self) -> f64 {
        self.fit.error() + self.floor
    }

    /// Adds the candidate of the highest worth, until none has any. `worth` gets the total, what a candidate would add
    /// to it, and the share of the error that it would remove.
    pub(super) fn grow(&mut self, worth: impl Fn(Spend, Spend, f64) -> f64) {
        loop {
            let (total, error) = (self.ledger.total(), self.error());
            let open = (0..self.is_chosen.len()).filter(|&candidate| !self.is_chosen[candidate]);
            let judged = open.map(|at| (worth(total, self.ledger.added(at), self.fit.gain(at) / error), at));
            match judged.max_by(|a, b| a.0.total_cmp(&b.0)) {
                Some((worth, candidate)) if worth > 0.0 => self.add(candidate),
                _ => return,
            }
        }
    }

    /// Of the chosen candidate with the lowest worth: that worth, and the candidate. `worth` gets what dropping it
    /// would save, and the share by which the error would rise.
    pub(super) fn weakest(&self, worth: impl Fn(Spend, f64) -> f64) -> Option<(f64, usize)> {
        let droppable = self.fit.chosen.iter().enumerate().filter(|(_, candidate)| **candidate != Self::ALWAYS);
        let judged = |(position, &candidate): (usize, &usize)| {
            (worth(self.ledger.saved(&[candidate]), self.fit.loss(position) / self.error()), candidate)
        };
        droppable.map(judged).min_by(|a, b| a.0.total_cmp(&b.0))
    }

    /// Goes back to this set.
    pub(super) fn restore(&mut self, chosen: &[usize]) {
        for candidate in self.fit.chosen.clone().into_iter().filter(|candidate| !chosen.contains(candidate)) {
            self.remove(candidate);
        }
        for &candidate in chosen {
            if !self.is_chosen[candidate] {
                self.add(candidate);
            }
        }
    }

    fn add(&mut self, candidate: usize) {
        self.is_chosen[candidate] = true;
        self.ledger.count(candidate, 1);
        self.fit.add(candidate);
    }

    pub(super) fn remove(&mut self, candidate: usize) {
        self.is_chosen[candidate] = false;
        self.ledger.count(candidate, -1);
        self.fit.remove(self.fit.position(candidate));
    }

    /// The chosen terms with their fitted coefficients, lowest order first. Edges stay only if a term is split.
    pub(super) fn function(&self) -> Piecewise {
        let all = &self.pool.function;
        let mut terms = BTreeMap::<(bool, u32, usize), WeightedTerm>::new();
        for (position, &candidate) in self.fit.chosen.iter().enumerate() {
            let (about, term) = (self.pool.candidates[candidate], self.pool.term(candidate));
            let slots = if self.ledger.is_split(about.term) { all.regions() } else { 1 };
            let fresh = || WeightedTerm { term: term.clone(), coefficients: vec![None; slots] };
            let weighted = terms.entry((about.term != 0, term.degree(), about.term)).or_insert_with(fresh);
            for slot in about.region.map_or(0..slots, |region| region..region + 1) {
                *weighted.coefficients[slot].get_or_insert(Sample::ZERO) += self.fit.weights(position)[0];
            }
        }
        let split = terms.values().any(|weighted| weighted.coefficients.len() > 1);
        Piecewise {
            envelope_limit: all.envelope_limit,
            edges: if split { all.edges.clone() } else { Vec::new() },
            terms: terms.into_values().collect(),
        }
    }
}
