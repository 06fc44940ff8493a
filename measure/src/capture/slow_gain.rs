//! Slow memory: an amplifier's gain and phase as functions of slow envelopes of its input.
//!
//! A receiver's phase noise and drift move the gain slowly too. They do not follow the input, so what is fitted to one
//! half of a capture does not predict the other.

use faer::Mat;
use pwdpd_model::float::signal::{energy, inner, peak, power_ratio};
use pwdpd_model::float::slow::GroupPower;
use pwdpd_model::learn::MARGIN;
use pwdpd_model::settings::{SlowEnvelope, SlowSource};
use pwdpd_model::{Observation, Sample};

use super::least_squares::solve;

const GROUP: usize = SlowEnvelope::GROUP;
/// Memory is slow if it lasts at least this many samples. Taps can do what is shorter.
const SLOW_SAMPLES: u32 = 256;
/// Bias networks are quicker than that. These stand for them, so that they do not pass for slow memory.
const QUICK_SAMPLES: [u32; 3] = [16, 64, 128];
/// Slow memory counts if it passes three tests: it lowers the error by this much, is this strong relative to the
/// signal, and explains this share of the gain's slow movement.
const LEAST_GAIN_DB: f64 = 0.5;
const WEAKEST_DB: f64 = -62.0;
const LEAST_SHARE: f64 = 0.5;
/// How many envelopes are fitted to decide whether there is slow memory, and how many to describe it.
const DECIDING: usize = 3;
const DESCRIBING: usize = 6;
/// The first columns of each fit: a constant, the power of the group itself, and the quick envelopes.
const FIXED_COLUMNS: usize = 2 + QUICK_SAMPLES.len();

/// A gain that is 1 on average, and moves with some slow envelopes.
#[derive(Clone, Debug)]
pub struct SlowGain {
    envelope_limit: f64,
    constant: Sample,
    /// The quick ones first, and then the others as they matter.
    weighted: Vec<(SlowEnvelope, Sample)>,
}

/// How an output differs from the expected one, group by group.
struct Deviations {
    powers: Vec<GroupPower>,
    /// For each group: the expected energy, and its correlation with the error. Both are zero if it was not observed.
    groups: Vec<(f64, Sample)>,
    error_energy: f64,
}

/// The normal equations of all columns, over some groups.
struct Normal {
    gram: Mat<f64>,
    correlation: Vec<Sample>,
}

fn quick_envelopes() -> impl Iterator<Item = SlowEnvelope> {
    QUICK_SAMPLES.into_iter().map(|time| SlowEnvelope::new(SlowSource::Mean, time, time))
}

/// The value that each group meets, and one more.
fn track(envelope: SlowEnvelope, powers: &[GroupPower]) -> impl Iterator<Item = f64> {
    let after = powers.iter().scan(0.0, move |value, power| {
        *value = power.moves(envelope, *value);
        Some(*value)
    });
    std::iter::once(0.0).chain(after)
}

/// An envelope that is slower than a quarter of the signal would only fit a drift.
fn candidates(samples: usize) -> Vec<SlowEnvelope> {
    let doubling = |first: u32| std::iter::successors(Some(first), |time| Some(2 * time));
    let mut all = Vec::new();
    for fall in doubling(SLOW_SAMPLES).take_while(|&fall| fall as usize <= samples / 4) {
        for rise in doubling(GROUP as u32).take_while(|&rise| rise <= fall) {
            all.extend([SlowSource::Mean, SlowSource::Peak].map(|of| SlowEnvelope::new(of, rise, fall)));
        }
    }
    all
}

impl Deviations {
    fn new(input: &[Sample], envelope_limit: f64, expected: &[Sample], observed: &Observation) -> Self {
        let powers = GroupPower::of_each(&input[..input.len().min(SlowGain::MOST_SAMPLES)], envelope_limit);
        let (mut groups, mut error_energy) = (vec![(0.0, Sample::ZERO); powers.len()], 0.0);
        for piece in observed.unbroken_within(MARGIN..(powers.len() * GROUP).saturating_sub(MARGIN)) {
            for group in piece.start.div_ceil(GROUP)..piece.end / GROUP {
                let seen = |samples: &[Sample]| -> [Sample; GROUP] {
                    std::array::from_fn(|n| {
                        samples[group * GROUP + n] * f64::from(n.is_multiple_of(observed.decimation))
                    })
                };
                let (expected, observed) = (seen(expected), seen(&observed.samples));
                let error: [Sample; GROUP] = std::array::from_fn(|n| observed[n] - expected[n]);
                groups[group] = (energy(&expected), inner(&expected, &error));
                error_energy += energy(&error);
            }
        }
        Self { powers, groups, error_energy }
    }

    fn signal_energy(&self) -> f64 {
        self.groups.iter().map(|group| group.0).sum()
    }

    /// The part of the error's energy that a gain for each `SLOW_SAMPLES` would remove.
    fn slow_energy(&self) -> f64 {
        let of_run = |run: &[(f64, Sample)]| {
            let (energy, correlation) = run.iter().fold((0.0, Sample::ZERO), |sum, at| (sum.0 + at.0, sum.1 + at.1));
            if energy > 0.0 { correlation.norm_sqr() / energy } else { 0.0 }
        };
        self.groups.chunks(SLOW_SAMPLES as usize / GROUP).map(of_run).sum()
    }

    /// For the two halves of the signal's energy. `slow` makes the columns after the fixed ones.
    fn halves(&self, slow: &[SlowEnvelope]) -> [Normal; 2] {
        let mut columns: Vec<Vec<f64>> =
            vec![vec![1.0; self.groups.len()], self.powers.iter().map(|at| at.mean).collect()];
        columns.extend(quick_envelopes().chain(slow.iter().copied()).map(|slow| track(slow, &self.powers).collect()));
        let mut missing = self.signal_energy() / 2.0;
        let middle = self.groups.iter().position(|group| {
            missing -= group.0;
            missing <= 0.0
        });
        [0..middle.unwrap_or(0), middle.unwrap_or(0)..self.groups.len()].map(|range| {
            let weighted = |row: usize, column: usize| {
                columns[column][range.start + row] * self.groups[range.start + row].0.sqrt()
            };
            let matrix = Mat::from_fn(range.len(), columns.len(), weighted);
            let correlation = |column: &Vec<f64>| range.clone().map(|group| self.groups[group].1 * column[group]).sum();
            Normal { gram: matrix.transpose() * &matrix, correlation: columns.iter().map(correlation).collect() }
        })
    }
}

impl Normal {
    fn joined([early, late]: &[Self; 2]) -> Self {
        let correlation = early.correlation.iter().zip(&late.correlation).map(|(a, b)| a + b).collect();
        Self { gram: &early.gram + &late.gram, correlation }
    }

    fn weights(&self, columns: &[usize]) -> Vec<Sample> {
        let gram = Mat::from_fn(columns.len(), columns.len(), |i, j| self.gram[(columns[i], columns[j])].into());
        solve(gram, Mat::from_fn(columns.len(), 1, |i, _| self.correlation[columns[i]]))
    }

    /// How much energy the `columns` take off the error here, with the weights that suit `fitted`.
    fn explained(&self, columns: &[usize], fitted: &Self) -> f64 {
        let weights = fitted.weights(columns);
        let of_column = |(&column, weight): (&usize, &Sample)| {
            let fit: Sample = columns.iter().zip(&weights).map(|(&other, w)| w * self.gram[(column, other)]).sum();
            (weight.conj() * (2.0 * self.correlation[column] - fit)).re
        };
        columns.iter().zip(&weights).map(of_column).sum()
    }
}

/// The fixed columns, and then `count` more of all `columns`: each time the one that raises `merit` most.
fn best_columns(columns: usize, count: usize, merit: impl Fn(&[usize]) -> f64) -> Vec<usize> {
    let mut chosen: Vec<usize> = (0..FIXED_COLUMNS).collect();
    for _ in 0..count {
        let open = (FIXED_COLUMNS..columns).filter(|column| !chosen.contains(column));
        let best =
            open.map(|column| (merit(&[&chosen[..], &[column]].concat()), column)).max_by(|a, b| a.0.total_cmp(&b.0));
        chosen.extend(best.map(|best| best.1));
    }
    chosen
}

impl SlowGain {
    /// Only the start of a longer capture is looked at.
    pub const MOST_SAMPLES: usize = 1 << 19;

    /// The slow memory that `observed` shows, if it shows any. `expected` is from a model that has none.
    pub(super) fn find(input: &[Sample], expected: &[Sample], observed: &Observation) -> Option<Self> {
        let deviations = Deviations::new(input, peak(input), expected, observed);
        let least = ((1.0 - power_ratio(-LEAST_GAIN_DB)) * deviations.error_energy)
            .max(power_ratio(WEAKEST_DB) * deviations.signal_energy());
        let slow_energy = deviations.slow_energy();
        if slow_energy <= least {
            return None;
        }
        let candidates = candidates(deviations.groups.len() * GROUP);
        let (halves, columns) = (deviations.halves(&candidates), FIXED_COLUMNS + candidates.len());
        let foretold =
            |columns: &[usize]| halves[0].explained(columns, &halves[1]) + halves[1].explained(columns, &halves[0]);
        let (deciding, whole) = (best_columns(columns, DECIDING, foretold), Normal::joined(&halves));
        let by_quick = whole.explained(&deciding[..FIXED_COLUMNS], &whole);
        if foretold(&deciding) - by_quick <= least.max(LEAST_SHARE * (slow_energy - by_quick)) {
            return None;
        }
        let describing = best_columns(columns, DESCRIBING, |columns| whole.explained(columns, &whole));
        let slow = describing[FIXED_COLUMNS..].iter().map(|column| candidates[column - FIXED_COLUMNS]);
        let weighted = quick_envelopes().chain(slow).map(|envelope| (envelope, Sample::ZERO)).collect();
        Some(Self { envelope_limit: peak(input), constant: Sample::ONE, weighted }.refined(input, expected, observed))
    }

    /// With weights that fit better. `expected` is the output with this gain, from a model of all else.
    pub fn refined(mut self, input: &[Sample], expected: &[Sample], observed: &Observation) -> Self {
        let deviations = Deviations::new(input, self.envelope_limit, expected, observed);
        let slow: Vec<SlowEnvelope> = self.slow_envelopes().collect();
        let whole = Normal::joined(&deviations.halves(&slow));
        let changes = whole.weights(&(0..FIXED_COLUMNS + slow.len()).collect::<Vec<_>>());
        for (column, (_, weight)) in (FIXED_COLUMNS - QUICK_SAMPLES.len()..).zip(&mut self.weighted) {
            *weight += changes[column];
            self.constant -= changes[column] * whole.gram[(0, column)] / whole.gram[(0, 0)];
        }
        self
    }

    /// Those that last longer than a tap, the most important first.
    pub fn slow_envelopes(&self) -> impl Iterator<Item = SlowEnvelope> + '_ {
        self.weighted[QUICK_SAMPLES.len()..].iter().map(|weighted| weighted.0)
    }

    /// Those and as many of the quick ones as make `count`.
    pub fn envelopes(&self, count: usize) -> Vec<SlowEnvelope> {
        let quick = self.weighted[..QUICK_SAMPLES.len()].iter().rev().map(|weighted| weighted.0);
        self.slow_envelopes().chain(quick).take(count).collect()
    }

    /// The gain at each sample of `input`, from rest.
    fn gains(&self, input: &[Sample]) -> impl Iterator<Item = Sample> + use<> {
        let powers = GroupPower::of_each(input, self.envelope_limit);
        let mut gains = vec![self.constant; powers.len() + 1];
        for &(envelope, weight) in &self.weighted {
            gains.iter_mut().zip(track(envelope, &powers)).for_each(|(gain, value)| *gain += weight * value);
        }
        gains.into_iter().flat_map(|gain| [gain; GROUP])
    }

    /// Gives an `output` of `input` this gain.
    pub fn apply(&self, input: &[Sample], output: &mut [Sample]) {
        output.iter_mut().zip(self.gains(input)).for_each(|(sample, gain)| *sample *= gain);
    }

    /// What `output` would be if the gain were always as low as it gets anywhere in `input`.
    pub fn at_its_weakest(&self, input: &[Sample], output: &[Sample]) -> Vec<Sample> {
        let weakest = self.gains(input).map(Sample::norm).fold(f64::MAX, f64::min);
        output.iter().zip(self.gains(input)).map(|(sample, gain)| sample * weakest / gain.norm()).collect()
    }

    /// What `output` would be without it.
    pub fn removed(&self, input: &[Sample], output: &Observation) -> Observation {
        let mut steady = output.clone();
        steady.samples.iter_mut().zip(self.gains(input)).for_each(|(sample, gain)| *sample /= gain);
        steady
    }
}
