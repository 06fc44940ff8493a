//! How the model's output moves with each of its weights, one tile of samples at a time.

use std::f64::consts::TAU;

use faer::Mat;
use pwdpd_model::Sample;
use pwdpd_model::float::signal::difference;
use pwdpd_model::float::spectrum::{bin_frequency, fft};
use pwdpd_model::float::{Gram, Piecewise, Regressors};

use super::cascade::{Cascade, TapKind, through};
use super::passband::{Passband, filtered};
use super::terms::{Group, Prior};
use super::tiles::{CaptureTile, TILE};
use super::weights::Unknown;

/// A later capture's gain and delay beside the first one's: weights on the output and on its slope.
pub(super) type Mismatch = [Sample; 2];

fn mismatch_sources(output: &[Sample]) -> [Vec<Sample>; 2] {
    let slope = |bin: usize| {
        Sample::new(0.0, (TAU * bin_frequency(bin, TILE)).sin() * (4.0 - (TAU * bin_frequency(bin, TILE)).cos()) / 3.0)
    };
    [output.to_vec(), filtered(output.to_vec(), &(0..TILE).map(slope).collect::<Vec<_>>())]
}

/// All that is being fitted.
#[derive(Clone, Debug)]
pub(super) struct Parameters {
    pub cascade: Cascade,
    /// The memoryless curve for which the filters were fitted.
    pub curve: Piecewise,
    /// For each capture but the first.
    pub mismatches: Vec<Mismatch>,
}

impl Parameters {
    /// The unknowns of the two filters, which come last.
    pub(super) fn filter_unknowns(&self) -> usize {
        2 * (self.cascade.output_filter.len() + self.cascade.input_filter.len())
    }

    /// The real and the imaginary part of each weight, in the order of [`Self::columns`].
    pub(super) fn unknowns(&self) -> Vec<Unknown> {
        let Cascade { input_filter, nonlinearity, output_filter } = &self.cascade;
        let terms =
            nonlinearity.coefficients().zip(&nonlinearity.terms).map(|(weight, at)| (weight, Prior::of(&at.term)));
        let mismatches = self.mismatches.iter().flatten().map(|&weight| (weight, Prior::reaching(Group::Free, 0)));
        let late = output_filter.iter().map(|tap| (tap.weight, Prior::reaching(Group::OutputFilter, tap.delay)));
        let mut unknowns = Vec::new();
        for (column, (weight, prior)) in terms.chain(mismatches).chain(late).enumerate() {
            let parts = [(Sample::ONE, weight.re), (Sample::I, weight.im)];
            unknowns.extend(parts.map(|(factor, value)| Unknown { column, factor, value, prior }));
        }
        // These lie before the nonlinearity, so each part has a column of its own.
        let mut column = unknowns.len() / 2;
        for tap in input_filter {
            let prior =
                Prior::reaching(if tap.kind == TapKind::Mirror { Group::Image } else { Group::InputFilter }, tap.delay);
            for value in [tap.weight.re, tap.weight.im] {
                unknowns.push(Unknown { column, factor: Sample::ONE, value, prior });
                column += 1;
            }
        }
        unknowns
    }

    /// Sets the first unknowns, or all.
    pub(super) fn set(&mut self, values: &[f64]) {
        let Cascade { input_filter, nonlinearity, output_filter } = &mut self.cascade;
        let taps = output_filter.iter_mut().chain(input_filter).map(|tap| &mut tap.weight);
        let weights = nonlinearity.coefficients_mut().chain(self.mismatches.iter_mut().flatten()).chain(taps);
        weights.zip(values.chunks(2)).for_each(|(weight, parts)| *weight = Sample::new(parts[0], parts[1]));
    }

    /// What the model misses of a tile.
    pub(super) fn error(&self, tile: &CaptureTile) -> Vec<Sample> {
        let output = self.cascade.output(&tile.input);
        let mut error = difference(&tile.output, &output);
        if let Some(mismatch) = tile.capture.checked_sub(1).map(|later| self.mismatches[later]) {
            for (source, weight) in mismatch_sources(&output).iter().zip(mismatch) {
                error.iter_mut().zip(source).for_each(|(error, source)| *error -= weight * source);
            }
        }
        error
    }

    /// A row for each that was observed, and a column for each weight. The last column is the error.
    pub(super) fn columns(&self, tile: &CaptureTile, passband: &Passband) -> Mat<Sample> {
        let Cascade { input_filter, nonlinearity, output_filter } = &self.cascade;
        let count = self.unknowns().last().map_or(0, |unknown| unknown.column + 1);
        let (mut matrix, mut next) = (Mat::<Sample>::zeros(tile.observed().len(), count + 1), 0);
        let mut push = |column: &[Sample]| {
            matrix.col_as_slice_mut(next).iter_mut().zip(tile.observed()).for_each(|(entry, n)| *entry = column[n]);
            next += 1;
        };
        let mut taps = vec![Sample::ZERO; TILE];
        taps[0] = Sample::ONE;
        output_filter.iter().for_each(|tap| taps[tap.delay.rem_euclid(TILE as i32) as usize] = tap.weight);
        let to_the_end: Vec<Sample> = fft(taps).iter().zip(&passband.response).map(|(a, b)| a * b).collect();

        let drive = through(input_filter, &tile.input);
        let regressors = Regressors::new(nonlinearity, &drive);
        (0..nonlinearity.terms.len())
            .for_each(|term| push(&filtered(regressors.column(term, 0..TILE).collect(), &to_the_end)));

        let distorted = self.curve.apply(&drive);
        for later in 1..=self.mismatches.len() {
            let own =
                if later == tile.capture { filtered(distorted.clone(), &to_the_end) } else { vec![Sample::ZERO; TILE] };
            mismatch_sources(&own).iter().for_each(|source| push(source));
        }
        let passed = passband.apply(distorted.clone());
        for tap in output_filter {
            push(&(0..TILE).map(|n| tap.source(&passed, n)).collect::<Vec<_>>());
        }

        const NUDGE: f64 = 1e-4;
        let [along_re, along_im] = [Sample::ONE, Sample::I].map(|direction| {
            let nudged: Vec<Sample> = drive.iter().map(|sample| sample + NUDGE * direction).collect();
            difference(&self.curve.apply(&nudged), &distorted)
        });
        for (tap, part) in input_filter.iter().flat_map(|tap| [(tap, Sample::ONE), (tap, Sample::I)]) {
            let change = |n: usize| {
                let moved = part * tap.source(&tile.input, n);
                (along_re[n] * moved.re + along_im[n] * moved.im) / NUDGE
            };
            push(&filtered((0..TILE).map(change).collect(), &to_the_end));
        }
        push(&passband.apply(self.error(tile)));
        matrix
    }

    /// The columns' inner products, summed over `tiles`.
    pub(super) fn gram(&self, tiles: &[CaptureTile], passband: &Passband) -> Mat<Sample> {
        let size = self.unknowns().last().map_or(0, |unknown| unknown.column + 1) + 1;
        Gram::over(size, tiles, |gram, tile| gram.add(&self.columns(tile, passband)))
    }
}
