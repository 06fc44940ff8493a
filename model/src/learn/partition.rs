//! Splitting the range of input magnitudes into regions.

use faer::Mat;
use faer::linalg::solvers::SolveLstsq;

use crate::check::limits;
use crate::float::signal::peak;
use crate::settings::{RegionMethod, Regions};
use crate::{Error, Sample};

/// Region edges for an amplifier that turns `input` into `output`. `auto` has none here: see [`super::EdgeSearch`].
///
/// Manual edges are in the user's units, which `full_scale` converts. Regions that Algorithm 1 leaves with fewer
/// than `fewest` samples are merged with a neighbour.
pub fn partition(
    settings: &Regions,
    input: &[Sample],
    output: &[Sample],
    full_scale: f64,
    fewest: usize,
) -> Result<Vec<f64>, Error> {
    let top = peak(input);
    let magnitudes: Vec<f64> = input.iter().map(|sample| sample.norm() / top).collect();
    let relative = match settings.method {
        RegionMethod::Single | RegionMethod::Auto => Vec::new(),
        RegionMethod::Uniform => (1..settings.count).map(|edge| edge as f64 / settings.count as f64).collect(),
        RegionMethod::Kmeans => kmeans_edges(magnitudes, settings.count),
        RegionMethod::Taylor => {
            let curve = fit_am_am(&magnitudes, output, settings.fit_degree as usize);
            merge_slivers(taylor_edges(&curve, settings.taylor_order, settings.taylor_error), &magnitudes, fewest)
        }
        RegionMethod::Manual => {
            if let Some(edge) = settings.edges.iter().find(|&&edge| edge >= top * full_scale) {
                let problem = format!("no sample reaches {edge}; keep edges below the peak, {:.4}", top * full_scale);
                return Err(Error::setting("regions.edges", problem));
            }
            return Ok(settings.edges.iter().map(|edge| edge / full_scale).collect());
        }
    };
    Ok(relative.iter().map(|edge| edge * top).collect())
}

/// Output magnitude as a polynomial of input magnitude, both peaking at 1; constant coefficient first.
fn fit_am_am(magnitudes: &[f64], output: &[Sample], degree: usize) -> Vec<f64> {
    let top = peak(output);
    let powers = Mat::from_fn(magnitudes.len(), degree, |n, k| magnitudes[n].powi(k as i32 + 1));
    let solution = powers.qr().solve_lstsq(Mat::from_fn(magnitudes.len(), 1, |n, _| output[n].norm() / top));
    std::iter::once(0.0).chain(solution.col(0).iter().copied()).collect()
}

/// Algorithm 1: each region is as wide as the Lagrange remainder of a Taylor polynomial of `order` allows.
///
/// The paper iterates on the width, which can oscillate. The remainder grows with the width, so bisection finds
/// the same fixed point and always ends.
fn taylor_edges(curve: &[f64], order: u32, error: f64) -> Vec<f64> {
    let mut scaled_derivative = curve.to_vec();
    for step in 1..=order + 1 {
        let raised = scaled_derivative.iter().enumerate().skip(1);
        scaled_derivative = raised.map(|(power, value)| value * power as f64 / f64::from(step)).collect();
    }
    let size_at = |at: f64| scaled_derivative.iter().rfold(0.0, |sum, value| sum * at + value).abs();
    let remainder = |from: f64, width: f64| {
        let largest = (0..=64).map(|point| size_at(from + width * f64::from(point) / 64.0)).fold(0.0, f64::max);
        largest * width.powi(order as i32 + 1)
    };
    let mut edges = Vec::new();
    let mut from = 0.0;
    while remainder(from, 1.0 - from) > error {
        let (mut fits, mut too_wide) = (0.0, 1.0 - from);
        for _ in 0..40 {
            let width = (fits + too_wide) / 2.0;
            *(if remainder(from, width) > error { &mut too_wide } else { &mut fits }) = width;
        }
        // The floor ends the loop on a wild fit; such slivers are merged later.
        from = (from + f64::max(fits, 1e-3)).min(1.0);
        edges.push(from);
    }
    edges
}

/// Lloyd's algorithm in one dimension, from regions with equal numbers of samples.
fn kmeans_edges(mut magnitudes: Vec<f64>, count: usize) -> Vec<f64> {
    magnitudes.sort_unstable_by(f64::total_cmp);
    let mut splits: Vec<usize> = (1..count).map(|edge| edge * magnitudes.len() / count).collect();
    let mut edges = Vec::new();
    for _ in 0..200 {
        let mut bounds = [&[0], &splits[..], &[magnitudes.len()]].concat();
        bounds.dedup();
        let centroid = |pair: &[usize]| magnitudes[pair[0]..pair[1]].iter().sum::<f64>() / (pair[1] - pair[0]) as f64;
        let centroids: Vec<f64> = bounds.windows(2).map(centroid).collect();
        edges = centroids.windows(2).map(|pair| (pair[0] + pair[1]) / 2.0).collect();
        splits = edges.iter().map(|edge| magnitudes.partition_point(|m| m < edge)).collect();
    }
    edges
}

/// Joins the emptiest region with its emptier neighbour until each has `fewest` samples and the count is allowed.
fn merge_slivers(mut edges: Vec<f64>, magnitudes: &[f64], fewest: usize) -> Vec<f64> {
    let mut counts = vec![0; edges.len() + 1];
    for magnitude in magnitudes {
        counts[edges.partition_point(|edge| edge <= magnitude)] += 1;
    }
    while let Some(region) = (0..counts.len()).min_by_key(|&region| counts[region]) {
        if edges.is_empty() || (counts[region] >= fewest && counts.len() <= limits::REGIONS) {
            break;
        }
        let joins_below = region == edges.len() || (region > 0 && counts[region - 1] < counts[region + 1]);
        let edge = if joins_below { region - 1 } else { region };
        edges.remove(edge);
        counts[edge] += counts.remove(edge + 1);
    }
    edges
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_constant_derivative_gives_the_papers_width() {
        // f = a^2, Q = 1: the width is sqrt(2! e / 2) = 0.3.
        let edges = taylor_edges(&[0.0, 0.0, 1.0], 1, 0.09);
        assert_eq!(edges.len(), 3);
        assert!(edges.iter().zip([0.3, 0.6, 0.9]).all(|(edge, wanted)| (edge - wanted).abs() < 1e-9));
    }

    #[test]
    fn a_zero_derivative_means_one_region() {
        assert!(taylor_edges(&[0.0, 1.0, -0.2], 5, 0.01).is_empty());
    }

    #[test]
    fn kmeans_splits_between_clusters() {
        let magnitudes = [vec![0.1; 700], vec![0.5; 200], vec![0.55; 100]].concat();
        assert!((kmeans_edges([magnitudes, vec![0.11; 300]].concat(), 2)[0] - 0.31).abs() < 0.001);
    }

    #[test]
    fn a_sliver_joins_its_neighbour() {
        let magnitudes: Vec<f64> = (0..1000).map(|n| f64::from(n) / 1000.0).collect();
        assert_eq!(merge_slivers(vec![0.3, 0.6, 0.98], &magnitudes, 100), [0.3, 0.6]);
    }
}
