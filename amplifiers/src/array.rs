//! An 8 × 8 active array at half-wavelength spacing, steered by phase alone.
//!
//! Each element is a dual-input amplifier: besides its drive `a1` it sees the wave `a2` that the other antennas
//! couple into its output, and gives `F(|a1|) a1 + S(|a1|) a2 + T(|a1|) a1² a2*`. As in the paper, `a2` is taken
//! as linear in the transmit signal. It depends on the steering, and so does the distortion.
//!
//! The curve is set by two figures of the paper's array without DPD: 21 dB ACLR at an EIRP of 44 dBm, and 8% EVM at
//! 38 dBm. It is then compressed by 1 dB at 40.5 dBm, where the paper's is at 42. Spread and coupling are assumed.

use std::f64::consts::PI;

use pwdpd_model::float::signal::{decibels, mean_power, power_ratio, scaled};
use pwdpd_model::{Amplifier, Error, Observation, Sample};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use rayon::prelude::*;

use super::filtered;
use pwdpd_model::float::spectrum::Spectrum;

const SIDE: usize = 8;
const RAPP_SMOOTHNESS: f64 = 1.25;
/// Radians, approached in saturation.
const AM_PM: f64 = 1.15;
/// What an input of 1 is, in units of an average element's saturation.
const NOMINAL_DRIVE: f64 = 1.98;
/// The EIRP of a main beam in which every element gives 1.
const SATURATED_EIRP_DBM: f64 = 47.8;

/// Standard deviations between elements.
const GAIN_SPREAD_DB: f64 = 0.5;
const SATURATION_SPREAD_DB: f64 = 0.5;
const PHASE_SPREAD: f64 = 0.07;
/// Between neighbours. It falls with the square of the distance.
const COUPLING_DB: f64 = -15.0;
/// How much of `a2`, and of its mirror image, an element in saturation sends out again.
const REFLECTION: Sample = Sample::new(-0.35, 0.2);
const MIRRORED_REFLECTION: Sample = Sample::new(0.3, 0.15);
const INPUT_MATCH: [Sample; 3] = [Sample::new(0.97, 0.0), Sample::new(0.06, 0.03), Sample::new(-0.03, -0.03)];

const TABLE_STEP: f64 = 1.0 / 256.0;
const TABLE_LENGTH: usize = 4096;

/// The 64 elements, steered to one azimuth.
#[derive(Clone)]
pub struct Array {
    steering_deg: f64,
    elements: Vec<Element>,
    /// `F` against the drive's magnitude.
    curve: Vec<Sample>,
}

#[derive(Clone)]
struct Element {
    weight: Sample,
    /// Small-signal gain, with its phase error.
    gain: Sample,
    saturation: f64,
    /// `a2` as a filter on the transmit signal: near antennas arrive at once, far ones a sample later.
    coupling: [Sample; 2],
}

/// What the array sends into the plane in which it is steered.
pub struct Radiation {
    steering_deg: f64,
    /// The sum of each column.
    columns: Vec<Vec<Sample>>,
}

/// The phase of a wave from or to `azimuth_deg`, at a column.
fn path_phase(column: usize, azimuth_deg: f64) -> Sample {
    Sample::cis(PI * column as f64 * azimuth_deg.to_radians().sin())
}

impl Array {
    /// The same hardware every time, steered to `steering_deg` in azimuth.
    pub fn new(steering_deg: f64) -> Self {
        let mut random = ChaCha8Rng::seed_from_u64(64);
        let mut spread = |deviation: f64| deviation * random.sample::<f64, _>(StandardNormal);
        let weight = |index: usize| path_phase(index / SIDE, steering_deg).conj();
        let element = |index: usize| {
            let mut coupling = [Sample::ZERO; 2];
            for other in (0..SIDE * SIDE).filter(|&other| other != index) {
                let distance =
                    ((index / SIDE).abs_diff(other / SIDE) as f64).hypot((index % SIDE).abs_diff(other % SIDE) as f64);
                let path = Sample::from_polar(power_ratio(COUPLING_DB / 2.0) / (distance * distance), -PI * distance);
                coupling[usize::from(distance > 1.5)] += path * weight(other);
            }
            Element {
                weight: weight(index),
                gain: Sample::from_polar(power_ratio(spread(GAIN_SPREAD_DB) / 2.0), spread(PHASE_SPREAD)),
                saturation: power_ratio(spread(SATURATION_SPREAD_DB) / 2.0),
                coupling,
            }
        };
        let curve = |index: usize| {
            let power = (index as f64 * TABLE_STEP).powi(2);
            Sample::from_polar(
                (1.0 + power.powf(RAPP_SMOOTHNESS)).powf(-0.5 / RAPP_SMOOTHNESS),
                AM_PM * power / (1.0 + power),
            )
        };
        Self {
            steering_deg,
            elements: (0..SIDE * SIDE).map(element).collect(),
            curve: (0..=TABLE_LENGTH).map(curve).collect(),
        }
    }

    /// One element's output. Elements are numbered column by column.
    fn element_outputs<'a>(&'a self, index: usize, input: &'a [(Sample, f64)]) -> impl Iterator<Item = Sample> + 'a {
        let Element { weight, gain, saturation, coupling } = self.elements[index];
        let to_saturation = gain.norm() / saturation;
        let earlier = std::iter::once(Sample::ZERO).chain(input.iter().map(|sample| sample.0));
        input.iter().zip(earlier).map(move |(&(x, magnitude), earlier)| {
            let position = (magnitude * to_saturation / TABLE_STEP).min(TABLE_LENGTH as f64 - 1.0);
            let (low, high) = (self.curve[position as usize], self.curve[position as usize + 1]);
            let forward = low + (high - low) * (position - (position as usize) as f64);
            let (a1, a2) = (x * weight, coupling[0] * x + coupling[1] * earlier);
            // Both reflections grow with the compression. The coupled wave saturates along with its sources.
            let squared = to_saturation * to_saturation;
            let reflected = (REFLECTION * magnitude * magnitude * a2 + MIRRORED_REFLECTION * a1 * a1 * a2.conj())
                * (squared / (1.0 + squared * magnitude * magnitude));
            gain * forward * (a1 + reflected)
        })
    }

    fn incident(drive: &[Sample]) -> Vec<(Sample, f64)> {
        filtered(&scaled(drive, NOMINAL_DRIVE), &INPUT_MATCH).into_iter().map(|x| (x, x.norm_sqr().sqrt())).collect()
    }

    /// The sum of these elements' outputs, as a share of an array whose elements all give 1.
    fn combined(&self, input: &[(Sample, f64)], elements: std::ops::Range<usize>) -> Vec<Sample> {
        let mut sum = vec![Sample::ZERO; input.len()];
        for index in elements {
            let weight = 1.0 / (SIDE * SIDE) as f64;
            sum.iter_mut().zip(self.element_outputs(index, input)).for_each(|(sum, output)| *sum += output * weight);
        }
        sum
    }

    /// Sends `drive` through every element.
    pub fn radiate(&self, drive: &[Sample]) -> Radiation {
        let input = Self::incident(drive);
        let column = |column: usize| self.combined(&input, column * SIDE..(column + 1) * SIDE);
        Radiation { steering_deg: self.steering_deg, columns: (0..SIDE).into_par_iter().map(column).collect() }
    }
}

/// The observation is the elements' outputs, co-phased and combined: the main beam.
impl Amplifier for Array {
    fn transmit(&mut self, drive: &[Sample]) -> Result<Observation, Error> {
        Ok(Observation::new(self.radiate(drive).main_beam()))
    }
}

impl Radiation {
    /// The azimuths over which total radiated power is summed. Like the paper, this keeps to one elevation.
    pub fn azimuths() -> impl Iterator<Item = f64> {
        (-90..=90).step_by(2).map(f64::from)
    }

    /// The far field at this azimuth.
    pub fn toward(&self, azimuth_deg: f64) -> Vec<Sample> {
        let phases: Vec<Sample> = (0..SIDE).map(|column| path_phase(column, azimuth_deg)).collect();
        (0..self.columns[0].len())
            .map(|n| self.columns.iter().zip(&phases).map(|(column, phase)| column[n] * phase).sum())
            .collect()
    }

    /// The far field in the steered direction.
    pub fn main_beam(&self) -> Vec<Sample> {
        self.toward(self.steering_deg)
    }

    /// That of the main beam.
    pub fn eirp_dbm(&self) -> f64 {
        SATURATED_EIRP_DBM + decibels(mean_power(&self.main_beam()))
    }

    /// The spectrum toward each of [`Self::azimuths`], with the cosine pattern of a patch antenna.
    pub fn spectra(&self) -> Vec<Spectrum> {
        let spectrum =
            |azimuth: f64| Spectrum::new(&scaled(&self.toward(azimuth), azimuth.to_radians().cos().abs().sqrt()));
        Self::azimuths().collect::<Vec<_>>().into_par_iter().map(spectrum).collect()
    }

    /// The spectrum of the total radiated power.
    pub fn total(&self) -> Spectrum {
        let spectra = self.spectra();
        Spectrum {
            bins: (0..spectra[0].bins.len())
                .map(|bin| spectra.iter().map(|spectrum| spectrum.bins[bin]).sum())
                .collect(),
        }
    }
}
