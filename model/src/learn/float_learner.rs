//! The paper's update, in floating point.

use std::ops::Range;

use faer::Mat;

use super::{Drive, Learner, MARGIN};
use crate::float::signal::{difference, mean_power, power_ratio};
use crate::float::{Piecewise, Regressors, Whitener, penalties};
use crate::settings::{Learning, Rule};
use crate::{Error, Sample};

/// `Γ -= μ R⁻¹ (Ψᴴe + λΓ)`. The leak `λΓ` makes the loop settle at the ridge solution and not creep past it.
pub struct FloatLearner {
    function: Piecewise,
    regressors: Regressors,
    whitener: Whitener,
    penalties: Vec<f64>,
    drive_limit: f64,
    step: f64,
    anti_windup: f64,
    /// The threshold on `|ζ|²`, and which orthogonal functions have always been above it.
    orthogonal: Option<(f64, Vec<bool>)>,
}

/// On which samples the terms are made orthogonal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WhiteningScope {
    /// As the paper proposes.
    EachRegion,
    /// The earlier method that it improves on.
    AllRegions,
}

/// The covariance of the terms over all samples, repeated for each region.
fn covariance_before_splitting(function: &Piecewise, input: &[Sample]) -> Mat<Sample> {
    let terms = function.terms.iter().map(|weighted| weighted.term.clone()).collect();
    let unsplit = Piecewise::identity(terms, Vec::new(), function.envelope_limit);
    let shared = Regressors::new(&unsplit, input).covariance(&unsplit, MARGIN..input.len() - MARGIN);
    let mut covariance = Mat::zeros(function.coefficients().count(), function.coefficients().count());
    for members in function.members() {
        for &(term, row) in &members {
            members.iter().for_each(|&(other, column)| covariance[(row, column)] = shared[(term, other)]);
        }
    }
    covariance
}

impl FloatLearner {
    /// Starts from the coefficients of `function`.
    pub fn new(
        function: Piecewise,
        training: &[Sample],
        drive_limit: f64,
        settings: &Learning,
        scope: WhiteningScope,
    ) -> Result<Self, Error> {
        let regressors = Regressors::new(&function, training);
        let penalties = penalties(&function, settings.ridge);
        let covariance = match scope {
            WhiteningScope::EachRegion => regressors.covariance(&function, MARGIN..training.len() - MARGIN),
            WhiteningScope::AllRegions => covariance_before_splitting(&function, training),
        };
        let whitener = Whitener::new(covariance, &penalties)?;
        let threshold = settings.prune_db.map_or(0.0, power_ratio) * mean_power(training);
        let needs_zeta = settings.rule == Rule::Orthogonal || settings.prune_db.is_some();
        let orthogonal = needs_zeta.then(|| (threshold, vec![true; penalties.len()]));
        let (step, anti_windup) = (settings.step, settings.anti_windup);
        Ok(Self { function, regressors, whitener, penalties, drive_limit, step, anti_windup, orthogonal })
    }

    /// Both rules step the same way. Algorithm 2 can freeze a function only by way of ζ.
    fn direction(&mut self, gradient: &[Sample]) -> Vec<Sample> {
        let Some((threshold, active)) = &mut self.orthogonal else { return self.whitener.solve(gradient) };
        let mut zetas = self.whitener.whiten(gradient);
        for (zeta, active) in zetas.iter_mut().zip(active) {
            *active &= zeta.norm_sqr() >= *threshold;
            *zeta *= f64::from(*active);
        }
        self.whitener.unwhiten(&zetas)
    }
}

impl Learner for FloatLearner {
    type Coefficients = Piecewise;

    fn coefficients(&self) -> Piecewise {
        self.function.clone()
    }

    fn retreat(&mut self, best: &Piecewise) -> bool {
        self.function.clone_from(best);
        self.step /= 2.0;
        self.orthogonal.iter_mut().for_each(|(_, active)| active.fill(true));
        true
    }

    fn drive(&self, block: Range<usize>) -> Drive {
        Drive::limiting(&self.regressors.output(&self.function, block), self.drive_limit)
    }

    fn update(&mut self, range: Range<usize>, observed: &[Sample], excess: &[Sample]) -> Result<(), Error> {
        let input = &self.regressors.input()[range.clone()];
        let mut error = difference(observed, input);
        error.iter_mut().zip(excess).for_each(|(error, excess)| *error += excess * self.anti_windup);
        let mut gradient = self.regressors.correlate(&self.function, &error, range.start);
        let leaks = self.function.coefficients().zip(&self.penalties).map(|(value, penalty)| value * penalty);
        gradient.iter_mut().zip(leaks).for_each(|(gradient, leak)| *gradient += leak);
        let direction = self.direction(&gradient);
        for (coefficient, change) in self.function.coefficients_mut().zip(direction) {
            *coefficient -= change * self.step;
        }
        Ok(())
    }
}
