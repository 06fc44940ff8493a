//! Cutting captures into the tiles that a model is fitted to.

use std::ops::Range;

use pwdpd_model::Sample;
use pwdpd_model::float::signal::{mean_power, peak, scaled};

use super::Stretch;
use super::terms::LONGEST;

pub(super) const TILE: usize = 4096;
/// The cascade remembers no longer than this.
pub(super) const MEMORY: usize = LONGEST as usize + 20;
/// A tile with less than this share of the loudest one's power is a gap between bursts.
const SILENT: f64 = 1e-3;

/// [`TILE`] samples of one capture, of which those in `rows` count.
pub(super) struct CaptureTile {
    pub capture: usize,
    pub input: Vec<Sample>,
    pub output: Vec<Sample>,
    pub rows: Range<usize>,
    pub decimation: usize,
}

impl CaptureTile {
    /// The rows that the receiver did not leave out.
    pub(super) fn observed(&self) -> impl ExactSizeIterator<Item = usize> {
        self.rows.clone().step_by(self.decimation)
    }
}

/// At most `most` tiles, with inputs and outputs times `scales`. `reach` samples are kept free around the rows.
pub(super) fn cut(stretches: &[Stretch], scales: [Sample; 2], reach: usize, most: usize) -> Vec<CaptureTile> {
    let margin =
        (reach + MEMORY).next_multiple_of(stretches.iter().map(|stretch| stretch.decimation).fold(1, usize::max));
    let mut places: Vec<Stretch> = Vec::new();
    for &stretch @ Stretch { input, output, .. } in stretches {
        for start in (0..input.len().saturating_sub(2 * margin)).step_by(TILE - 2 * margin) {
            let range = start..input.len().min(start + TILE);
            places.push(Stretch { input: &input[range.clone()], output: &output[range], ..stretch });
        }
    }
    let loudest = places.iter().map(|place| mean_power(place.input)).fold(0.0, f64::max);
    places.retain(|place| mean_power(place.input) >= SILENT * loudest);
    if places.len() > most {
        // The highest peak shows the end of the curve, so it is always among them.
        let peaks = places.iter().map(|place| peak(place.input)).enumerate();
        let highest = peaks.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(index, _)| index);
        places = (0..most).map(|pick| places[(highest + pick * places.len() / most) % places.len()]).collect();
    }
    let padded = |samples: &[Sample], scale: Sample| {
        let mut samples = scaled(samples, scale);
        samples.resize(TILE, Sample::ZERO);
        samples
    };
    let tile = |Stretch { capture, input, output, decimation }| CaptureTile {
        decimation,
        capture,
        input: padded(input, scales[0]),
        output: padded(output, scales[1]),
        rows: margin..input.len() - margin,
    };
    places.into_iter().map(tile).collect()
}
