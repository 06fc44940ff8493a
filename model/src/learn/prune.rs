//! Algorithm 2's first step: the first block picks the predistortion set.

use crate::Sample;
use crate::float::signal::{mean_power, power_ratio};
use crate::float::{Piecewise, Regressors, Term, next_cholesky_row, penalties};

/// Removes each coefficient whose orthogonal function explains less of `error` than `threshold_db`, relative to the
/// mean power of the input. `error` belongs to the samples from `start` on.
///
/// Terms are taken in order, and each is made orthogonal to those kept before it, not to all. So the raw functions that
/// remain span the same space as the orthogonal ones that were kept, and dropping one really frees its multipliers.
/// `x(n)` is always kept, since the others need it to leave the gain alone.
pub fn prune(
    function: &mut Piecewise,
    input: &[Sample],
    error: &[Sample],
    start: usize,
    ridge: f64,
    threshold_db: f64,
) {
    let regressors = Regressors::new(function, input);
    let covariance = regressors.covariance(function, start..start + error.len());
    let correlation = regressors.correlate(function, error, start);
    let penalties = penalties(function, ridge);
    let threshold = power_ratio(threshold_db) * mean_power(&input[start..][..error.len()]);

    let (mut kept, mut factor, mut zetas) = (Vec::<usize>::new(), Vec::new(), Vec::<Sample>::new());
    let mut index = 0;
    for weighted in &mut function.terms {
        for coefficient in weighted.coefficients.iter_mut().filter(|coefficient| coefficient.is_some()) {
            let with_kept = |j: usize| covariance[(index, *kept.get(j).unwrap_or(&index))];
            let row = next_cholesky_row(&factor, with_kept, penalties[index]);
            let explained: Sample = row.iter().zip(&zetas).map(|(weight, zeta)| weight * zeta).sum();
            let zeta = (correlation[index] - explained) / row[kept.len()];
            if zeta.norm_sqr() >= threshold || weighted.term == Term::linear(0) {
                kept.push(index);
                factor.push(row);
                zetas.push(zeta);
            } else {
                *coefficient = None;
            }
            index += 1;
        }
    }
    function.drop_unused_terms();
}
