//! Which candidate to take or drop next: the error that it removes, against what it costs beside the others.

use std::collections::{BTreeMap, HashMap};

use faer::Mat;

use super::candidates::Pool;
use super::stepwise::Stepwise;
use crate::Sample;
use crate::float::{Carrier, Piecewise, WeightedTerm};

/// How often a size is overshot and cut back, in the hope of a better set.
const SHAKES: usize = 3;

/// What is scarce.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scarce {
    /// Complex coefficients over all regions.
    Coefficients,
    /// Hard multipliers in the main path.
    Multipliers,
}

pub(crate) struct Selection<'a> {
    pool: &'a Pool,
    fit: Stepwise<'a>,
    scarce: Scarce,
    tables: bool,
    /// For each candidate, a number for its carrier and one for the stream that the carrier is tapped from.
    carriers: Vec<(usize, usize)>,
    users: Users,
}

/// How many chosen candidates use each thing.
struct Users {
    candidate: Vec<usize>,
    /// By term: with one shared coefficient, and in one region.
    term: Vec<(usize, usize)>,
    carrier: Vec<usize>,
    stream: Vec<usize>,
}

impl<'a> Selection<'a> {
    pub(crate) fn new(pool: &'a Pool, gram: &'a Mat<Sample>, scarce: Scarce, tables: bool) -> Self {
        let mut numbers = HashMap::<Carrier, usize>::new();
        let mut number = |carrier: Carrier| {
            let next = numbers.len();
            *numbers.entry(carrier).or_insert(next)
        };
        let count = pool.candidates.len();
        let carrier = |candidate: usize| &pool.term(candidate).carrier;
        let carriers =
            (0..count).map(|index| (number(carrier(index).clone()), number(carrier(index).anchored().0))).collect();
        let users = Users {
            candidate: vec![0; count],
            term: vec![(0, 0); count],
            carrier: vec![0; numbers.len()],
            stream: vec![0; numbers.len()],
        };
        let mut selection = Self { pool, fit: Stepwise::new(gram), scarce, tables, carriers, users };
        // x(n) is never dropped: without it neither the gain nor the engine's hold on the drive level can be set.
        selection.add(0);
        selection
    }

    /// Grows to `size` coefficients, and tries to improve the set at that size.
    pub(crate) fn settle_at(&mut self, size: usize) {
        self.grow(size);
        for shake in 0..if size <= 128 { SHAKES } else { 1 } {
            let (before, merit) = (self.fit.chosen.clone(), self.merit());
            self.grow(size + (4 << shake).max(size.min(128) / 4));
            self.shrink(size);
            self.grow(size);
            if self.merit() > merit {
                self.restore(&before);
            }
        }
    }

    /// Lower is better. Where multipliers are scarce, a tenth more of them must take a tenth off the error.
    fn merit(&self) -> f64 {
        let multipliers =
            || 6.0 + self.fit.chosen.iter().map(|&candidate| self.shared_multipliers(candidate)).sum::<f64>();
        self.fit.error() * if self.scarce == Scarce::Multipliers { multipliers() } else { 1.0 }
    }

    fn grow(&mut self, size: usize) {
        loop {
            let room = size.saturating_sub(self.coefficients());
            let open = (0..self.pool.candidates.len())
                .filter(|&c| self.users.candidate[c] == 0 && self.added_coefficients(c) <= room);
            let worth = |candidate: usize| self.fit.gain(candidate) / self.price(candidate, 0);
            match open.map(|candidate| (worth(candidate), candidate)).max_by(|a, b| a.0.total_cmp(&b.0)) {
                Some((worth, candidate)) if worth > 0.0 => self.add(candidate),
                _ => return,
            }
        }
    }

    fn shrink(&mut self, size: usize) {
        while self.coefficients() > size {
            let worth = |position: usize| self.fit.loss(position) / self.price(self.fit.chosen[position], 1);
            let droppable = (0..self.fit.chosen.len()).filter(|&position| self.fit.chosen[position] != 0);
            let Some(position) = droppable.min_by(|&a, &b| worth(a).total_cmp(&worth(b))) else { return };
            self.remove(position);
        }
    }

    fn restore(&mut self, chosen: &[usize]) {
        while let Some(position) = self.fit.chosen.iter().position(|candidate| !chosen.contains(candidate)) {
            self.remove(position);
        }
        for &candidate in chosen {
            if self.users.candidate[candidate] == 0 {
                self.add(candidate);
            }
        }
    }

    fn add(&mut self, candidate: usize) {
        self.count(candidate, 1);
        self.fit.add(candidate);
    }

    fn remove(&mut self, position: usize) {
        self.count(self.fit.chosen[position], -1);
        self.fit.remove(position);
    }

    fn count(&mut self, candidate: usize, change: isize) {
        let (users, (carrier, stream), about) =
            (&mut self.users, self.carriers[candidate], self.pool.candidates[candidate]);
        let (shared, regional) = &mut users.term[about.term];
        let term = if about.region.is_some() { regional } else { shared };
        for users in [&mut users.candidate[candidate], term, &mut users.carrier[carrier], &mut users.stream[stream]] {
            *users = users.saturating_add_signed(change);
        }
    }

    /// A term that is both shared and corrected in some region needs a coefficient in each.
    fn stored(&self, (shared, regional): (usize, usize)) -> usize {
        if shared > 0 && regional > 0 { self.pool.function.regions() } else { shared + regional }
    }

    fn coefficients(&self) -> usize {
        self.users.term.iter().map(|&users| self.stored(users)).sum()
    }

    fn added_coefficients(&self, candidate: usize) -> usize {
        let about = self.pool.candidates[candidate];
        let (shared, regional) = self.users.term[about.term];
        let after = if about.region.is_some() { (shared, regional + 1) } else { (shared + 1, regional) };
        self.stored(after) - self.stored((shared, regional))
    }

    /// The multipliers of a candidate's term, its carrier and its stream, each with how many use it.
    fn multipliers(&self, candidate: usize) -> [(f64, usize); 3] {
        let (term, (carrier, stream)) = (self.pool.term(candidate), self.carriers[candidate]);
        let (shared, regional) = self.users.term[self.pool.candidates[candidate].term];
        let factors = f64::from(term.carrier.degree());
        // A product of three often finds its pair already made.
        let products = if factors > 1.0 { 2.0 * factors - 1.0 } else { 0.0 };
        [
            (if term.envelope.is_some() && !self.tables { 2.0 } else { 0.0 }, shared + regional),
            (3.0 * factors.min(1.0), self.users.carrier[carrier]),
            (products + 2.0 * f64::from(term.carrier.slow.is_some()), self.users.stream[stream]),
        ]
    }

    fn shared_multipliers(&self, candidate: usize) -> f64 {
        self.multipliers(candidate).iter().map(|&(multipliers, users)| multipliers / users as f64).sum()
    }

    /// `own` is 1 if the candidate is itself among the users.
    fn price(&self, candidate: usize, own: usize) -> f64 {
        let alone = self.multipliers(candidate).into_iter().filter(|&(_, users)| users == own);
        let multipliers: f64 = alone.map(|(multipliers, _)| multipliers).sum();
        let coefficients = if own == 0 { self.added_coefficients(candidate).max(1) as f64 } else { 1.0 };
        match self.scarce {
            Scarce::Coefficients => coefficients + 0.03 * multipliers,
            Scarce::Multipliers => 0.5 * coefficients + multipliers,
        }
    }

    /// The chosen terms with their fitted coefficients, lowest order first. Edges stay only if a term is split.
    pub(crate) fn function(&self) -> Piecewise {
        let all = &self.pool.function;
        let mut terms = BTreeMap::<(bool, u32, usize), WeightedTerm>::new();
        for (position, &candidate) in self.fit.chosen.iter().enumerate() {
            let (about, term) = (self.pool.candidates[candidate], self.pool.term(candidate));
            let slots = if self.users.term[about.term].1 > 0 { all.regions() } else { 1 };
            let fresh = || WeightedTerm { term: term.clone(), coefficients: vec![None; slots] };
            let weighted = terms.entry((about.term != 0, term.degree(), about.term)).or_insert_with(fresh);
            for slot in about.region.map_or(0..slots, |region| region..region + 1) {
                *weighted.coefficients[slot].get_or_insert(Sample::ZERO) += self.fit.weight(position);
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
