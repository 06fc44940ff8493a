//! Terms, regions and coefficients together: the function that a predistorter or a fitted amplifier computes.

use serde::{Deserialize, Serialize};

use super::{Regressors, Shape, Term};
use crate::settings::{check_range, limits};
use crate::{Error, Sample};

/// `y(n) = x(n) + Σ coefficient[region of |x(n)|] · term(n)`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Piecewise {
    /// Envelopes see no magnitude above this, so polynomials are never extrapolated past the training peak.
    pub envelope_limit: f64,
    /// The rising magnitudes between regions. A sample on an edge belongs to the region above.
    pub edges: Vec<f64>,
    pub terms: Vec<WeightedTerm>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct WeightedTerm {
    pub term: Term,
    /// One for each region, `None` where the region lacks the term; or a single one that all regions share.
    pub coefficients: Vec<Option<Sample>>,
}

impl WeightedTerm {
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

    pub fn regions(&self) -> usize {
        self.edges.len() + 1
    }

    pub fn region_of(&self, sample: Sample) -> usize {
        self.edges.iter().filter(|&&edge| sample.norm_sqr() >= edge * edge).count()
    }

    /// The free coefficients, term by term and within a term region by region.
    pub fn coefficients(&self) -> impl Iterator<Item = Sample> + '_ {
        self.terms.iter().flat_map(|term| term.coefficients.iter().flatten().copied())
    }

    pub fn coefficients_mut(&mut self) -> impl Iterator<Item = &mut Sample> {
        self.terms.iter_mut().flat_map(|term| term.coefficients.iter_mut().flatten())
    }

    /// For each region, its terms as (index of the term, index in [`Self::coefficients`]).
    pub fn members(&self) -> Vec<Vec<(usize, usize)>> {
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

    /// Forgets the terms that no region holds.
    pub fn drop_unused_terms(&mut self) {
        self.terms.retain(|term| term.coefficients.iter().any(Option::is_some));
    }

    /// How many samples the terms see ahead of the current one, and how many behind it.
    pub fn reach(&self) -> (usize, usize) {
        let taps = || self.terms.iter().flat_map(|weighted| weighted.term.taps()).chain([0]);
        (taps().min().unwrap_or(0).unsigned_abs() as usize, taps().max().unwrap_or(0) as usize)
    }

    /// The output, time-aligned with `input`, which is taken as zero beyond its ends.
    pub fn apply(&self, input: &[Sample]) -> Vec<Sample> {
        // In pieces, so that the basis functions of a long signal need not fit in memory.
        const PIECE: usize = 1 << 14;
        let (ahead, behind) = self.reach();
        let mut output = Vec::with_capacity(input.len());
        for start in (0..input.len()).step_by(PIECE) {
            let (first, end) = (start.saturating_sub(behind), (start + PIECE).min(input.len()));
            let piece = &input[first..(end + ahead).min(input.len())];
            output.extend(Regressors::new(self, piece).output(self, start - first..end - first));
        }
        output
    }

    /// Checks a function that was read from a file.
    pub fn validate(&self) -> Result<(), Error> {
        check_range("function.envelope_limit", self.envelope_limit, 1.0 / 64.0..=1.0)?;
        check_edges("function.edges", &self.edges)?;
        check_range("function.edges", self.edges.last().copied().unwrap_or(0.0), 0.0..=1.4)?;
        check_range("function.terms (their number)", self.terms.len(), 1..=limits::TERMS)?;
        for (index, WeightedTerm { term, coefficients }) in self.terms.iter().enumerate() {
            let key = |part: &str| format!("function.terms[{index}] ({part})");
            check_range(&key("factors of the carrier"), term.carrier.degree(), 0..=3)?;
            term.taps().try_for_each(|tap| check_range(&key("tap"), tap, -limits::TAP..=limits::TAP))?;
            match term.envelope.map(|envelope| envelope.shape) {
                Some(Shape::Power(power)) => check_range(&key("power"), power, 1..=limits::ENVELOPE_POWER)?,
                Some(Shape::Knot(at)) => check_range(&key("knot"), at, 0.0..=self.envelope_limit)?,
                None => {}
            }
            if ![1, self.regions()].contains(&coefficients.len()) {
                let problem = format!("give one for each of the {} regions, or one for all", self.regions());
                return Err(Error::setting(&key("coefficients"), problem));
            }
            coefficients.iter().flatten().try_for_each(|c| check_range(&key("coefficient"), c.norm(), 0.0..=1e30))?;
        }
        Ok(())
    }
}

pub(crate) fn check_edges(key: &str, edges: &[f64]) -> Result<(), Error> {
    if edges.len() >= limits::REGIONS {
        return Err(Error::setting(key, format!("use at most {} edges", limits::REGIONS - 1)));
    }
    if !edges.iter().all(|edge| edge.is_finite() && *edge > 0.0) || !edges.is_sorted_by(|a, b| a < b) {
        return Err(Error::setting(key, "edges must be above 0 and rising; leave out 0 and the peak"));
    }
    Ok(())
}
