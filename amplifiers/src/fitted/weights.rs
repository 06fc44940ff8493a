//! Least squares that learns from the data how far to trust each group of weights (MacKay's evidence method).

use faer::linalg::triangular_solve::{solve_lower_triangular_in_place, solve_upper_triangular_in_place};
use faer::{Col, Mat, Par, Side};
use pwdpd_model::{Error, Sample};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use super::terms::{Group, Prior};

/// No capture is taken to be cleaner than this, with the input's peak at 1.
const LEAST_NOISE: f64 = 1e-10;
/// A group's variance before the first fit, and its limits.
const FIRST_VARIANCE: f64 = 1e-2;
const VARIANCES: (f64, f64) = (1e-11, 1e2);

/// One real number to be found. It weighs `factor` times a column.
#[derive(Clone, Copy)]
pub(super) struct Unknown {
    pub column: usize,
    pub factor: Sample,
    pub value: f64,
    pub prior: Prior,
}

/// How large each group of weights was found to be.
#[derive(Clone, Debug, Default)]
pub(super) struct Variances(Vec<(Group, f64)>);

impl Variances {
    fn of(&self, group: Group) -> f64 {
        let first = if group == Group::Free { VARIANCES.1 } else { FIRST_VARIANCE };
        self.0.iter().find(|(known, _)| *known == group).map_or(first, |(_, variance)| *variance)
    }

    fn set(&mut self, group: Group, variance: f64) {
        self.0.retain(|(known, _)| *known != group);
        self.0.push((group, variance.clamp(VARIANCES.0, group.most_variance())));
    }
}

/// The normal equations for a change of the unknowns.
pub(super) struct Equations<'a> {
    unknowns: &'a [Unknown],
    gram: Mat<f64>,
    correlation: Col<f64>,
    error_energy: f64,
    /// Independent real numbers in the error.
    observations: f64,
}

impl<'a> Equations<'a> {
    /// `gram` is for all columns. The last of them is the present error.
    pub(super) fn new(gram: &Mat<Sample>, unknowns: &'a [Unknown], samples: f64) -> Self {
        let with = |unknown: &Unknown, column: usize| unknown.factor.conj() * gram[(unknown.column, column)];
        let (count, error) = (unknowns.len(), gram.nrows() - 1);
        Self {
            unknowns,
            gram: Mat::from_fn(count, count, |i, j| (with(&unknowns[i], unknowns[j].column) * unknowns[j].factor).re),
            correlation: Col::from_fn(count, |i| with(&unknowns[i], error).re),
            error_energy: gram[(error, error)].re,
            observations: 2.0 * samples,
        }
    }

    /// Each unknown's ridge, and the Cholesky factor with them.
    fn factor(&self, variances: &Variances, noise: f64) -> Result<(Vec<f64>, Mat<f64>), Error> {
        let ridge = |(index, unknown): (usize, &Unknown)| {
            // The second part outweighs the rounding errors of the sums.
            noise / (variances.of(unknown.prior.group) * unknown.prior.variance) + 1e-12 * self.gram[(index, index)]
        };
        let ridges: Vec<f64> = self.unknowns.iter().enumerate().map(ridge).collect();
        let mut matrix = self.gram.clone();
        ridges.iter().enumerate().for_each(|(index, ridge)| matrix[(index, index)] += ridge);
        let unfit = |_| Error::Signal("no model fits this capture; check its levels with `pwdpd inspect`".to_owned());
        Ok((ridges, matrix.llt(Side::Lower).map_err(unfit)?.L().to_owned()))
    }

    /// The new values, and the noise's variance. Each of the `rounds` but the last revises the variances.
    pub(super) fn solve(&self, variances: &mut Variances, rounds: usize) -> Result<(Vec<f64>, f64), Error> {
        let count = self.unknowns.len();
        let (mut noise, mut values) = ((self.error_energy / self.observations).max(LEAST_NOISE), Vec::new());
        for round in 1..=rounds {
            let (ridges, factor) = self.factor(variances, noise)?;
            let mut change = Col::from_fn(count, |i| self.correlation[i] - ridges[i] * self.unknowns[i].value);
            solve_lower_triangular_in_place(factor.as_ref(), change.as_mat_mut(), Par::Seq);
            solve_upper_triangular_in_place(factor.transpose(), change.as_mat_mut(), Par::Seq);
            values = self.unknowns.iter().zip(change.iter()).map(|(unknown, change)| unknown.value + change).collect();
            if round == rounds {
                break;
            }

            let mut inverse = Mat::<f64>::zeros(count, count);
            faer::linalg::triangular_inverse::invert_lower_triangular(inverse.as_mut(), factor.as_ref(), Par::Seq);
            // From 0 for an unknown that only its ridge decides, to 1 for one that the data decide.
            let known: Vec<f64> =
                (0..count).map(|i| (1.0 - ridges[i] * inverse.col(i).squared_norm_l2()).max(0.0)).collect();
            let explained = change.transpose() * (2.0 * &self.correlation - &self.gram * &change);
            let freedom = (self.observations - known.iter().sum::<f64>()).max(1.0);
            noise = ((self.error_energy - explained) / freedom).max(LEAST_NOISE);
            self.revise(variances, &values, &known);
        }
        Ok((values, noise))
    }

    fn revise(&self, variances: &mut Variances, values: &[f64], known: &[f64]) {
        let mut sums: Vec<(Group, f64, f64)> = Vec::new();
        for ((Unknown { prior, .. }, value), known) in self.unknowns.iter().zip(values).zip(known) {
            let size = value * value / prior.variance;
            match sums.iter_mut().find(|(group, ..)| *group == prior.group) {
                Some((_, sizes, count)) => (*sizes, *count) = (*sizes + size, *count + known),
                None => sums.push((prior.group, size, *known)),
            }
        }
        for (group, sizes, count) in sums.into_iter().filter(|&(group, _, count)| group != Group::Free && count > 1e-6)
        {
            variances.set(group, sizes / count);
        }
    }

    /// A column for each of `count` changes of the unknowns that would fit the data about as well.
    pub(super) fn ensemble(&self, variances: &Variances, noise: f64, count: usize) -> Result<Mat<f64>, Error> {
        let mut random = ChaCha8Rng::seed_from_u64(3);
        let draw = |_, _| noise.sqrt() * random.sample::<f64, _>(StandardNormal);
        let mut changes = Mat::from_fn(self.unknowns.len(), count, draw);
        solve_upper_triangular_in_place(self.factor(variances, noise)?.1.transpose(), changes.as_mut(), Par::Seq);
        Ok(changes)
    }
}
