//! A predistorter's sets of coefficients, the conditions that take them, and the core that they are for.

use serde::{Deserialize, Serialize};

use super::{Predistorter, Stored};
use crate::Error;
use crate::check::{check_condition_names, check_range};
use crate::float::Piecewise;
use crate::stages::correction::{Bank, Word};
use crate::structure::Coefficients;

/// A beam, a temperature or a unit that a predistorter was learned for.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ConditionSet {
    /// As the design named it.
    pub name: String,
    /// The set of coefficients that it takes, counted from 0.
    pub set: usize,
}

impl Predistorter {
    /// Those that it was learned for. Empty if its design had none.
    pub fn conditions(&self) -> &[ConditionSet] {
        &self.0.conditions
    }

    /// How many sets of coefficients it has of its own. They repeat in any further sets that its core stores.
    pub fn learned_sets(&self) -> usize {
        self.0.later_sets.len() + 1
    }

    /// The same with just this set of its core, counted from 0. [`Self::apply`] and the like use set 0.
    pub fn in_set(&self, set: usize) -> Result<Self, Error> {
        let sets = self.0.hardware.coefficient_sets;
        let coefficients = self.sets().into_iter().nth(set).ok_or_else(|| {
            Error::setting("hardware.coefficient_sets", format!("it is {sets}, so there is no set {set}"))
        })?;
        Ok(self.clone().with_one_set(&coefficients))
    }
}

#[cfg_attr(doc, doc(hidden))]
impl Predistorter {
    /// What each set of its core powers up with.
    pub fn sets(&self) -> Vec<Coefficients> {
        let learned = std::iter::once(self.coefficients()).chain(self.0.later_sets.iter().cloned());
        learned.cycle().take(self.0.hardware.coefficient_sets).collect()
    }

    /// The same as its core holds them.
    pub fn banks(&self) -> Vec<Bank> {
        let plan = self.plan();
        self.sets().iter().map(|set| plan.correction().bank(set)).collect()
    }

    /// The `DESIGN` of the core that these coefficients are for, if that was generated from another predistorter.
    pub fn inherited_design(&self) -> Option<u32> {
        self.0.inherited_design
    }

    /// Marks it as new coefficients for the core with this `DESIGN`, which has its structure.
    pub fn for_design(self, design: u32) -> Self {
        Self(Stored { inherited_design: Some(design), ..self.0 })
    }

    /// The same with these in place of its own.
    pub fn with_conditions(self, conditions: Vec<ConditionSet>) -> Result<Self, Error> {
        Stored { conditions, ..self.0 }.try_into()
    }

    /// The same structure with other coefficients, one for each set of its core.
    pub fn with_sets(self, sets: &[Coefficients]) -> Result<Self, Error> {
        let later_sets = if sets.iter().all(|set| *set == sets[0]) { Vec::new() } else { sets[1..].to_vec() };
        Stored { function: sets[0].put_into(self.0.function), later_sets, ..self.0 }.try_into()
    }

    /// The same structure with these coefficients in every set, and so with no conditions.
    pub fn with_one_set(self, coefficients: &Coefficients) -> Self {
        let function = coefficients.put_into(self.0.function);
        Self(Stored { function, later_sets: Vec::new(), conditions: Vec::new(), ..self.0 })
    }

    /// The same with the words that an engine left in `bank`. Regions no longer share any coefficient.
    pub fn with_bank(self, bank: &Bank) -> Self {
        let coefficients = self.coefficients_in(bank);
        self.with_one_set(&coefficients)
    }

    /// With the edges and the words that were saved from its core, and checked to give exactly those.
    pub fn with_saved_banks(mut self, banks: &[Bank]) -> Result<Self, Error> {
        let plan = self.plan();
        let sets: Vec<Coefficients> = banks.iter().map(|bank| self.coefficients_in(bank)).collect();
        let correction = plan.correction();
        for ((edge, &code), &learned) in self.0.function.edges.iter_mut().zip(&banks[0].edges).zip(&correction.edges) {
            if code != learned {
                // An edge is rounded up to its code.
                *edge = ((f64::from(code) - 0.5).max(0.0) * correction.streams.power.step()).sqrt();
            }
        }
        let changed = self.with_sets(&sets)?;
        if changed.banks() != banks {
            return Err(Error::setting("function", "no predistorter has these coefficients and edges"));
        }
        Ok(changed)
    }

    fn coefficients_in(&self, bank: &Bank) -> Coefficients {
        let plan = self.plan();
        let of_term = |term: usize| {
            let in_region = |(region, words): (usize, &Vec<Word>)| {
                let is_used = self.0.function.terms[term].in_region(region).is_some() || words[term] != Word::ZERO;
                is_used.then(|| plan.correction().value(term, words[term]))
            };
            bank.words.iter().enumerate().map(in_region).collect()
        };
        Coefficients { by_term: (0..self.0.function.terms.len()).map(of_term).collect() }
    }
}

impl Stored {
    /// Each learned set, with the terms and the regions.
    pub(super) fn functions(&self) -> Vec<Piecewise> {
        let later = self.later_sets.iter().map(|set| set.put_into(self.function.clone()));
        std::iter::once(self.function.clone()).chain(later).collect()
    }

    pub(super) fn check_sets(&self) -> Result<(), Error> {
        let highest = self.conditions.iter().map(|condition| condition.set).fold(self.later_sets.len(), usize::max);
        if highest >= self.hardware.coefficient_sets {
            let problem = format!("this predistorter uses the sets 0 to {highest}, so the core must store them all");
            return Err(Error::setting("hardware.coefficient_sets", problem));
        }
        check_condition_names(self.conditions.iter().map(|condition| condition.name.as_str()))?;
        let terms = self.function.terms.len();
        for set in &self.later_sets {
            check_range("later_sets (the number of terms)", set.by_term.len(), terms..=terms)?;
        }
        self.functions().iter().try_for_each(Piecewise::validate)
    }
}
