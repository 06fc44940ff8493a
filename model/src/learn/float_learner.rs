//! The paper's update, in floating point.

use std::ops::Range;

use faer::Mat;

use super::{Drive, Learner, MARGIN, Whitener, penalties};
use crate::float::signal::{difference, energy, mean_power, power_ratio};
use crate::float::{Piecewise, Regressors};
use crate::settings::{Learning, Rule};
use crate::{Error, Sample};

/// An error this many times the best so far means that the step is too long for this amplifier.
const DIVERGENCE: f64 = 4.0;

/// `Γ -= μ R⁻¹ (Ψᴴe + λΓ)`. The leak `λΓ` makes the loop settle at the ridge solution and not creep past it.
pub struct FloatLearner {
    function: Piecewise,
    regressors: Regressors,
    whitener: Whitener,
    penalties: Vec<f64>,
    drive_limit: f64,
    step: f64,
    anti_windup: f64,
    best: Option<(f64, Piecewise)>,
    /// The threshold on `|ζ|²`, and which orthogonal functions have always been above it.
    orthogonal: Option<(f64, Vec<bool>)>,
}

impl FloatLearner {
    pub fn new(function: Piecewise, training: &[Sample], drive_limit: f64, settings: &Learning) -> Result<Self, Error> {
        let regressors = Regressors::new(&function, training);
        let penalties = penalties(&function, settings.ridge);
        let whitener = Whitener::new(regressors.covariance(&function, MARGIN..training.len() - MARGIN), &penalties)?;
        let threshold = settings.prune_db.map_or(0.0, power_ratio) * mean_power(training);
        let needs_zeta = settings.rule == Rule::Orthogonal || settings.prune_db.is_some();
        let orthogonal = needs_zeta.then(|| (threshold, vec![true; penalties.len()]));
        let (step, anti_windup) = (settings.step, settings.anti_windup);
        Ok(Self { function, regressors, whitener, penalties, drive_limit, step, anti_windup, best: None, orthogonal })
    }

    /// The variant that the paper improves on: one whitening for all regions, found before the samples are split.
    pub fn whitened_before_splitting(mut self) -> Result<Self, Error> {
        let terms = self.function.terms.iter().map(|weighted| weighted.term.clone()).collect();
        let unsplit = Piecewise::identity(terms, Vec::new(), self.function.envelope_limit);
        let input = self.regressors.input();
        let shared = Regressors::new(&unsplit, input).covariance(&unsplit, MARGIN..input.len() - MARGIN);
        let mut covariance = Mat::zeros(self.penalties.len(), self.penalties.len());
        for members in self.function.members() {
            for &(term, row) in &members {
                members.iter().for_each(|&(other, column)| covariance[(row, column)] = shared[(term, other)]);
            }
        }
        self.whitener = Whitener::new(covariance, &self.penalties)?;
        Ok(self)
    }

    pub fn into_function(self) -> Piecewise {
        self.function
    }

    /// Both rules step the same way until Algorithm 2 freezes a function.
    fn direction(&mut self, gradient: &[Sample]) -> Vec<Sample> {
        let Some((threshold, active)) = &mut self.orthogonal else { return self.whitener.solve(gradient) };
        let mut zetas = self.whitener.whiten(gradient);
        for (zeta, active) in zetas.iter_mut().zip(active) {
            *active &= zeta.norm_sqr() >= *threshold;
            *zeta *= f64::from(*active);
        }
        self.whitener.unwhiten(&zetas)
    }

    /// Goes back to the best coefficients with half the step if `error_power` has jumped.
    fn rolled_back(&mut self, error_power: f64) -> bool {
        match self.best.take() {
            Some((best, function)) if error_power > DIVERGENCE * best => {
                self.function = function;
                self.step /= 2.0;
                self.orthogonal.iter_mut().for_each(|(_, active)| active.fill(true));
                return true;
            }
            Some(best) if best.0 < error_power => self.best = Some(best),
            _ => self.best = Some((error_power, self.function.clone())),
        }
        false
    }
}

impl Learner for FloatLearner {
    fn drive(&self, block: Range<usize>) -> Drive {
        Drive::limiting(&self.regressors.output(&self.function, block), self.drive_limit)
    }

    fn update(&mut self, range: Range<usize>, observed: &[Sample], excess: &[Sample]) -> Result<(), Error> {
        let input = &self.regressors.input()[range.clone()];
        let mut error = difference(observed, input);
        error.iter_mut().zip(excess).for_each(|(error, excess)| *error += excess * self.anti_windup);
        if self.rolled_back(energy(&error) / energy(input)) {
            return Ok(());
        }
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
