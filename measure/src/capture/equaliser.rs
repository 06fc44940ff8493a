//! The filter that undoes a feedback path's ripple, from a capture with the amplifier bridged.

use pwdpd_model::float::signal::{decibels, difference, energy, least_squares_gain, power_ratio, scaled};
use pwdpd_model::float::spectrum::Spectrum;
use pwdpd_model::float::{Piecewise, Term, fit};
use pwdpd_model::{Error, Observation, Sample};

/// Where the test signal is this much weaker than its mean, the filter stays flat.
const RIDGE: f64 = 1e-5;
/// A through connection is linear, so it leaves less error than this.
const MOST_ERROR_DB: f64 = -30.0;
/// The spectrum counts as covered where it is within this of its mean.
const COVERED_DB: f64 = -20.0;
const BANDS: usize = 64;

/// A feedback equaliser, and what it does to the capture that it was fitted to.
pub struct Equaliser {
    /// As `hardware.equaliser` takes them.
    pub taps: Vec<[f64; 2]>,
    /// The error over the signal with only a delay and a gain, in dB.
    pub error_before_db: f64,
    /// The same with the filter.
    pub error_after_db: f64,
    /// The share of the sample rate that the test signal covers. Elsewhere the ripple is unknown.
    pub covered: f64,
}

impl Equaliser {
    /// `observed` is aligned with `sent`, and `taps` is odd.
    pub(super) fn fit(sent: &[Sample], observed: &Observation, taps: usize) -> Result<Self, Error> {
        let (sent, observed) = (&sent[observed.valid.clone()], &observed.samples[observed.valid.clone()]);
        let observed = scaled(observed, least_squares_gain(sent, observed).inv());
        let (middle, inner) = (taps as i32 / 2, taps..sent.len() - taps);
        let mut filter = Piecewise::identity((-middle..=middle).map(Term::linear).collect(), Vec::new(), 1.0);
        fit(&mut filter, &observed, sent, inner.clone(), &vec![RIDGE * energy(sent) / sent.len() as f64; taps])?;

        let wanted = &sent[inner.clone()];
        let error_db = |got: &[Sample]| decibels(energy(&difference(&got[inner.clone()], wanted)) / energy(wanted));
        let (error_before_db, error_after_db) = (error_db(&observed), error_db(&filter.apply(&observed)));
        if error_after_db > MOST_ERROR_DB {
            return Err(Error::Signal(format!(
                "{taps} taps still leave an error of {error_after_db:.1} dB; bridge the amplifier, check that nothing \
                 clips and that the noise is low, or try more taps"
            )));
        }
        let tap = |(change, delay): (Sample, i32)| [change.re + f64::from(delay == 0), change.im];
        let taps = filter.coefficients().zip(-middle..).map(tap).collect();
        Ok(Self { taps, error_before_db, error_after_db, covered: covered(sent) })
    }
}

fn covered(signal: &[Sample]) -> f64 {
    let (spectrum, width) = (Spectrum::new(signal), 1.0 / BANDS as f64);
    let least = spectrum.power(-0.5, 0.5) * width * power_ratio(COVERED_DB);
    let lower_edges = (0..BANDS).map(|band| band as f64 * width - 0.5);
    lower_edges.filter(|&low| spectrum.power(low, low + width) >= least).count() as f64 * width
}
