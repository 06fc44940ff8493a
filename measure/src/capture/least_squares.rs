//! Small least-squares fits.

use faer::linalg::solvers::Solve;
use faer::{Mat, Side};
use pwdpd_model::Sample;
use pwdpd_model::float::Gram;

/// Keeps columns that are nearly alike from getting huge weights. It is a share of each column's energy.
const RIDGE: f64 = 1e-7;

/// The weights that bring the columns of `matrix` closest to `target`; zeros if nothing can be said.
pub(super) fn weights(matrix: &Mat<Sample>, target: &[Sample]) -> Vec<Sample> {
    solve(Gram::of(matrix), matrix.adjoint() * Mat::from_fn(target.len(), 1, |row, _| target[row]))
}

/// The same from the normal equations.
pub(super) fn solve(gram: Mat<Sample>, correlation: Mat<Sample>) -> Vec<Sample> {
    solve_each(gram, correlation).col_as_slice(0).to_vec()
}

/// A column of weights for each column of `correlations`.
pub(super) fn solve_each(mut gram: Mat<Sample>, correlations: Mat<Sample>) -> Mat<Sample> {
    let top = (0..gram.nrows()).map(|index| gram[(index, index)].re).fold(1e-300, f64::max);
    for index in 0..gram.nrows() {
        gram[(index, index)] = (gram[(index, index)].re * (1.0 + RIDGE) + RIDGE * 1e-3 * top).into();
    }
    gram.llt(Side::Lower).map_or(Mat::zeros(gram.ncols(), correlations.ncols()), |factor| factor.solve(correlations))
}
