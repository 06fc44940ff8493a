//! New coefficients for terms and regions that are given, by the measure that the search uses.

use faer::Mat;

use super::candidates::Pool;
use super::gram::{Example, weighted_gram};
use crate::arithmetic::Formats;
use crate::float::ranges::{largest_gains, stored_sizes};
use crate::float::{Channel, Piecewise, Whitener, penalties};
use crate::{Error, Sample};

/// Rounding must not carry a value over its range.
const USABLE_RANGE: f64 = 0.99;
/// A value that is too large is aimed this far within its range, and further in each round.
const INWARD: f64 = 1.002;

/// The normal equations of one function's terms.
pub struct TermEquations<'a> {
    start: &'a Piecewise,
    covariance: Mat<Sample>,
    /// The ridge pulls toward the coefficients of `start`, so what the examples leave open stays as it was.
    pull: Vec<f64>,
    correlation: Vec<Sample>,
}

impl<'a> TermEquations<'a> {
    /// For imitating the `examples`, each with one drive, with the terms of `start`.
    pub fn new(start: &'a Piecewise, examples: &[Example], channel: &Channel, ridge: f64) -> Self {
        let gram = weighted_gram(&Pool::of_function(start), examples, channel, 0.0, usize::MAX);
        let (pull, size) = (penalties(start, ridge), gram.ncols() - 1);
        let pulled = |(index, old): (usize, Sample)| gram[(index, size)] + old * pull[index];
        let correlation = start.coefficients().enumerate().map(pulled).collect();
        Self { start, covariance: gram.submatrix(0, 0, size, size).to_owned(), pull, correlation }
    }

    /// The best coefficients, however large.
    pub fn solve(&self) -> Result<Piecewise, Error> {
        Ok(self.solution(&Whitener::new(self.covariance.clone(), &self.pull)?))
    }

    /// The best coefficients that `formats` hold, and that saturate no gain.
    ///
    /// Each one that is too large gets a penalty of its own, and the others make up for it as far as they can.
    pub fn solve_within(&self, formats: &Formats) -> Result<Piecewise, Error> {
        let (mut penalties, mut inward) = (self.pull.clone(), 1.0);
        loop {
            let whitener = Whitener::new(self.covariance.clone(), &penalties)?;
            let function = self.solution(&whitener);
            let excesses = self.excesses(&function, formats);
            if excesses.is_empty() {
                return Ok(function);
            }
            inward *= INWARD;
            let freedom = whitener.inverse_diagonal();
            for (ratio, indices) in excesses {
                // This penalty divides one coefficient by `ratio`. Those of one gain move together, and share it.
                let share = (ratio * inward - 1.0) / indices.len() as f64;
                indices.into_iter().for_each(|index| penalties[index] += share / freedom[index]);
            }
        }
    }

    fn solution(&self, whitener: &Whitener) -> Piecewise {
        let mut function = self.start.clone();
        function.coefficients_mut().zip(whitener.solve(&self.correlation)).for_each(|(old, new)| *old = new);
        function
    }

    /// For each coefficient or gain that is too large: by what factor, and the coefficients that make it.
    fn excesses(&self, function: &Piecewise, formats: &Formats) -> Vec<(f64, Vec<usize>)> {
        let [coefficient_range, gain_range] =
            [formats.coefficient, formats.gain].map(|word| USABLE_RANGE * word.format().range());
        let alone = stored_sizes(function).enumerate().map(|(index, size)| (size / coefficient_range, vec![index]));

        let terms_of_coefficients: Vec<usize> = (function.terms.iter().enumerate())
            .flat_map(|(term, weighted)| weighted.coefficients.iter().flatten().map(move |_| term))
            .collect();
        let of_branch = |(terms, (gain, earlier)): (Vec<usize>, (f64, f64))| {
            let indices = (0..self.pull.len()).filter(|&index| terms.contains(&terms_of_coefficients[index]));
            // The narrowest words are chosen for one signal, and may never have held the bound for all inputs.
            (gain / if earlier > gain_range / USABLE_RANGE { earlier } else { gain_range }, indices.collect())
        };
        let gains = largest_gains(function).into_iter().zip(largest_gains(self.start));
        let together = function.terms_by_phasor().into_iter().zip(gains).map(of_branch);
        alone.chain(together).filter(|(ratio, _)| *ratio > 1.0).collect()
    }
}
