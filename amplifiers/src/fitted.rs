//! A behavioural model of the amplifier in a capture.

use pwdpd_model::float::signal::{difference, least_squares_gain, mean_power, peak, scaled};
use pwdpd_model::float::{Carrier, Envelope, Piecewise, Regressors, Term, Whitener, penalties};
use pwdpd_model::learn::MARGIN;
use pwdpd_model::{Amplifier, Error, Observation, Sample};

const KNOTS: u32 = 12;
/// Ridges as multiples of the power that the fit leaves unexplained. A capture says nothing about the response
/// outside the signal's band, so the fit is told what amplifiers are like: nearly flat, and short of memory.
const LINEAR_RIDGE: f64 = 0.004;
const NONLINEAR_RIDGE: f64 = 0.02;

/// `G · (x + Σ c ψ(x))`. Fitting around the plain gain `G` makes the ridge pull toward it where the capture is silent.
#[derive(Clone, Debug)]
pub struct FittedAmplifier {
    peak: f64,
    gain: Sample,
    function: Piecewise,
    /// The power that it misses on the samples that it was fitted to, with the input's peak at 1.
    pub unexplained: f64,
}

impl FittedAmplifier {
    /// `output` must be aligned with `input`.
    pub fn fit(input: &[Sample], output: &[Sample]) -> Result<Self, Error> {
        let (peak, gain) = (peak(input), least_squares_gain(input, output));
        let (input, output) = (scaled(input, 1.0 / peak), scaled(output, (gain * peak).inv()));
        let range = MARGIN..input.len() - MARGIN;
        let mut function = Piecewise::identity(terms(range.len()), Vec::new(), 1.0);
        let regressors = Regressors::new(&function, &input);
        let covariance = regressors.covariance(&function, range.clone());
        let distortion = difference(&output[range.clone()], &input[range.clone()]);
        let correlation = regressors.correlate(&function, &distortion, range.start);

        let (mut ridges, mut unexplained) = (penalties(&function, 1e-9), 0.0);
        for _ in 0..2 {
            let solution = Whitener::new(covariance.clone(), &ridges)?.solve(&correlation);
            function.coefficients_mut().zip(solution).for_each(|(coefficient, value)| *coefficient = value);
            unexplained = mean_power(&difference(&regressors.output(&function, range.clone()), &output[range.clone()]));
            ridges = function.terms.iter().map(|weighted| ridge(&weighted.term) * unexplained.max(1e-10)).collect();
        }
        // The constant is there so that a trace of the receiver's DC does not count as the amplifier's doing.
        function.terms.retain(|weighted| weighted.term.degree() > 0);
        Ok(Self { peak, gain, function, unexplained })
    }

    /// What the model gives for `drive`, in the units of the capture.
    pub fn output(&self, drive: &[Sample]) -> Vec<Sample> {
        scaled(&self.function.apply(&scaled(drive, 1.0 / self.peak)), self.gain * self.peak)
    }
}

impl Amplifier for FittedAmplifier {
    fn transmit(&mut self, drive: &[Sample]) -> Result<Observation, Error> {
        Ok(Observation::new(self.output(drive)))
    }
}

fn ridge(term: &Term) -> f64 {
    let mut taps: Vec<i32> = term.taps().collect();
    taps.sort_unstable();
    taps.dedup();
    let distance = 1.0 + f64::from(taps.iter().map(|tap| tap.abs()).sum::<i32>());
    distance * distance * if term.degree() == 1 { LINEAR_RIDGE } else { NONLINEAR_RIDGE }
}

/// The largest model that leaves 20 samples for each coefficient, or else the smallest.
fn terms(samples: usize) -> Vec<Term> {
    (1..=4).rev().map(terms_reaching).find(|terms| 20 * terms.len() <= samples).unwrap_or_else(|| terms_reaching(0))
}

fn terms_reaching(reach: i32) -> Vec<Term> {
    let mut terms: Vec<Term> = (-4 - 2 * reach..=16 + 4 * reach).map(Term::linear).collect();
    let knotted = |tap: i32, knots: u32| {
        (1..knots)
            .map(move |knot| Term::new(Carrier::sample(tap), Envelope::knot(tap, f64::from(knot) / f64::from(knots))))
    };
    terms.extend(knotted(0, KNOTS));
    terms.extend([-1, 1, 2].into_iter().filter(|_| reach > 1).flat_map(|tap| knotted(tap, KNOTS / 2)));
    for tap in -(reach + 1) / 2..=reach + 1 {
        for other in tap - reach..=tap + reach {
            terms.extend([1, 2, 4].map(|power| Term::new(Carrier::sample(tap), Envelope::power(other, power))));
            if other != tap {
                terms.extend(
                    [0, 2].map(|power| Term::new(Carrier::new(&[tap, tap], &[other]), Envelope::power(tap, power))),
                );
            }
        }
    }
    terms.push(Term::new(Carrier::default(), None));
    // Bias and thermal memory: the envelope long ago.
    terms.extend(
        [-8, -6, 6, 8, 10, 12, 15, 18, 22, 26, 30].map(|tap| Term::new(Carrier::sample(0), Envelope::power(tap, 2))),
    );
    terms
}
