//! How large coefficients and gains get, over all inputs.

use std::collections::BTreeMap;

use super::Piecewise;
use crate::Sample;
use crate::envelopes::Shape;

const GRID: u32 = 1024;

fn largest_part(value: Sample) -> f64 {
    value.re.abs().max(value.im.abs())
}

/// The larger part of each free coefficient, as the core stores it.
pub(crate) fn stored_sizes(function: &Piecewise) -> impl Iterator<Item = f64> {
    function.terms.iter().flat_map(|weighted| {
        let scale = 2f64.powi(-weighted.term.shift(function.envelope_limit));
        weighted.coefficients.iter().flatten().map(move |&c| largest_part(c) * scale)
    })
}

/// The largest of those in any of the `sets`.
pub(crate) fn largest_coefficient(sets: &[Piecewise]) -> f64 {
    sets.iter().flat_map(stored_sizes).fold(0.0, f64::max)
}

/// A bound on either part of any gain in any of the `sets`.
pub(crate) fn largest_gain(sets: &[Piecewise]) -> f64 {
    sets.iter().flat_map(largest_gains).fold(0.0, f64::max)
}

/// For each branch, a bound on either part of its gain.
///
/// Terms on one envelope tap cancel each other, so they are summed before the worst magnitude is sought.
/// Different taps can take their worst magnitudes together.
pub(crate) fn largest_gains(function: &Piecewise) -> Vec<f64> {
    let in_region = |terms: &[usize], region: usize| {
        let mut by_tap = BTreeMap::<[i32; 2], Vec<(Shape, Sample)>>::new();
        let mut constant = 0.0;
        for weighted in terms.iter().map(|&term| &function.terms[term]) {
            match (weighted.term.envelope, weighted.in_region(region)) {
                (Some(envelope), Some(c)) => by_tap.entry(envelope.taps()).or_default().push((envelope.shape, c)),
                (None, Some(c)) => constant += largest_part(c),
                (_, None) => {}
            }
        }
        constant + by_tap.values().map(|terms| largest_on_one_tap(terms, function.envelope_limit)).sum::<f64>()
    };
    let over_regions = |terms: &[usize]| (0..function.regions()).map(|r| in_region(terms, r)).fold(0.0, f64::max);
    function.terms_by_phasor().iter().map(|terms| over_regions(terms)).collect()
}

fn largest_on_one_tap(terms: &[(Shape, Sample)], limit: f64) -> f64 {
    let kinds: Vec<_> = terms.iter().map(|(shape, c)| (shape.kind(), c)).collect();
    let at = |point: u32| {
        let magnitude = limit * f64::from(point) / f64::from(GRID);
        largest_part(kinds.iter().map(|(kind, c)| *c * kind.at(magnitude)).sum())
    };
    // The most that the sum can rise between two grid points.
    let slope = |(shape, c): &(Shape, Sample)| c.norm() * f64::from(shape.degree()) * limit.powi(shape.degree() as i32);
    (0..=GRID).map(at).fold(0.0, f64::max) + terms.iter().map(slope).sum::<f64>() / f64::from(2 * GRID)
}
