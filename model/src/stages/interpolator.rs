//! The stage that raises the sample rate, with a [half-band filter](crate::float::half_band) for each doubling.

use std::sync::Arc;

use num_complex::Complex;

use super::correction::Bank;
use super::{FastStep, FloatStep, Flow, Link, Rate, Stage, StageName};
use crate::Sample;
use crate::arithmetic::exact::{ExactSample, cast_sample, down, each, value};
use crate::arithmetic::latency::{CAST, MULTIPLY};
use crate::arithmetic::{Cast, Format, PORT, index_bits};
use crate::cost::Cost;
use crate::float::half_band::{Doubler, HalfBand, TAP};
use crate::settings::{Hardware, Rounding};
use crate::structure::Coefficients;

/// No input gives a peak of four times full scale, so nothing saturates in this format.
pub const INTERPOLATED: Format = Format::new(PORT.bits + 2, PORT.fraction);
/// From a pair of samples to their mean.
const MEAN: usize = 1;

/// It works on one input beat in each step, and so each filter has twice the lanes of the one before.
#[derive(Clone, Debug)]
pub struct Interpolator {
    /// From the lowest rate up.
    pub filters: Vec<PlannedFilter>,
    /// Output samples of plain delay. They make the lag of the whole core a whole number of input samples.
    pub padding: usize,
}

/// One doubling.
#[derive(Clone, Debug)]
pub struct PlannedFilter {
    /// Its taps.
    pub design: HalfBand,
    /// Of the tree that adds their products.
    pub levels: usize,
    /// From that sum to a new sample.
    pub exit: Cast,
    /// In steps.
    pub latency: usize,
}

impl PlannedFilter {
    fn new(design: &HalfBand) -> Self {
        let (levels, from) =
            (index_bits(design.taps.len()) as usize, INTERPOLATED.times(TAP).sum_of(design.taps.len()));
        let exit = Cast { from, to: INTERPOLATED, rounding: Rounding::HalfEven };
        Self { design: design.clone(), levels, exit, latency: MEAN + MULTIPLY + levels + CAST }
    }

    /// For each sample that it takes. No operand is too long for any kind of multiplier.
    pub fn products(&self) -> usize {
        2 * self.design.taps.len()
    }

    fn doubled(&self, input: &[ExactSample]) -> Vec<ExactSample> {
        let half = self.design.taps.len();
        let pair = |newest: usize| {
            let back = |samples: usize| newest.checked_sub(samples).map_or(ExactSample::default(), |n| input[n]);
            let weighted = |(tap, &code): (usize, &i32)| {
                each(|sum| down(sum / 2, INTERPOLATED), back(half + tap) + back(half - 1 - tap)) * value(code, TAP)
            };
            [back(half), cast_sample(self.design.taps.iter().enumerate().map(weighted).sum(), self.exit)]
        };
        (0..input.len()).flat_map(pair).collect()
    }
}

impl Interpolator {
    /// Ahead of stages that make samples lag by `later_lag`.
    pub(crate) fn new(half_bands: &[HalfBand], later_lag: usize) -> Self {
        let unpadded = Self { filters: half_bands.iter().map(PlannedFilter::new).collect(), padding: 0 };
        let lag = unpadded.look_ahead() + later_lag;
        Self { padding: lag.next_multiple_of(unpadded.factor()) - lag, ..unpadded }
    }

    /// Output samples for each input sample.
    pub fn factor(&self) -> usize {
        1 << self.filters.len()
    }

    /// For how many output samples it remembers an input.
    pub fn history(&self) -> usize {
        2 * self.look_ahead()
    }

    /// What each input sample, oldest first, adds to the output sample that can peak highest.
    pub fn peak_weights(&self) -> Vec<f64> {
        let mut impulse = vec![Complex::ZERO; self.history() / self.factor() + 1];
        impulse[0] = Complex::ONE;
        let response = self.doubling()(impulse);
        let of_phase = |phase: usize| -> Vec<f64> {
            response[phase..].iter().step_by(self.factor()).rev().map(|weight| weight.re).collect()
        };
        let phases = (0..self.factor()).map(of_phase);
        phases.max_by(|a, b| gain_at_worst(a).total_cmp(&gain_at_worst(b))).expect("there is a phase")
    }

    /// No I or Q comes out larger than this times the largest that went in, but for rounding.
    pub fn peak_gain(&self) -> f64 {
        gain_at_worst(&self.peak_weights())
    }

    /// The filters in floating point, without the padding.
    fn doubling(&self) -> impl FnMut(Vec<Sample>) -> Vec<Sample> + use<> {
        let mut doublers: Vec<_> =
            self.filters.iter().map(|filter| (filter.design.clone(), Doubler::default())).collect();
        move |samples| {
            doublers.iter_mut().fold(samples, |samples, (design, doubler)| {
                doubler.process(design, &samples, |tap, a, b| (a + b) * (TAP.decode(tap.into()) / 2.0), |sum| sum)
            })
        }
    }
}

impl Stage for Interpolator {
    fn name(&self) -> StageName {
        StageName::Interpolator
    }

    fn output(&self, input: &Link) -> Link {
        let rate = Rate { samples_per_beat: input.rate.samples_per_beat * self.factor(), ..input.rate };
        Link { rate, ..input.in_format(INTERPOLATED) }
    }

    fn latency(&self) -> usize {
        self.filters.iter().map(|filter| filter.latency).sum()
    }

    fn look_ahead(&self) -> usize {
        self.padding + self.filters.iter().fold(0, |lag, filter| 2 * (lag + filter.design.taps.len()))
    }

    /// None of this counts toward a budget, so that any stored predistorter can be given an interpolator.
    fn cost(&self, input: &Link, _hardware: &Hardware) -> Cost {
        let products = self.filters.iter().enumerate().map(|(doublings, filter)| filter.products() << doublings);
        Cost::multipliers(products.sum()) * input.rate.samples_per_beat
    }

    fn float(&self, _coefficients: &Coefficients) -> FloatStep {
        let (mut doubled, mut waiting) = (self.doubling(), vec![Complex::ZERO; self.padding]);
        Box::new(move |samples| delayed(&mut waiting, doubled(samples)))
    }

    fn reference(&self, _bank: &Bank, input: &[ExactSample]) -> Vec<ExactSample> {
        let doubled = self.filters.iter().fold(input.to_vec(), |samples, filter| filter.doubled(&samples));
        delayed(&mut vec![ExactSample::default(); self.padding], doubled)
    }

    fn fast(self: Arc<Self>) -> Box<dyn FastStep> {
        let (doublers, waiting) = (vec![Doubler::default(); self.filters.len()], vec![Complex::ZERO; self.padding]);
        Box::new(InterpolatorStep { plan: self, doublers, waiting })
    }
}

fn gain_at_worst(weights: &[f64]) -> f64 {
    weights.iter().map(|weight| weight.abs()).sum()
}

/// As many samples as it gets, beginning with those that were `waiting`.
fn delayed<T>(waiting: &mut Vec<T>, mut samples: Vec<T>) -> Vec<T> {
    let count = samples.len();
    samples.splice(..0, waiting.drain(..));
    waiting.extend(samples.drain(count..));
    samples
}

#[derive(Clone)]
struct InterpolatorStep {
    plan: Arc<Interpolator>,
    doublers: Vec<Doubler<i64>>,
    waiting: Vec<Complex<i64>>,
}

impl FastStep for InterpolatorStep {
    fn process(&mut self, flow: &mut Flow) {
        let mut samples: Vec<_> = flow.codes.iter().map(|code| Complex::new(code.re.into(), code.im.into())).collect();
        for (filter, doubler) in self.plan.filters.iter().zip(&mut self.doublers) {
            let exit = filter.exit.prepared();
            let weigh = |tap: i32, a: Complex<i64>, b: Complex<i64>| {
                Complex::new((a.re + b.re) >> 1, (a.im + b.im) >> 1) * i64::from(tap)
            };
            let round = |sum: Complex<i64>| Complex::new(exit.apply(sum.re), exit.apply(sum.im));
            samples = doubler.process(&filter.design, &samples, weigh, round);
        }
        flow.wide = delayed(&mut self.waiting, samples);
    }
}
