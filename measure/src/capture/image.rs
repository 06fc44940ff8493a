//! The mirror image that an unbalanced IQ mixer adds, and which end of the bench it comes from.
//!
//! A receiver's image must not be learned, or the predistorter would put its opposite on the air. A transmitter's
//! looks the same, but it has passed through the amplifier, and so comes with a product that turns with three times
//! the signal's phase. That product tells the two apart.

use faer::Mat;
use pwdpd_model::float::signal::{decibels, difference, energy, inner, least_squares_gain, mean, power_ratio, scaled};
use pwdpd_model::learn::MARGIN;
use pwdpd_model::{Observation, Sample};

use super::least_squares::weights;
use super::sketch::Sketch;
use crate::ImageSource;

/// An image may vary over the band as these taps allow.
const TAPS: [isize; 3] = [-1, 0, 1];
const MOST_ROWS: usize = 1 << 16;
/// A weaker image is left alone.
const LEAST_DB: f64 = -60.0;
/// What is found must be this many standard deviations from nothing.
const DEVIATIONS: f64 = 4.0;
/// Neighbouring errors are alike, so about this many count as one.
const SAMPLES_PER_ERROR: f64 = 6.0;
/// The sketch's own errors leave the transmitter's share this unsure.
const SHARE_TOLERANCE: f64 = 0.25;
/// A signal that is more like its own mirror image than this, such as a real one, cannot show an image.
const MOST_SELF_MIRRORED: f64 = 0.2;

/// An image that was found in a capture.
#[derive(Clone, Debug, Default)]
pub struct Image {
    /// What was taken for the receiver's and removed, in dBc.
    pub receiver_db: Option<f64>,
    /// What was taken for the transmitter's, and is left to the predistorter.
    pub transmitter_db: Option<f64>,
    /// Whether the capture itself shows that split.
    pub is_proven: bool,
    taps: [Sample; TAPS.len()],
}

/// The mirror image of `raw` less `dc`, through these taps.
fn mirrored(raw: &[Sample], dc: Sample, taps: &[(isize, Sample)]) -> Vec<Sample> {
    let at = |n: usize, tap: isize| n.checked_add_signed(-tap).and_then(|n| raw.get(n)).map(|x| (x - dc).conj());
    (0..raw.len()).map(|n| taps.iter().filter_map(|&(tap, weight)| Some(weight * at(n, tap)?)).sum()).collect()
}

impl Image {
    /// `observed` is what `aligned` makes of the receiver's `raw` samples, apart from DC.
    pub(super) fn find(
        input: &[Sample],
        observed: &Observation,
        sketch: &Sketch,
        raw: &[Sample],
        aligned: impl Fn(Vec<Sample>) -> Vec<Sample>,
        source: ImageSource,
    ) -> Self {
        let self_mirrored = input.iter().map(|x| x * x).sum::<Sample>().norm() / energy(input);
        if source == ImageSource::Transmitter || self_mirrored > MOST_SELF_MIRRORED {
            return Self::default();
        }
        let seen = observed.unbroken_within(MARGIN..input.len() - MARGIN);
        let rows: Vec<usize> = seen.into_iter().flatten().step_by(input.len().div_ceil(MOST_ROWS)).collect();
        let picked = |samples: &[Sample]| rows.iter().map(|&n| samples[n]).collect::<Vec<_>>();
        let expected = picked(&sketch.output(input));
        let mut error = difference(&picked(&observed.samples), &expected);
        let level_db = |part: &[Sample]| decibels(energy(part) / energy(&expected));
        let chance = energy(&error) * SAMPLES_PER_ERROR / rows.len() as f64;
        let is_there = |part: &[Sample]| {
            energy(part) > (DEVIATIONS.powi(2) * chance).max(power_ratio(LEAST_DB) * energy(&expected))
        };

        let dc = mean(raw);
        let sources = TAPS.map(|tap| picked(&aligned(mirrored(raw, dc, &[(tap, Sample::ONE)]))));
        let matrix = Mat::from_fn(rows.len(), TAPS.len(), |row, tap| sources[tap][row]);
        let fitted = |error: &[Sample]| {
            let taps = weights(&matrix, error);
            let image = |row: usize| (0..TAPS.len()).map(|tap| taps[tap] * sources[tap][row]).sum();
            ((0..rows.len()).map(image).collect::<Vec<Sample>>(), taps)
        };
        let whole = fitted(&error).0;
        if !is_there(&whole) {
            return Self::default();
        }

        // What the amplifier makes of a small image `a`: `a` times the first, plus its conjugate times the second.
        const SMALL: f64 = 1e-3;
        let [along_re, along_im] = [Sample::ONE, Sample::I].map(|image| {
            let unbalanced: Vec<Sample> = input.iter().map(|x| x + SMALL * image * x.conj()).collect();
            scaled(&difference(&picked(&sketch.output(&unbalanced)), &expected), image * (0.5 / SMALL))
        });
        let direct = difference(&along_re, &along_im);
        let product: Vec<Sample> = along_re.iter().zip(&along_im).map(|(re, im)| re + im).collect();
        let rest = difference(&error, &whole);
        let transmitters = least_squares_gain(&product, &rest).conj();
        let doubt = DEVIATIONS * (energy(&rest) * SAMPLES_PER_ERROR / rows.len() as f64 / energy(&product)).sqrt();
        let size = (energy(&whole) / energy(&direct)).sqrt();
        let tolerance = doubt + SHARE_TOLERANCE * size;

        let mut image =
            Self { is_proven: source == ImageSource::Receiver || tolerance < 0.75 * size, ..Self::default() };
        if source == ImageSource::Auto && image.is_proven && transmitters.norm() > tolerance {
            let all = inner(&direct, &error) / energy(&direct);
            if (all - transmitters).norm() < tolerance {
                return Self { transmitter_db: Some(level_db(&whole)), ..image };
            }
            image.transmitter_db = Some(decibels(transmitters.norm_sqr()));
            error = difference(&error, &scaled(&direct, transmitters));
        }
        let (receivers, taps) = fitted(&error);
        image.taps.copy_from_slice(&taps);
        Self { receiver_db: Some(level_db(&receivers)), ..image }
    }

    /// The receiver's image of `raw` less `dc`.
    pub(super) fn of(&self, raw: &[Sample], dc: Sample) -> Vec<Sample> {
        mirrored(raw, dc, &TAPS.into_iter().zip(self.taps).collect::<Vec<_>>())
    }

    /// `raw` without the receiver's image.
    pub fn remove(&self, raw: &[Sample]) -> Vec<Sample> {
        if self.receiver_db.is_some() { difference(raw, &self.of(raw, Sample::ZERO)) } else { raw.to_vec() }
    }
}
