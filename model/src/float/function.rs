//! Terms, regions and coefficients together: the function that a predistorter or a fitted amplifier computes.

use serde::{Deserialize, Serialize};

use super::Term;
use crate::check::{check_edges, check_range, limits};
use crate::settings::{SlowEnvelope, check_slow};
use crate::{Error, Sample};

/// `y(n) = x(n) + Σ coefficient[region of |x(n)|] · term(n)`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Piecewise {
    /// Envelopes see no magnitude above this, so polynomials are never extrapolated past the training peak.
    pub envelope_limit: f64,
    /// The rising magnitudes between regions. A sample on an edge belongs to the region above.
    pub edges: Vec<f64>,
    /// With their coefficients.
    pub terms: Vec<WeightedTerm>,
}

/// A term and its coefficients.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct WeightedTerm {
    /// The basis function.
    pub term: Term,
    /// One for each region, `None` where the region lacks the term; or a single one that all regions share.
    pub coefficients: Vec<Option<Sample>>,
}

impl WeightedTerm {
    /// Its coefficient there, if the region has the term.
    pub fn in_region(&self, region: usize) -> Option<Sample> {
        self.coefficients[if self.coefficients.len() == 1 { 0 } else { region }]
    }
}

impl Piecewise {
    /// Every term in every region, with all coefficients zero.
    pub fn identity(terms: Vec<Term>, edges: Vec<f64>, envelope_limit: f64) -> Self {
        let coefficients = vec![Some(Sample::ZERO); edges.len() + 1];
        let terms = terms.into_iter().map(|term| WeightedTerm { term, coefficients: coefficients.clone() }).collect();
        Self { envelope_limit, edges, terms }
    }

    /// One more than the edges.
    pub fn regions(&self) -> usize {
        self.edges.len() + 1
    }

    /// The region that a sample's magnitude lies in.
    pub fn region_of(&self, sample: Sample) -> usize {
        self.edges.iter().filter(|&&edge| sample.norm_sqr() >= edge * edge).count()
    }

    /// The free coefficients, term by term and within a term region by region.
    pub fn coefficients(&self) -> impl Iterator<Item = Sample> + '_ {
        self.terms.iter().flat_map(|term| term.coefficients.iter().flatten().copied())
    }

    /// In the order of [`Self::coefficients`].
    pub fn coefficients_mut(&mut self) -> impl Iterator<Item = &mut Sample> {
        self.terms.iter_mut().flat_map(|term| term.coefficients.iter_mut().flatten())
    }

    /// For each region, its terms as (index of the term, index in [`Self::coefficients`]).
    pub(crate) fn members(&self) -> Vec<Vec<(usize, usize)>> {
        let mut members = vec![Vec::new(); self.regions()];
        let mut next = 0;
        for (index, term) in self.terms.iter().enumerate() {
            for (region, _) in term.coefficients.iter().enumerate().filter(|(_, value)| value.is_some()) {
                let shared = term.coefficients.len() == 1;
                let holders = if shared { &mut members[..] } else { &mut members[region..=region] };
                holders.iter_mut().for_each(|holder| holder.push((index, next)));
                next += 1;
            }
        }
        members
    }

    /// Whether `other` differs in the values of its coefficients at most.
    pub fn has_the_terms_of(&self, other: &Self) -> bool {
        let held = |weighted: &WeightedTerm| weighted.coefficients.iter().map(Option::is_some).collect::<Vec<_>>();
        let is_in_other =
            |own: &WeightedTerm| other.terms.iter().any(|at| at.term == own.term && held(at) == held(own));
        self.edges == other.edges && self.terms.len() == other.terms.len() && self.terms.iter().all(is_in_other)
    }

    /// Forgets the terms that no region holds.
    pub fn drop_unused_terms(&mut self) {
        self.terms.retain(|term| term.coefficients.iter().any(Option::is_some));
    }

    /// How many samples the terms see ahead of the current one, and how many behind it.
    pub fn reach(&self) -> (usize, usize) {
        let taps = || self.terms.iter().flat_map(|weighted| weighted.term.taps()).chain([0]);
        (taps().min().unwrap_or(0).unsigned_abs() as usize, taps().max().unwrap_or(0) as usize)
    }

    /// The distinct ones, in the order in which they first appear.
    pub fn slow_envelopes(&self) -> Vec<SlowEnvelope> {
        let mut distinct = Vec::new();
        for envelope in self.terms.iter().filter_map(|weighted| weighted.term.phasor.slow) {
            if !distinct.contains(&envelope) {
                distinct.push(envelope);
            }
        }
        distinct
    }

    /// The indices of the terms on each distinct phasor, in the order in which the phasors first appear.
    pub(crate) fn terms_by_phasor(&self) -> Vec<Vec<usize>> {
        let phasor = |index: usize| &self.terms[index].term.phasor;
        let mut groups: Vec<Vec<usize>> = Vec::new();
        for index in 0..self.terms.len() {
            match groups.iter_mut().find(|group| phasor(group[0]) == phasor(index)) {
                Some(group) => group.push(index),
                None => groups.push(vec![index]),
            }
        }
        groups
    }

    /// Checks a function that was read from a file.
    pub fn validate(&self) -> Result<(), Error> {
        check_range("function.envelope_limit", self.envelope_limit, 1.0 / 64.0..=1.0)?;
        check_edges("function.edges", &self.edges)?;
        check_range("function.edges", self.edges.last().copied().unwrap_or(0.0), 0.0..=1.4)?;
        check_range("function.terms (their number)", self.terms.len(), 1..=limits::TERMS)?;
        check_slow("function.terms (slow)", &self.slow_envelopes())?;
        for (index, WeightedTerm { term, coefficients }) in self.terms.iter().enumerate() {
            let key = |part: &str| format!("function.terms[{index}] ({part})");
            check_range(&key("factors of the phasor"), term.phasor.degree(), 0..=3)?;
            if term.phasor.slow.is_some() && (term.phasor.direct.len(), term.phasor.degree()) != (1, 1) {
                return Err(Error::setting(&key("slow"), "only a phasor of one direct factor can have one"));
            }
            term.taps().try_for_each(|tap| check_range(&key("tap"), tap, -limits::TAP..=limits::TAP))?;
            term.envelope.iter().try_for_each(|envelope| envelope.shape.kind().check(&key, self.envelope_limit))?;
            if ![1, self.regions()].contains(&coefficients.len()) {
                let problem = format!("give one for each of the {} regions, or one for all", self.regions());
                return Err(Error::setting(&key("coefficients"), problem));
            }
            coefficients.iter().flatten().try_for_each(|c| check_range(&key("coefficient"), c.norm(), 0.0..=1e30))?;
        }
        Ok(())
    }
}
