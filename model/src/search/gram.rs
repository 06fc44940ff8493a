//! The covariance of the candidates and the wanted correction, weighted by how much each frequency matters.

use faer::Mat;

use super::candidates::Pool;
use crate::Sample;
use crate::float::slow::{SlowTracker, SlowValues};
use crate::float::spectrum::{bin_frequency, fft};
use crate::float::{Band, Channel, Gram, Regressors};

const SEGMENT: usize = 2048;
/// Error in an adjacent channel counts this many times as much as in band: there is less of it, and ACLR sees it
/// alone. Further out it counts little, but enough to keep the spectrum there from growing.
const ADJACENT_WEIGHT: f64 = 3.0;
const FAR_WEIGHT: f64 = 0.1;
/// Far out, one bin stands for this many.
const FAR_STRIDE: usize = 8;

/// A signal, and the drives that would make some amplifiers put it out.
pub struct Example<'a> {
    /// What came before `input`, for the slow envelopes.
    pub lead: &'a [Sample],
    /// What the amplifier should put out.
    pub input: &'a [Sample],
    /// What makes it do so, for each set of coefficients.
    pub drives: Vec<&'a [Sample]>,
}

/// A part of an example.
struct ExamplePart<'a> {
    input: &'a [Sample],
    drives: Vec<&'a [Sample]>,
    slow: &'a [SlowValues],
}

/// Hermitian, with a row for each candidate and then one for each `drive - input`. The ridge is on its diagonal.
pub(crate) fn weighted_gram(
    pool: &Pool,
    examples: &[Example],
    channel: &Channel,
    ridge: f64,
    most_segments: usize,
) -> Mat<Sample> {
    let (ahead, behind) = pool.function.reach();
    let span = behind + SEGMENT + ahead;
    let follow = |example: &Example| {
        let mut tracker = SlowTracker::new(pool.function.slow_envelopes(), pool.function.envelope_limit);
        tracker.follow(example.lead);
        tracker.follow(example.input)
    };
    let slow: Vec<Vec<SlowValues>> = examples.iter().map(follow).collect();
    let mut segments = Vec::new();
    for (Example { input, drives, .. }, slow) in examples.iter().zip(&slow) {
        // An example shorter than a segment is padded with silence; otherwise segments overlap to cover it all.
        let (room, count) = (input.len().saturating_sub(span), input.len().saturating_sub(span).div_ceil(SEGMENT));
        let ranges =
            (0..=count).map(|index| index * room / count.max(1)).map(|start| start..input.len().min(start + span));
        segments.extend(ranges.map(|range| ExamplePart {
            input: &input[range.clone()],
            drives: drives.iter().map(|drive| &drive[range.clone()]).collect(),
            slow: slow.get(range).unwrap_or_default(),
        }));
    }
    let stride = segments.len().div_ceil(most_segments).max(1);
    let segments: Vec<ExamplePart> = segments.into_iter().step_by(stride).collect();
    let bins = weighted_bins(channel, segments.len());
    let size = pool.candidates.len() + examples[0].drives.len();
    let mut gram = Gram::over(size, &segments, |gram, segment| {
        let mut spectra = Mat::<Sample>::zeros(bins.len(), size);
        fill_spectra(&mut spectra, pool, segment, behind..segment.input.len() - ahead, &bins);
        gram.add(&spectra);
    });
    for index in 0..pool.candidates.len() {
        gram[(index, index)] += ridge * pool.term(index).peak_power(pool.function.envelope_limit);
    }
    gram
}

/// The FFT bins that count, each with the factor that makes the sum of squares a weighted mean power.
fn weighted_bins(channel: &Channel, segments: usize) -> Vec<(usize, f64)> {
    let (carriers, adjacent) = (channel.bands(), channel.adjacent());
    let weight = |bin: usize| {
        let lies_in = |bands: &[Band]| bands.iter().any(|band| band.contains(bin_frequency(bin, SEGMENT)));
        if lies_in(&carriers) {
            Some(1.0)
        } else if lies_in(&adjacent) {
            Some(ADJACENT_WEIGHT)
        } else {
            bin.is_multiple_of(FAR_STRIDE).then_some(FAR_WEIGHT * FAR_STRIDE as f64)
        }
    };
    (0..SEGMENT).filter_map(|bin| Some((bin, (weight(bin)? / segments as f64).sqrt() / SEGMENT as f64))).collect()
}

fn fill_spectra(
    spectra: &mut Mat<Sample>,
    pool: &Pool,
    segment: &ExamplePart,
    range: std::ops::Range<usize>,
    bins: &[(usize, f64)],
) {
    let regressors = Regressors::with_slow_values(&pool.function, segment.input, segment.slow);
    let mut store = |column: usize, mut values: Vec<Sample>| {
        values.resize(SEGMENT, Sample::ZERO);
        let spectrum = fft(values);
        spectra
            .col_as_slice_mut(column)
            .iter_mut()
            .zip(bins)
            .for_each(|(entry, &(bin, weight))| *entry = spectrum[bin] * weight);
    };
    for (column, candidate) in pool.candidates.iter().enumerate() {
        let mut values: Vec<Sample> = regressors.column(candidate.term, range.clone()).collect();
        if let Some(only) = candidate.region {
            let elsewhere = values
                .iter_mut()
                .zip(&regressors.regions()[range.clone()])
                .filter(|(_, region)| usize::from(**region) != only);
            elsewhere.for_each(|(value, _)| *value = Sample::ZERO);
        }
        store(column, values);
    }
    for (column, drive) in (pool.candidates.len()..).zip(&segment.drives) {
        store(column, range.clone().map(|n| drive[n] - segment.input[n]).collect());
    }
}
