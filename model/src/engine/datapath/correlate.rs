//! The gradient: each basis function's correlation with the error, and the ridge's leak.

use rayon::prelude::*;

use super::EngineDatapath;
use super::error::EARLIER;
use crate::engine::basis::basis_function;
use crate::engine::formats::{self, Pair, cast_pair, widened};
use crate::engine::port::Port;

impl EngineDatapath<'_> {
    pub(super) fn find_gradients(&mut self) {
        let (correction, streams, replay) = (self.correction, self.streams(), &self.replay);
        let regions = streams.regions(&self.set().bank.edges, correction.centre());
        let in_region = |region: u32| -> Vec<(usize, Pair)> {
            let samples = (EARLIER..).zip(&replay.error[EARLIER..]).zip(&replay.counted);
            samples.filter(|&((n, _), &counted)| counted && regions[n] == region).map(|((n, &e), _)| (n, e)).collect()
        };
        let errors: Vec<Vec<(usize, Pair)>> = (0..correction.regions() as u32).map(in_region).collect();
        let of_region = |(region, errors): (usize, &Vec<(usize, Pair)>)| {
            let of_term = |term: usize| {
                let basis = basis_function(correction, self.plan.basis, streams, term);
                self.gradient(region, term, errors.iter().map(|&(n, error)| error * basis(n).conj()).sum())
            };
            (0..correction.terms.len()).into_par_iter().map(of_term).collect()
        };
        self.gradients = errors.iter().enumerate().map(of_region).collect();
        self.full_regions = errors.iter().map(|errors| errors.len() >= self.size(Port::MinSamples)).collect();
        self.report([(Port::RegionsFull, self.full_regions.iter().all(|&full| full).into())]);
    }

    /// From a word to the one that the host committed.
    pub(super) fn distance(&self, region: usize, term: usize) -> Pair {
        widened(self.set().bank.words[region][term]) - widened(self.set().committed[region][term])
    }

    fn gradient(&self, region: usize, term: usize, sum: Pair) -> Pair {
        let finer = formats::GRADIENT.fraction - formats::POWER_FRACTION;
        let mean = |sum: i64| ((i128::from(sum) << finer) >> self.code(Port::BlockSpan).ilog2()) as i64;
        let leak = cast_pair(self.plan.leak, self.distance(region, term) * self.code(Port::Leaking));
        cast_pair(self.plan.gradient, Pair::new(mean(sum.re), mean(sum.im)) + leak)
    }
}
