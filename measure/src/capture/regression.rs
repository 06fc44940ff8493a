//! Which of several possible causes an error really needs.

use std::ops::Range;

use faer::linalg::solvers::DenseSolveCore;
use faer::{Col, Mat, Side};
use pwdpd_model::Sample;

/// The scatter of each weight is found from this many parts of the capture. Errors that are coloured, or that come
/// with the peaks, then count for what they are.
const PARTS: usize = 64;
/// A cause is needed if its weights lie this many standard deviations from zero.
const DEVIATIONS: f64 = 5.0;
/// A share of each column's energy. It keeps causes that look alike from getting huge weights.
const RIDGE: f64 = 1e-9;

/// The normal equations of an error against the real weights of some causes.
pub(super) struct Regression {
    /// For each cause, its columns.
    columns: Vec<Range<usize>>,
    gram: Mat<f64>,
    correlation: Col<f64>,
    /// A column for each part: its correlations with what all causes together leave.
    scatter: Mat<f64>,
}

/// What one cause comes to, beside some others.
pub(super) struct Weighed {
    pub weights: Vec<f64>,
    /// That of the error that it makes.
    pub energy: f64,
    pub is_needed: bool,
}

fn inverse(mut matrix: Mat<f64>) -> Mat<f64> {
    for index in 0..matrix.nrows() {
        matrix[(index, index)] = matrix[(index, index)] * (1.0 + RIDGE) + 1e-300;
    }
    matrix.llt(Side::Lower).map_or_else(|_| Mat::zeros(matrix.nrows(), matrix.nrows()), |factor| factor.inverse())
}

impl Regression {
    /// `matrix` has the columns of each cause in turn, so many as `counts` says, and then the error.
    pub(super) fn new(matrix: &Mat<Sample>, counts: impl Iterator<Item = usize>) -> Self {
        let size = matrix.ncols() - 1;
        let real = Mat::from_fn(2 * matrix.nrows(), size + 1, |row, column| {
            let value = matrix[(row / 2, column)];
            if row % 2 == 0 { value.re } else { value.im }
        });
        let (shapes, error) = (real.subcols(0, size), real.col(size));
        let (gram, correlation) = (shapes.transpose() * shapes, shapes.transpose() * error);
        let left = error - shapes * (inverse(gram.clone()) * &correlation);
        let rows = real.nrows() / PARTS;
        let scatter = Mat::from_fn(size, PARTS, |column, part| {
            shapes.col(column).subrows(part * rows, rows).transpose() * left.subrows(part * rows, rows)
        });
        let ends = counts.scan(0, |end, count| {
            *end += count;
            Some(*end - count..*end)
        });
        Self { columns: ends.collect(), gram, correlation, scatter }
    }

    /// `cause` in a fit of all the causes `among`, of which it is one.
    pub(super) fn weigh(&self, cause: usize, among: &[usize]) -> Weighed {
        let others = among.iter().filter(|&&other| other != cause);
        let columns: Vec<usize> = [&cause].into_iter().chain(others).flat_map(|&at| self.columns[at].clone()).collect();
        let (size, own) = (columns.len(), self.columns[cause].len());
        let gram = Mat::from_fn(size, size, |row, column| self.gram[(columns[row], columns[column])]);
        let solver = inverse(gram.clone());
        let weights = solver.subrows(0, own) * Col::from_fn(size, |row| self.correlation[columns[row]]);
        let moves = solver.subrows(0, own) * Mat::from_fn(size, PARTS, |row, part| self.scatter[(columns[row], part)]);
        let squared_deviations = weights.transpose() * (inverse(&moves * moves.transpose()) * &weights);
        Weighed {
            energy: weights.transpose() * (gram.submatrix(0, 0, own, own) * &weights),
            is_needed: squared_deviations > DEVIATIONS * DEVIATIONS + 2.0 * (own - 1) as f64,
            weights: weights.iter().copied().collect(),
        }
    }
}
