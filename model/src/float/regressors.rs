//! The basis functions of one signal, the matrix Ψ of the paper, kept as its factors.

use std::ops::Range;

use faer::Mat;
use rayon::prelude::*;

use super::signal::add_term;
use super::slow::{SlowTracker, SlowValues};
use super::{Gram, Phasor, Piecewise};
use crate::Sample;
use crate::envelopes::Shape;

/// Samples that are worked on together, sized for the cache.
const TILE: usize = 1024;

/// Each distinct phasor and envelope is computed once; a term is two of them at an offset.
pub struct Regressors {
    input: Vec<Sample>,
    regions: Vec<u8>,
    region_count: usize,
    phasors: Vec<Vec<Sample>>,
    envelopes: Vec<Vec<f64>>,
    columns: Vec<Factors>,
}

/// Which streams make a term, and where in each the term's sample 0 lies.
struct Factors {
    phasor: (usize, usize),
    envelope: (usize, usize),
}

fn position_or_push<T: PartialEq>(known: &mut Vec<T>, item: T) -> usize {
    known.iter().position(|other| *other == item).unwrap_or_else(|| {
        known.push(item);
        known.len() - 1
    })
}

impl Regressors {
    /// The terms and regions of `function` on `input`, which is taken as zero beyond its ends.
    pub fn new(function: &Piecewise, input: &[Sample]) -> Self {
        let values = SlowTracker::new(function.slow_envelopes(), function.envelope_limit).follow(input);
        Self::with_slow_values(function, input, &values)
    }

    /// The same where the slow envelopes do not start from rest: they have these `values` at each sample.
    pub fn with_slow_values(function: &Piecewise, input: &[Sample], values: &[SlowValues]) -> Self {
        let (ahead, behind) = function.reach();
        let padded = [&vec![Sample::ZERO; behind], input, &vec![Sample::ZERO; ahead]].concat();
        let offset = |tap: i32| (behind as i32 - tap) as usize;

        let (mut phasors, mut shapes) = (Vec::<Phasor>::new(), Vec::<Option<(Shape, u16)>>::new());
        let mut columns = Vec::new();
        for term in function.terms.iter().map(|weighted| &weighted.term) {
            let (phasor, phasor_tap) = term.phasor.anchored();
            let shape = position_or_push(&mut shapes, term.envelope.map(|envelope| (envelope.shape, envelope.gap)));
            columns.push(Factors {
                phasor: (position_or_push(&mut phasors, phasor), offset(phasor_tap)),
                envelope: (shape, offset(term.envelope.map_or(0, |envelope| envelope.tap))),
            });
        }
        let mut gaps: Vec<u16> = shapes.iter().flatten().map(|&(_, gap)| gap).collect();
        gaps.sort_unstable();
        gaps.dedup();
        let magnitudes: Vec<Vec<f64>> =
            gaps.par_iter().map(|&gap| magnitudes(&padded, gap, function.envelope_limit)).collect();
        let envelope = |shape: &Option<(Shape, u16)>| {
            let Some((shape, gap)) = *shape else { return vec![1.0; padded.len()] };
            shape.kind().at_each(&magnitudes[gaps.partition_point(|&other| other < gap)])
        };
        let slow = function.slow_envelopes();
        let phasor = |phasor: &Phasor| {
            let mut stream = phasor_stream(phasor, &padded);
            if let Some(index) = slow.iter().position(|&envelope| Some(envelope) == phasor.slow) {
                stream[behind..].iter_mut().zip(values).for_each(|(sample, values)| *sample *= values[index]);
            }
            stream
        };
        Self {
            input: input.to_vec(),
            regions: input.iter().map(|&sample| function.region_of(sample) as u8).collect(),
            region_count: function.regions(),
            phasors: phasors.par_iter().map(phasor).collect(),
            envelopes: shapes.par_iter().map(envelope).collect(),
            columns,
        }
    }

    pub(crate) fn input(&self) -> &[Sample] {
        &self.input
    }

    pub(crate) fn regions(&self) -> &[u8] {
        &self.regions
    }

    /// The values of one term, whatever the region.
    #[inline]
    pub fn column(&self, term: usize, range: Range<usize>) -> impl Iterator<Item = Sample> + '_ {
        let (phasor, envelope) = self.factors(term, range);
        phasor.iter().zip(envelope).map(|(phasor, envelope)| phasor * envelope)
    }

    #[inline]
    fn factors(&self, term: usize, range: Range<usize>) -> (&[Sample], &[f64]) {
        let Factors { phasor, envelope } = self.columns[term];
        (&self.phasors[phasor.0][phasor.1..][range.clone()], &self.envelopes[envelope.0][envelope.1..][range])
    }

    pub(crate) fn value(&self, term: usize, sample: usize) -> Sample {
        let Factors { phasor, envelope } = self.columns[term];
        self.phasors[phasor.0][phasor.1 + sample] * self.envelopes[envelope.0][envelope.1 + sample]
    }

    /// `x + ΨΓ`, with the coefficients of `function`.
    pub fn output(&self, function: &Piecewise, range: Range<usize>) -> Vec<Sample> {
        let weights: Vec<Vec<Sample>> = (function.terms.iter())
            .map(|term| (0..self.region_count).map(|region| term.in_region(region).unwrap_or_default()).collect())
            .collect();
        let mut output = self.input[range.clone()].to_vec();
        output.par_chunks_mut(TILE).enumerate().for_each(|(tile, output)| {
            let start = range.start + tile * TILE;
            for (term, weights) in weights.iter().enumerate() {
                let tile = start..start + output.len();
                if let [weight] = weights[..] {
                    // A fitted amplifier has one region and hundreds of terms, and spends its time here.
                    let (phasor, envelope) = self.factors(term, tile);
                    add_term(output, weight, phasor, envelope);
                    continue;
                }
                for ((sum, value), &region) in
                    output.iter_mut().zip(self.column(term, tile)).zip(&self.regions[start..])
                {
                    *sum += weights[region as usize] * value;
                }
            }
        });
        output
    }

    /// `Ψᴴe` averaged over the samples of `error`, which begins at `start`: one value for each free coefficient.
    pub fn correlate(&self, function: &Piecewise, error: &[Sample], start: usize) -> Vec<Sample> {
        let by_region = |term: usize| {
            let mut sums = vec![Sample::ZERO; self.region_count];
            let values = self.column(term, start..start + error.len()).zip(&self.regions[start..]);
            for ((value, &region), error) in values.zip(error) {
                sums[region as usize] += value.conj() * error;
            }
            sums
        };
        let sums: Vec<Vec<Sample>> = (0..self.columns.len()).into_par_iter().map(by_region).collect();
        let mut correlation = vec![Sample::ZERO; function.coefficients().count()];
        for (region, members) in function.members().iter().enumerate() {
            for &(term, coefficient) in members {
                correlation[coefficient] += sums[term][region] / error.len() as f64;
            }
        }
        correlation
    }

    /// `ΨᴴΨ` averaged over `range`, over the free coefficients. Only shared terms couple two regions.
    pub fn covariance(&self, function: &Piecewise, range: Range<usize>) -> Mat<Sample> {
        let size = function.coefficients().count();
        let mut covariance = Mat::<Sample>::zeros(size, size);
        for (region, members) in function.members().iter().enumerate() {
            let rows: Vec<usize> = range.clone().filter(|&n| self.regions[n] as usize == region).collect();
            let gram = gram_of_rows(members.len(), &rows, |member, n| self.value(members[member].0, n));
            for (i, &(_, row)) in members.iter().enumerate() {
                for (j, &(_, column)) in members[..=i].iter().enumerate() {
                    covariance[(row, column)] += gram[(i, j)] / range.len() as f64;
                    covariance[(column, row)] = covariance[(row, column)].conj();
                }
            }
        }
        covariance
    }
}

/// `AᴴA`, where `A` has the entries `value(column, row)` for these `rows`.
pub(crate) fn gram_of_rows(
    columns: usize,
    rows: &[usize],
    value: impl Fn(usize, usize) -> Sample + Sync,
) -> Mat<Sample> {
    let tiles: Vec<&[usize]> = rows.chunks(TILE).collect();
    Gram::over(columns, &tiles, |gram, rows| gram.add(&Mat::from_fn(rows.len(), columns, |i, j| value(j, rows[i]))))
}

/// That of the mean of each sample and the one `gap` before it, up to `limit`.
fn magnitudes(input: &[Sample], gap: u16, limit: f64) -> Vec<f64> {
    let older = std::iter::repeat_n(&Sample::ZERO, gap.into()).chain(input);
    input.iter().zip(older).map(|(newer, older)| ((newer + older).norm_sqr().sqrt() / 2.0).min(limit)).collect()
}

fn phasor_stream(anchored: &Phasor, input: &[Sample]) -> Vec<Sample> {
    let mut stream = vec![Sample::ONE; input.len()];
    for (taps, sign) in [(&anchored.direct, 1.0), (&anchored.conjugate, -1.0)] {
        for &tap in taps {
            let (before, products) = stream.split_at_mut(input.len().min(tap as usize));
            before.fill(Sample::ZERO);
            products.iter_mut().zip(input).for_each(|(product, x)| *product *= Sample::new(x.re, sign * x.im));
        }
    }
    stream
}
