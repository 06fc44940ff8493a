//! Half-band filters, each of which doubles the sample rate.
//!
//! Every second output is an input sample. Each of the others is a weighted sum of the means of the inputs that lie
//! equally far to either side of it. For a tone at ω, that gives the gain `A(ω) = Σ tap[k] · cos((k + ½) ω)`, and an image
//! of `(1 - A) / (1 + A)`. So the taps are chosen to keep `A` near 1 across the signal's band.

use std::f64::consts::{PI, TAU};

use faer::linalg::solvers::SolveLstsq;
use faer::{Col, Mat};
use num_complex::Complex;
use num_traits::Num;
use serde::{Deserialize, Serialize};

use super::Channel;
use super::signal::decibels;
use crate::Error;
use crate::arithmetic::Format;
use crate::check::check_range;

/// Of a tap.
pub const TAP: Format = Format::new(18, 16);
const MOST_TAPS: usize = 32;
/// Images lie this far below the distortion that the predistorter leaves, so they cost under 0.2 dB of ACLR.
const BELOW_ACLR_DB: f64 = 10.0;
/// Below the higher figure, the noise of the 16-bit ports hides them.
const REJECTION_DB: [f64; 2] = [76.0, 85.0];
const POINTS_PER_TAP: usize = 24;
const REWEIGHTINGS: usize = 30;

/// One filter.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct HalfBand {
    /// Codes, from the innermost pair of samples outward.
    pub taps: Vec<i32>,
}

impl HalfBand {
    /// The shortest filters, from the lowest rate up, for a signal that has this `channel` and this ACLR at the highest.
    pub fn cascade(factor: usize, channel: &Channel, aclr_db: f64) -> Result<Vec<Self>, Error> {
        let (band, wanted_db) = (channel.extent(), (aclr_db + BELOW_ACLR_DB).clamp(REJECTION_DB[0], REJECTION_DB[1]));
        let shortest = |doublings: u32| {
            let edge = band.high.max(-band.low) * (factor >> doublings) as f64;
            let mut designs = (1..=MOST_TAPS).take_while(|_| edge < 0.5).map(|taps| Self::equiripple(taps, edge));
            designs.find(|design| design.rejection_db(edge) >= wanted_db).ok_or_else(|| {
                let problem = format!(
                    "at 1/{factor} of the rate that was learned on, the signal would reach {:.0}% of the way to half the \
                     sample rate, and no filter parts it from its image beyond about 92%; interpolate by less",
                    200.0 * edge
                );
                Error::setting("hardware.interpolation", problem)
            })
        };
        (0..factor.ilog2()).map(shortest).collect()
    }

    /// By Lawson's method: least squares, with ever more weight where the error is large.
    fn equiripple(taps: usize, edge: f64) -> Self {
        let points: Vec<f64> = grid(taps, edge).collect();
        let cosines = Mat::from_fn(points.len(), taps, |point, tap| (points[point] * (tap as f64 + 0.5)).cos());
        let (mut weights, mut values) = (Col::<f64>::ones(points.len()), Col::zeros(taps));
        for _ in 0..REWEIGHTINGS {
            values = (weights.as_diagonal() * &cosines).qr().solve_lstsq(&weights);
            let gains = &cosines * &values;
            weights = Col::from_fn(points.len(), |at| weights[at] * ((1.0 - gains[at]).abs() + f64::EPSILON).sqrt());
            weights /= weights.norm_max();
        }
        Self { taps: values.iter().map(|&value| TAP.encode(value) as i32).collect() }
    }

    /// Of the strongest image of a tone up to `edge`, which is a share of the lower rate.
    fn rejection_db(&self, edge: f64) -> f64 {
        let image = |turn: f64| {
            let weighted = self
                .taps
                .iter()
                .zip(0..)
                .map(|(&code, k)| TAP.decode(code.into()) * (turn * (f64::from(k) + 0.5)).cos());
            let gain: f64 = weighted.sum();
            ((1.0 - gain) / (1.0 + gain)).powi(2)
        };
        -decibels(grid(self.taps.len(), edge).map(image).fold(0.0, f64::max))
    }

    pub(crate) fn validate(&self) -> Result<(), Error> {
        check_range("half_bands (the number of taps)", self.taps.len(), 1..=MOST_TAPS)?;
        let most = TAP.max_code();
        self.taps.iter().try_for_each(|&code| check_range("half_bands (a tap)", code.into(), -most..=most))
    }
}

/// In radians a sample. They crowd toward the edge, as the ripples do.
fn grid(taps: usize, edge: f64) -> impl Iterator<Item = f64> {
    let last = POINTS_PER_TAP * taps;
    (0..=last).map(move |point| TAU * edge * (PI / 2.0 * point as f64 / last as f64).sin())
}

/// A filter at work: the samples that it remembers.
#[derive(Clone, Default)]
pub(crate) struct Doubler<T> {
    history: Vec<Complex<T>>,
}

impl<T: Copy + Num> Doubler<T> {
    /// `weigh` gives a tap times the mean of two samples, and `round` makes a new sample of the sum.
    pub(crate) fn process(
        &mut self,
        HalfBand { taps }: &HalfBand,
        input: &[Complex<T>],
        weigh: impl Fn(i32, Complex<T>, Complex<T>) -> Complex<T>,
        round: impl Fn(Complex<T>) -> Complex<T>,
    ) -> Vec<Complex<T>> {
        self.history.resize(2 * taps.len() - 1, T::zero().into());
        self.history.extend(input);
        let pair = |window: &[Complex<T>]| {
            let (earlier, later) = window.split_at(taps.len());
            let weighted = taps.iter().zip(earlier.iter().rev().zip(later)).map(|(&tap, (&a, &b))| weigh(tap, a, b));
            [earlier[taps.len() - 1], round(weighted.sum())]
        };
        let output = self.history.windows(2 * taps.len()).flat_map(pair).collect();
        self.history.drain(..input.len());
        output
    }
}
