//! `AᴴA` for a tall complex matrix. Learning spends most of its time here.

use faer::linalg::matmul::matmul;
use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::{Accum, Mat, MatRef, Par};

use crate::Sample;

/// So many rows are multiplied at a time, which keeps them in the cache.
const ROWS: usize = 512;

/// The sum of `AᴴA` over several matrices with the same columns.
///
/// With `A = R + jI`, the two real products `(R + I)ᵀ(R + I)` and `RᵀI` hold it all. The first is symmetric, so together
/// they take three quarters of the multiplications.
pub struct Gram {
    of_sums: Mat<f64>,
    crossed: Mat<f64>,
}

impl Gram {
    /// Of nothing yet.
    pub fn new(columns: usize) -> Self {
        Self { of_sums: Mat::zeros(columns, columns), crossed: Mat::zeros(columns, columns) }
    }

    /// Of one matrix.
    pub fn of(matrix: &Mat<Sample>) -> Mat<Sample> {
        let mut gram = Self::new(matrix.ncols());
        gram.add(matrix);
        gram.matrix()
    }

    /// Of what `add` adds for each of the `items`. Always in two halves, so that it does not depend on the threads.
    pub fn over<T: Sync>(columns: usize, items: &[T], add: impl Fn(&mut Self, &T) + Sync) -> Mat<Sample> {
        let over = |items: &[T]| {
            let mut gram = Self::new(columns);
            items.iter().for_each(|item| add(&mut gram, item));
            gram
        };
        let (early, late) = items.split_at(items.len() / 2);
        let (mut early, late) = rayon::join(|| over(early), || over(late));
        early.of_sums += late.of_sums;
        early.crossed += late.crossed;
        early.matrix()
    }

    /// Adds that of `matrix`.
    pub fn add(&mut self, matrix: &Mat<Sample>) {
        let rows_at_once = matrix.nrows().div_ceil(matrix.nrows().div_ceil(ROWS).max(1)).max(1);
        let mut parts = [(); 3].map(|()| Vec::with_capacity(rows_at_once * matrix.ncols()));
        for first in (0..matrix.nrows()).step_by(rows_at_once) {
            let rows = first..matrix.nrows().min(first + rows_at_once);
            parts.iter_mut().for_each(Vec::clear);
            for column in (0..matrix.ncols()).map(|column| &matrix.col_as_slice(column)[rows.clone()]) {
                parts[0].extend(column.iter().map(|entry| entry.re));
                parts[1].extend(column.iter().map(|entry| entry.im));
                parts[2].extend(column.iter().map(|entry| entry.re + entry.im));
            }
            let [re, im, sum] =
                parts.each_ref().map(|part| MatRef::from_column_major_slice(part, rows.len(), matrix.ncols()));
            let (lower, full) = (BlockStructure::TriangularLower, BlockStructure::Rectangular);
            triangular::matmul(&mut self.of_sums, lower, Accum::Add, sum.transpose(), full, sum, full, 1.0, Par::Seq);
            matmul(&mut self.crossed, Accum::Add, re.transpose(), im, 1.0, Par::Seq);
        }
    }

    fn matrix(&self) -> Mat<Sample> {
        Mat::from_fn(self.crossed.nrows(), self.crossed.ncols(), |row, column| {
            let (crossed, mirrored) = (self.crossed[(row, column)], self.crossed[(column, row)]);
            Sample::new(self.of_sums[(row.max(column), row.min(column))] - (crossed + mirrored), crossed - mirrored)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_equals_the_complex_product_for_any_number_of_rows() {
        let entry = |row: usize, column: usize| Sample::cis((row * row * (column + 1)) as f64 * 0.37) + 0.2;
        let matrices = [0, 1, ROWS, 2 * ROWS + 7].map(|rows| Mat::from_fn(rows, 5, entry));
        let wanted = matrices.iter().fold(Mat::zeros(5, 5), |sum: Mat<Sample>, matrix| sum + matrix.adjoint() * matrix);
        assert!((Gram::over(5, &matrices, Gram::add) - wanted).norm_max() < 1e-10);
    }
}
