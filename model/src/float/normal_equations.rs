//! The ridge-regularised covariance of the basis functions, factored once and used many times.

use std::ops::Range;

use faer::linalg::solvers::{DenseSolveCore, Llt, Solve};
use faer::linalg::triangular_solve::{solve_lower_triangular_in_place, solve_upper_triangular_in_place};
use faer::{Col, Mat, Par, Side};

use super::signal::{difference, energy, inner};
use super::{Piecewise, Regressors};
use crate::{Error, Sample};

/// The Cholesky factor of `R + diag(penalties)`.
pub struct Whitener {
    factor: Llt<Sample>,
}

/// The ridge for each free coefficient, scaled so that its effect does not depend on the signal's level.
pub fn penalties(function: &Piecewise, ridge: f64) -> Vec<f64> {
    let mut penalties = Vec::new();
    for weighted in &function.terms {
        let penalty = ridge * weighted.term.peak_power(function.envelope_limit);
        penalties.extend(weighted.coefficients.iter().flatten().map(|_| penalty));
    }
    penalties
}

impl Whitener {
    /// Fails if the penalties leave the matrix singular.
    pub fn new(mut covariance: Mat<Sample>, penalties: &[f64]) -> Result<Self, Error> {
        for (index, penalty) in penalties.iter().enumerate() {
            covariance[(index, index)] = Sample::from(covariance[(index, index)].re + penalty);
        }
        let singular = |_| {
            Error::setting(
                "learning.ridge",
                "the terms are too alike on this signal (the basis is singular); raise this penalty on large coefficients",
            )
        };
        Ok(Self { factor: covariance.llt(Side::Lower).map_err(singular)? })
    }

    /// `R⁻¹ g`.
    pub fn solve(&self, gradient: &[Sample]) -> Vec<Sample> {
        self.factor.solve(Col::from_fn(gradient.len(), |i| gradient[i])).iter().copied().collect()
    }

    /// That of `R⁻¹`: how little each coefficient is held by the signal and the penalties.
    pub(crate) fn inverse_diagonal(&self) -> Vec<f64> {
        self.factor.inverse().diagonal().column_vector().iter().map(|entry| entry.re).collect()
    }

    /// `ζ = L⁻¹ g`: the correlations of the orthogonal functions.
    pub(crate) fn whiten(&self, gradient: &[Sample]) -> Vec<Sample> {
        let mut column = Col::from_fn(gradient.len(), |i| gradient[i]);
        solve_lower_triangular_in_place(self.factor.L(), column.as_mat_mut(), Par::Seq);
        column.iter().copied().collect()
    }

    /// `L⁻ᴴ ζ`: from coefficients of the orthogonal functions to those of the raw ones.
    pub(crate) fn unwhiten(&self, zeta: &[Sample]) -> Vec<Sample> {
        let mut column = Col::from_fn(zeta.len(), |i| zeta[i]);
        solve_upper_triangular_in_place(self.factor.L().adjoint(), column.as_mat_mut(), Par::Seq);
        column.iter().copied().collect()
    }
}

/// The row that extends a Cholesky `factor` by one function, diagonal included.
///
/// `covariance(j)` is the new function's with function `j`, and `covariance(factor.len())` its power.
pub(crate) fn next_cholesky_row(
    factor: &[Vec<Sample>],
    covariance: impl Fn(usize) -> Sample,
    ridge: f64,
) -> Vec<Sample> {
    let mut row: Vec<Sample> = Vec::with_capacity(factor.len() + 1);
    for (j, earlier) in factor.iter().enumerate() {
        row.push((covariance(j) - inner(earlier, &row)) / earlier[j].re);
    }
    let rest = covariance(factor.len()).re - energy(&row);
    row.push((rest.max(0.0) + ridge).sqrt().into());
    row
}

/// Sets the coefficients of `function` so that it maps `input` as closely as it can to `wanted` over `range`.
pub fn fit(
    function: &mut Piecewise,
    input: &[Sample],
    wanted: &[Sample],
    range: Range<usize>,
    penalties: &[f64],
) -> Result<(), Error> {
    let regressors = Regressors::new(function, input);
    let whitener = Whitener::new(regressors.covariance(function, range.clone()), penalties)?;
    let correction = difference(&wanted[range.clone()], &input[range.clone()]);
    let solution = whitener.solve(&regressors.correlate(function, &correction, range.start));
    function.coefficients_mut().zip(solution).for_each(|(coefficient, value)| *coefficient = value);
    Ok(())
}
