//! The main path as a machine with state: samples go in piece by piece, and the bank can change in between.
//!
//! This is the fast model. It cuts the input into tiles for the threads, and sorts each tile by region, so that a
//! coefficient is a constant in the inner loops.

use std::borrow::Cow;
use std::collections::BTreeMap;

use num_complex::Complex;
use rayon::prelude::*;

use super::PORT;
use super::kernels::{self, Planar};
use super::limiter::limit;
use super::streams::StreamCodes;
use super::subset::Subset;
use crate::Code;
use crate::plan::{Addend, Bank, Branch, Plan, Tables, Tap};

const TILE: usize = 1536;

#[derive(Clone)]
pub struct MainPath<'a> {
    plan: &'a Plan,
    /// The last `plan.history` inputs.
    past: Vec<Code>,
    edges: Vec<u32>,
    regions: Vec<Weights>,
    pub bypass: bool,
}

/// What one region multiplies by.
#[derive(Clone)]
struct Weights {
    coefficients: Vec<Complex<i64>>,
    tables: Vec<Vec<Complex<i64>>>,
}

pub struct Processed {
    pub output: Vec<Code>,
    /// What the limiter cut off each sample, for the engine.
    pub excess: Vec<Code>,
    /// How many samples the limiter scaled down or had a gain saturate.
    pub saturated: u64,
}

impl<'a> MainPath<'a> {
    /// The core out of reset.
    pub fn new(plan: &'a Plan) -> Self {
        let mut path =
            Self { plan, past: vec![Code::ZERO; plan.history], edges: Vec::new(), regions: Vec::new(), bypass: false };
        path.load(&plan.learned);
        path
    }

    pub fn load(&mut self, bank: &Bank) {
        let weights = |words: &Vec<_>| {
            let coefficients = self.plan.coefficients(words);
            let folded =
                |tables: &Tables| tables.tables.iter().map(|table| tables.entries(table, &coefficients)).collect();
            Weights { tables: self.plan.tables.as_ref().map(folded).unwrap_or_default(), coefficients }
        };
        self.regions = bank.words.iter().map(weights).collect();
        self.edges.clone_from(&bank.edges);
    }

    pub fn process(&mut self, input: &[Code]) -> Processed {
        let (mut output, mut excess) = (vec![Code::ZERO; input.len()], vec![Code::ZERO; input.len()]);
        let extended = [&self.past, input].concat();
        let tiles = output.par_chunks_mut(TILE).zip(excess.par_chunks_mut(TILE)).enumerate();
        let saturated = tiles
            .map(|(tile, (output, excess))| {
                self.tile(&extended[tile * TILE..][..self.past.len() + output.len()], output, excess)
            })
            .sum();
        self.past.copy_from_slice(&extended[input.len()..]);
        Processed { output, excess, saturated }
    }

    /// Returns how many samples saturated.
    fn tile(&self, input: &[Code], output: &mut [Code], excess: &mut [Code]) -> u64 {
        let (plan, limiter) = (self.plan, self.plan.limiter);
        let streams = StreamCodes::new(plan, plan.path_streams(), input);
        let regions = streams.regions(&self.edges, plan.centre());

        let (entry, exit, port_shift) = (limiter.entry.prepared(), limiter.exit.prepared(), limiter.exit.to.shift_into(PORT));
        let (most, fraction, least_power) = (limiter.sum.max_code(), limiter.sum.fraction, limiter.limit.pow(2));
        let bounded = move |part: i64| part.min(most).max(-most);
        let on_port = move |part: i64| (part << port_shift) as i16;
        let passed = move |part: i64| on_port(exit.apply(bounded(part) << fraction));
        let too_large = move |re: i64, im: i64| bounded(re) * bounded(re) + bounded(im) * bounded(im) >= least_power;
        let mut count = 0;
        for (region, weights) in (0..).zip(&self.regions) {
            let selected = Subset::of_region(&regions, region);
            if selected.positions.is_empty() { continue; }
            let (sums, saturated) =
                self.sums(&streams, &selected, weights);
            let [re, im] = [&sums.re, &sums.im].map(|part| kernels::map(part, move |part| entry.apply(part)));
            // Most samples pass the limiter as they are, so that is worked out for all, in vectors.
            let unlimited = kernels::zip_with(&re, &im, move |re, im| Code::new(passed(re), passed(im)));
            for (index, (&n, too_large)) in selected.positions.iter().zip(kernels::zip_with(&re, &im, too_large)).enumerate() {
                output[usize::from(n)] = unlimited[index];
                if too_large {
                    let (scaled, cut_off) = limit(&limiter, Complex::new(re[index], im[index]));
                    output[usize::from(n)] = Code::new(on_port(scaled.re), on_port(scaled.im));
                    excess[usize::from(n)] = Code::new(cut_off.re as i16, cut_off.im as i16);
                }
                count += u64::from(too_large || saturated[index] != 0);
            }
        }
        count
    }

    /// The exact sums of one region's samples, and where a gain saturated.
    fn sums(&self, streams: &StreamCodes, selected: &Subset, weights: &Weights) -> (Planar<i64>, Vec<i32>) {
        let (plan, length) = (self.plan, selected.positions.len());
        let shift = plan.formats.input.format().shift_into(plan.product);
        let widened = |part: &[i32]| kernels::map(&selected.of(part), move |part| i64::from(part) << shift);
        let x = streams.carriers(plan.centre());
        let mut sums = Planar { re: widened(x.0), im: widened(x.1) };
        let mut saturated = vec![0; length];
        let (mut exact, mut gain) = (Planar::filled(Complex::ZERO, length), Planar::filled(Complex::ZERO, length));
        let mut envelopes = BTreeMap::new();
        for branch in plan.branches.iter().filter(|_| !self.bypass) {
            for tap in branch.addends.iter().filter_map(|addend| addend.envelope()) {
                envelopes.entry(tap).or_insert_with(|| selected.of(streams.envelopes(tap)));
            }
            self.add_up(branch, weights, &envelopes, &mut exact);
            kernels::cast(branch.gain, &exact.re, &mut gain.re, &mut saturated);
            kernels::cast(branch.gain, &exact.im, &mut gain.im, &mut saturated);
            let carrier = branch.tap.map(|at| streams.carriers(at.tap));
            let (re, im) = carrier.map_or_else(
                || (vec![1; length].into(), vec![0; length].into()),
                |(re, im)| (selected.of(re), selected.of(im)),
            );
            let conjugate = branch.tap.is_some_and(|at| at.conjugate);
            kernels::multiply_add(
                &mut sums,
                (&gain.re, &gain.im),
                (&re, &im),
                conjugate,
                branch.product.shift_into(plan.product),
            );
        }
        (sums, saturated)
    }

    fn add_up(
        &self,
        branch: &Branch,
        weights: &Weights,
        envelopes: &BTreeMap<Tap, Cow<[i32]>>,
        exact: &mut Planar<i64>,
    ) {
        let (mut constant, mut weighted, mut tables) = (Complex::ZERO, Vec::new(), Vec::new());
        for &addend in &branch.addends {
            match addend {
                Addend::Constant { term, shift } => constant += weights.coefficients[term] * (1 << shift),
                Addend::Weighted { term, envelope } => {
                    let Complex { re, im } = weights.coefficients[term];
                    weighted.push((Complex::new(re as i32, im as i32), &*envelopes[&envelope]));
                }
                Addend::Table { table, magnitude, shift } => {
                    tables.push((&weights.tables[table], &envelopes[&magnitude], shift))
                }
            }
        }
        let (fours, rest) = weighted.as_chunks::<4>();
        let mut start = Some(constant);
        fours.iter().for_each(|&terms| kernels::weigh(exact, start.take(), terms));
        match *rest {
            [a] => kernels::weigh(exact, start, [a]),
            [a, b] => kernels::weigh(exact, start, [a, b]),
            [a, b, c] => kernels::weigh(exact, start, [a, b, c]),
            _ if start.is_some() => kernels::weigh(exact, start, []),
            _ => {}
        }
        for (entries, magnitudes, shift) in tables {
            for ((re, im), &magnitude) in exact.re.iter_mut().zip(&mut exact.im).zip(magnitudes.iter()) {
                let value = Tables::interpolate(entries, magnitude as usize);
                (*re, *im) = (*re + (value.re << shift), *im + (value.im << shift));
            }
        }
    }
}
