//! The gradient: each basis function's correlation with the error, and the ridge's leak.

use rayon::prelude::*;

use super::EngineDatapath;
use super::error::EARLIER;
use crate::engine::basis::basis_function;
use crate::engine::formats::{self, Pair, cast_pair, widened};
use crate::engine::layout::Adapted;
use crate::engine::port::Port;

impl EngineDatapath<'_> {
    pub(super) fn find_gradients(&mut self) {
        let (correction, streams, replay) = (self.correction, self.streams(), &self.replay);
        let regions = streams.regions(&self.set().bank.edges, correction.centre());
        let in_region = |region: u32| -> Vec<(usize, Pair)> {
            let counts = |n: usize| replay.counted[n - EARLIER] && replay.observed[n] && regions[n] == region;
            (EARLIER..replay.error.len()).filter(|&n| counts(n)).map(|n| (n, replay.error[n])).collect()
        };
        let errors: Vec<Vec<(usize, Pair)>> = (0..correction.regions() as u32).map(in_region).collect();
        let gradient = |adapted: &Adapted| {
            let (basis, regions) =
                (basis_function(correction, self.plan.basis, streams, adapted.term), adapted.regions(errors.len()));
            let sum = errors[regions.clone()].iter().flatten().map(|&(n, error)| error * basis(n).conj()).sum();
            self.gradient(regions.start, adapted.term, sum)
        };
        self.gradients = self.plan.layout.rows.par_iter().map(gradient).collect();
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
