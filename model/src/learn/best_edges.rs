//! `regions.method: auto`: the edges with which a basis does best on samples that it was not fitted to.

use std::ops::RangeInclusive;

use faer::linalg::solvers::Solve;
use faer::{Mat, Side};
use rayon::prelude::*;

use super::MARGIN;
use crate::Sample;
use crate::float::signal::power_ratio;
use crate::float::{Piecewise, Regressors, Term, gram_of_rows};

/// Edges lie between this many equal steps of the magnitude.
const STEPS: usize = 32;
/// One more region must take this much off the error.
const WORTHWHILE_DB: f64 = 0.5;
/// To save time, only this many terms of the lowest orders are fitted, to this many samples.
const MOST_TERMS: usize = 140;
const MOST_SAMPLES: usize = 1 << 16;
/// Every fourth run of this many samples is set aside.
const RUN: usize = 256;
const RIDGE: f64 = 1e-8;

/// What edges are sought for.
pub struct EdgeSearch<'a> {
    /// What each region holds.
    pub terms: &'a [Term],
    /// The peak of the signal.
    pub envelope_limit: f64,
    /// How many regions there may be.
    pub regions: RangeInclusive<usize>,
    /// Each must hold this many samples.
    pub fewest: usize,
}

/// The samples below some step.
#[derive(Clone)]
struct Below {
    count: usize,
    /// Of the fitted samples and of those set aside. The last row is the wanted correction.
    grams: [Mat<Sample>; 2],
}

impl EdgeSearch<'_> {
    /// The edges for turning `input` into `drive`.
    pub fn run(&self, input: &[Sample], drive: &[Sample]) -> Vec<f64> {
        let edge = |step: usize| self.envelope_limit * step as f64 / STEPS as f64;
        let mut terms = self.terms.to_vec();
        terms.sort_by_key(Term::degree);
        terms.truncate(MOST_TERMS);
        let function = Piecewise::identity(terms, (1..STEPS).map(edge).collect(), self.envelope_limit);
        let below = sums_below(&function, &input[..input.len().min(MOST_SAMPLES)], drive);
        let up_to = |end: usize| (0..end).map(|start| self.error(&function, &below[start], &below[end])).collect();
        let errors: Vec<Vec<f64>> = (0..STEPS + 1).into_par_iter().with_max_len(1).map(up_to).collect();

        // For each step: the lowest error of the samples below it, and the first step of each region that gives that.
        let mut best: Vec<(f64, Vec<usize>)> = vec![(f64::INFINITY, Vec::new()); STEPS + 1];
        best[0].0 = 0.0;
        let mut chosen = (f64::INFINITY, vec![0]);
        for regions in 1..=*self.regions.end() {
            let with_one_more = |errors: &Vec<f64>| {
                let ways = errors.iter().zip(&best).zip(0..).map(|((last, earlier), start)| (last + earlier.0, start));
                let (error, start) = ways.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((f64::INFINITY, 0));
                (error, [&best[start].1[..], &[start]].concat())
            };
            best = errors.iter().map(with_one_more).collect();
            let demerit = best[STEPS].0 * power_ratio(WORTHWHILE_DB * regions as f64);
            if self.regions.contains(&regions) && demerit < chosen.0 {
                chosen = (demerit, best[STEPS].1.clone());
            }
        }
        chosen.1[1..].iter().copied().map(edge).collect()
    }

    /// The error that one region between these two steps leaves in the samples that were set aside.
    fn error(&self, function: &Piecewise, low: &Below, high: &Below) -> f64 {
        let terms = function.terms.len();
        if high.count - low.count < self.fewest {
            return f64::INFINITY;
        }
        let [mut fitted, aside] = [0, 1].map(|part| &high.grams[part] - &low.grams[part]);
        for (index, weighted) in function.terms.iter().enumerate() {
            let size = weighted.term.peak_power(self.envelope_limit);
            fitted[(index, index)] += RIDGE * size * (high.count - low.count) as f64;
        }
        let Ok(factor) = fitted.submatrix(0, 0, terms, terms).llt(Side::Lower) else { return f64::INFINITY };
        let weights = factor.solve(fitted.row(terms).subcols(0, terms).adjoint().to_owned());
        let weight = |index: usize| if index < terms { weights[index] } else { -Sample::ONE };
        let share = |(row, column): (usize, usize)| {
            (weight(row).conj() * aside[(row, column)] * weight(column)).re * if row == column { 1.0 } else { 2.0 }
        };
        (0..=terms).flat_map(|column| (column..=terms).map(move |row| (row, column))).map(share).sum()
    }
}

/// For each edge of `function`, and for both ends.
fn sums_below(function: &Piecewise, input: &[Sample], drive: &[Sample]) -> Vec<Below> {
    let (regressors, terms) = (Regressors::new(function, input), function.terms.len());
    let value =
        |column: usize, n: usize| if column < terms { regressors.value(column, n) } else { drive[n] - input[n] };
    let mut rows = vec![[Vec::new(), Vec::new()]; STEPS];
    for n in MARGIN..input.len().saturating_sub(MARGIN) {
        rows[usize::from(regressors.regions()[n])][usize::from(n / RUN % 4 == 3)].push(n);
    }
    let mut below = vec![Below { count: 0, grams: [0, 1].map(|_| Mat::zeros(terms + 1, terms + 1)) }];
    for (step, rows) in rows.iter().enumerate() {
        let grams = [0, 1].map(|part| &below[step].grams[part] + gram_of_rows(terms + 1, &rows[part], value));
        below.push(Below { count: below[step].count + rows[0].len() + rows[1].len(), grams });
    }
    below
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::float::{Envelope, Phasor};

    #[test]
    fn it_finds_each_step_of_a_curve_and_splits_no_smooth_one() {
        let input: Vec<Sample> =
            (0..20_000).map(|n| Sample::from_polar((f64::from(n) * 0.618_034).fract(), n.into())).collect();
        let terms = [0, 2].map(|power| Term::new(Phasor::sample(0), Envelope::power(0, power)));
        let edges = |steps: &[f64]| {
            let drive = |(n, x): (usize, &Sample)| {
                let passed = steps.iter().filter(|&&at| x.norm() >= at).count() as f64;
                x * (1.0 + 0.2 * x.norm_sqr() + 0.05 * passed) + 1e-3 * Sample::cis((n * n) as f64)
            };
            let search = EdgeSearch { terms: &terms, envelope_limit: 1.0, regions: 1..=5, fewest: 200 };
            search.run(&input, &input.iter().enumerate().map(drive).collect::<Vec<_>>())
        };
        assert_eq!((edges(&[]), edges(&[0.25, 0.6875])), (vec![], vec![0.25, 0.6875]));
    }
}
