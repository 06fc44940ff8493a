//! Least squares on a subset of columns that can grow and shrink by one at a time.

use faer::Mat;

use crate::Sample;

/// The first columns of the Gram matrix are candidates, and the others are targets. Errors are means over the targets.
pub(crate) struct Stepwise<'a> {
    gram: &'a Mat<Sample>,
    candidates: usize,
    pub chosen: Vec<usize>,
    /// The inverse of the chosen columns' Gram matrix.
    inverse: Vec<Vec<Sample>>,
    /// Row `m` holds the weight of chosen column `m` in the fit of every column.
    fits: Vec<Vec<Sample>>,
    /// Of what the chosen columns leave of each column: its power, and its correlation with each target.
    power: Vec<f64>,
    correlations: Vec<Vec<Sample>>,
}

fn subtract(from: &mut [Sample], factor: Sample, row: &[Sample]) {
    from.iter_mut().zip(row).for_each(|(value, other)| *value -= factor * other);
}

impl<'a> Stepwise<'a> {
    pub(crate) fn new(gram: &'a Mat<Sample>, candidates: usize) -> Self {
        let power = (0..gram.nrows()).map(|index| gram[(index, index)].re).collect();
        let correlations = (candidates..gram.ncols()).map(|target| gram.col_as_slice(target).to_vec()).collect();
        Self { gram, candidates, chosen: Vec::new(), inverse: Vec::new(), fits: Vec::new(), power, correlations }
    }

    fn mean(&self, for_each_target: impl Iterator<Item = f64>) -> f64 {
        for_each_target.sum::<f64>() / self.correlations.len() as f64
    }

    pub(crate) fn error(&self) -> f64 {
        self.mean(self.power[self.candidates..].iter().copied())
    }

    /// The fitted weight of `chosen[position]` in each target.
    pub(crate) fn weights(&self, position: usize) -> &[Sample] {
        &self.fits[position][self.candidates..]
    }

    /// How much the error would fall with `column`. Zero if what is left of it is rounding noise.
    pub(crate) fn gain(&self, column: usize) -> f64 {
        let power = self.power[column];
        let explained = self.mean(self.correlations.iter().map(|correlation| correlation[column].norm_sqr()));
        if power > 1e-12 * self.gram[(column, column)].re { explained / power } else { 0.0 }
    }

    /// How much it would rise without `chosen[position]`.
    pub(crate) fn loss(&self, position: usize) -> f64 {
        self.mean(self.weights(position).iter().map(Sample::norm_sqr)) / self.inverse[position][position].re
    }

    pub(crate) fn position(&self, column: usize) -> usize {
        self.chosen.iter().position(|&other| other == column).expect("the column is chosen")
    }

    /// How much it would rise without all of these chosen `columns`.
    pub(crate) fn joint_loss(&self, columns: &[usize]) -> f64 {
        let positions: Vec<usize> = columns.iter().map(|&column| self.position(column)).collect();
        let row = |&at: &usize| {
            positions.iter().map(|&other| &self.inverse[at][other]).chain(self.weights(at)).copied().collect()
        };
        let (mut rows, mut loss): (Vec<Vec<Sample>>, f64) = (positions.iter().map(row).collect(), 0.0);
        while let Some(last) = rows.pop() {
            let (index, power) = (rows.len(), last[rows.len()].re.recip());
            loss += self.mean(last[columns.len()..].iter().map(Sample::norm_sqr)) * power;
            for row in &mut rows {
                let share = row[index] * power;
                subtract(row, share, &last);
            }
        }
        loss
    }

    pub(crate) fn add(&mut self, column: usize) {
        let mut row: Vec<Sample> = self.gram.col_as_slice(column).iter().map(Sample::conj).collect();
        for (&other, fit) in self.chosen.iter().zip(&self.fits) {
            subtract(&mut row, self.gram[(column, other)], fit);
        }
        let power = row[column].re;
        row.iter_mut().for_each(|value| *value /= power);
        self.account_for(&row, -power);

        let shares: Vec<Sample> = self.fits.iter().map(|fit| fit[column]).collect();
        let mut last: Vec<Sample> = shares.iter().map(|share| -share.conj() / power).collect();
        last.push(power.recip().into());
        for ((fit, inverse), &share) in self.fits.iter_mut().zip(&mut self.inverse).zip(&shares) {
            subtract(fit, share, &row);
            inverse.push(Sample::ZERO);
            subtract(inverse, share, &last);
        }
        self.chosen.push(column);
        self.fits.push(row);
        self.inverse.push(last);
    }

    pub(crate) fn remove(&mut self, position: usize) {
        self.chosen.swap_remove(position);
        let (row, inverse_row) = (self.fits.swap_remove(position), self.inverse.swap_remove(position));
        let power = inverse_row[position].re.recip();
        self.account_for(&row, power);
        for (fit, inverse) in self.fits.iter_mut().zip(&mut self.inverse) {
            let share = inverse[position] * power;
            subtract(fit, share, &row);
            subtract(inverse, share, &inverse_row);
            inverse.swap_remove(position);
        }
    }

    /// Gives back to every column its part along one direction of this `power`; a negative power takes it away.
    fn account_for(&mut self, row: &[Sample], power: f64) {
        self.power.iter_mut().zip(row).for_each(|(left, weight)| *left += weight.norm_sqr() * power);
        for (correlation, in_target) in self.correlations.iter_mut().zip(&row[self.candidates..]) {
            let target = in_target * power;
            correlation.iter_mut().zip(row).for_each(|(correlation, weight)| *correlation += weight.conj() * target);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wrong_first_choice_can_be_taken_back() {
        let column = |n: usize, k: usize| Sample::cis((n * n * (k + 1)) as f64 * 0.37) + if k == 2 { 0.5 } else { 0.0 };
        let (a, b) = (Sample::new(2.0, -1.0), Sample::new(0.0, 3.0));
        let data = Mat::from_fn(40, 6, |n, k| match k {
            4 => a * column(n, 1) + b * column(n, 3),
            5 => b * column(n, 1),
            _ => column(n, k),
        });
        let gram = data.adjoint() * &data;
        let mut fit = Stepwise::new(&gram, 4);
        for column in [2, 1, 0, 3] {
            let expected = fit.error() - fit.gain(column);
            fit.add(column);
            assert!((fit.error() - expected).abs() < 1e-9);
        }
        let mut without = Stepwise::new(&gram, 4);
        [2, 0].into_iter().for_each(|column| without.add(column));
        assert!((fit.error() + fit.joint_loss(&[1, 3]) - without.error()).abs() < 1e-9);
        assert!(fit.loss(0) < 1e-18);
        fit.remove(0);
        fit.remove(2);
        assert_eq!(fit.chosen, [3, 1]);
        let weights = [fit.weights(0), fit.weights(1)].concat();
        assert!(weights.iter().zip([b, Sample::ZERO, a, b]).all(|(found, wanted)| (found - wanted).norm() < 1e-12));
        assert!(fit.error().abs() < 1e-9);
    }
}
