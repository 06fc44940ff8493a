//! One update, written for reading: real numbers, one sample at a time, and bits lost only where it says so.
//!
//! It takes the ports as the supervisor left them for that update.

use super::formats::{self, Pair};
use super::recording::as_stored;
use super::{EnginePlan, EngineState, Port, Recording};
use crate::arithmetic::exact::{ExactSample, Value, cast_sample, down, each, sample, shifted, value};
use crate::arithmetic::{Format, PORT};
use crate::stages::correction::reference::Past;
use crate::stages::correction::{Correction, PlannedTerm, SLOW, Word};
use crate::stages::limiter::EXCESS;

/// One update of the recording's set.
pub struct ReferenceUpdate<'a> {
    /// The terms.
    pub correction: &'a Correction,
    /// The formats.
    pub plan: &'a EnginePlan,
    /// The ports, the whitening and the words before the update.
    pub state: &'a EngineState,
    /// The block.
    pub recording: &'a Recording,
}

/// What the samples of a block that count come to, in one region.
#[derive(Clone)]
pub struct RegionSums {
    /// Each sample's index in the recording, and its error.
    pub errors: Vec<(usize, ExactSample)>,
    /// `Σ e ψ*` for each term.
    pub correlations: Vec<ExactSample>,
}

fn times_two_to(exponent: i32, pair: ExactSample) -> ExactSample {
    each(|part| shifted(part, exponent), pair)
}

fn floored(pair: ExactSample, format: Format) -> ExactSample {
    each(|part| down(part, format), pair)
}

impl ReferenceUpdate<'_> {
    /// The words after it, by region and then term.
    pub fn words(&self) -> Vec<Vec<Word>> {
        self.sums().iter().enumerate().map(|(region, sums)| self.moved(region, sums)).collect()
    }

    fn port(&self, port: Port) -> Value {
        shifted(Value::from_num(self.state.ports[port]), -self.plan.coding(port).fraction)
    }

    fn size(&self, port: Port) -> usize {
        self.state.ports[port] as usize
    }

    /// The observation at index `n`, with the feedback path's fractional delay, DC, gain and image undone.
    fn corrected(&self, n: usize) -> ExactSample {
        let newest = self.size(Port::WindowStart) + self.size(Port::ReplayOffset) + n;
        let weighted =
            |(tap, &weight): (usize, &Port)| sample(self.recording.observed[newest - tap], PORT) * self.port(weight);
        let filtered: ExactSample = Port::FILTER.iter().enumerate().map(weighted).sum();
        let z =
            cast_sample(filtered - ExactSample::new(self.port(Port::DcRe), self.port(Port::DcIm)), formats::FILTERED);
        let re = z.re * self.port(Port::ReFromRe) + z.im * self.port(Port::ReFromIm);
        let im = z.re * self.port(Port::ImFromRe) + z.im * self.port(Port::ImFromIm);
        cast_sample(ExactSample::new(re, im), formats::CORRECTED)
    }

    fn equalised(&self, n: usize) -> ExactSample {
        if self.state.equaliser.is_empty() {
            return self.corrected(n);
        }
        let weighted = |(tap, &weight): (usize, &Pair)| self.corrected(n - tap) * sample(weight, formats::FILTER_TAP);
        cast_sample(self.state.equaliser.iter().enumerate().map(weighted).sum(), self.plan.equalised)
    }

    fn error(&self, n: usize, x: ExactSample) -> ExactSample {
        let windup =
            cast_sample(sample(self.recording.excess[n], EXCESS) * self.port(Port::Windup), formats::WINDUP_SHARE);
        cast_sample(self.equalised(n) + windup - x, formats::ERROR_SUM)
    }

    fn basis_function(&self, term: &PlannedTerm, past: &Past) -> ExactSample {
        let format = self.correction.streams.envelope_format;
        let phasor = self.correction.branches[term.branch].tap.map_or(Value::ONE.into(), |at| past.phasor(at));
        let envelope = term.envelope.map_or(value(format.max_code(), format), |tap| past.envelope(tap));
        cast_sample(phasor * envelope, self.plan.basis)
    }

    /// By region.
    pub fn sums(&self) -> Vec<RegionSums> {
        let (correction, length) = (self.correction, self.plan.warm_up + self.size(Port::BlockLength));
        let empty =
            RegionSums { errors: Vec::new(), correlations: vec![ExactSample::default(); correction.terms.len()] };
        let (mut sums, mut past) = (vec![empty; correction.regions()], Past::default());
        let slow = as_stored(&self.recording.slow);
        for (n, counts) in self.recording.counted(self.plan, length).into_iter().enumerate() {
            past.push(
                &correction.streams,
                floored(sample(self.recording.input[n], PORT), correction.formats.input.format()),
                &slow.get(n).copied().unwrap_or_default().map(|code| value(code, SLOW)),
            );
            if counts && n >= self.plan.warm_up {
                let (x, region) = past.centre(correction, &self.state.sets[self.recording.set()].bank.edges);
                let error = self.error(n, x);
                sums[region].errors.push((n, error));
                for (sum, term) in sums[region].correlations.iter_mut().zip(&correction.terms) {
                    *sum += error * self.basis_function(term, &past).conj();
                }
            }
        }
        sums
    }

    /// From a word to the one that the host committed.
    fn distance(&self, region: usize, term: usize) -> ExactSample {
        let (set, format) = (&self.state.sets[self.recording.set()], self.plan.word.to);
        sample(set.bank.words[region][term], format) - sample(set.committed[region][term], format)
    }

    /// The mean of a term's correlation, and the ridge's leak.
    pub fn gradient(&self, region: usize, term: usize, sums: &RegionSums) -> ExactSample {
        let (plan, mean) =
            (self.plan, floored(sums.correlations[term] / self.port(Port::BlockSpan), formats::GRADIENT));
        let ridge = times_two_to(plan.word.to.fraction - plan.leak.from.fraction, self.distance(region, term));
        cast_sample(mean + cast_sample(ridge * self.port(Port::Leaking), plan.leak), plan.gradient)
    }

    fn moved(&self, region: usize, sums: &RegionSums) -> Vec<Word> {
        let (plan, set, format) = (self.plan, &self.state.sets[self.recording.set()], self.plan.word.to);
        if sums.errors.len() < self.size(Port::MinSamples) {
            return set.bank.words[region].clone();
        }
        let (rows, terms) = (&self.state.whitening.rows[region], 0..self.correction.terms.len());
        let word = |term: usize| sample(set.bank.words[region][term], format);
        let mantissa = |row: usize, term: usize| sample(rows[row].mantissas[term], formats::MANTISSA);

        let gradient = |term: usize| self.gradient(region, term, sums);
        // ζ = W g. Its row's exponent comes in once for W and once for Wᴴ.
        let whitened = |row: usize| {
            let sum = (0..=row).map(|term| floored(gradient(term) * mantissa(row, term), formats::ROW)).sum();
            let zeta = cast_sample(times_two_to(rows[row].exponent as i32, sum), formats::ZETA);
            let threshold = value(self.state.ports[Port::ZetaThreshold], formats::THRESHOLD);
            let is_active = cast_sample(zeta, formats::COMPARED).norm_sqr() >= threshold;
            cast_sample(times_two_to(rows[row].exponent as i32, zeta), formats::SPREAD) * Value::from(is_active)
        };
        let whitened: Vec<ExactSample> = terms.clone().map(whitened).collect();
        let moved = |term: usize| {
            let shares =
                (term..terms.end).map(|row| floored(whitened[row] * mantissa(row, term).conj(), formats::COLUMN));
            let change =
                cast_sample(cast_sample(shares.sum(), plan.direction) * self.port(Port::BlockStep), plan.change);
            let pull = cast_sample(
                times_two_to(-formats::PULL_SHIFT, self.distance(region, term)) * self.port(Port::Pulling),
                plan.pull,
            );
            let moved = times_two_to(format.fraction, cast_sample(word(term) - pull - change, plan.word));
            Word::new(moved.re.to_num(), moved.im.to_num())
        };
        terms.clone().map(moved).collect()
    }
}
