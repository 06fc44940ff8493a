//! The flaws that a capture may have, each with the error that it would leave against a coarse model of the amplifier.

use std::ops::Range;

use faer::Mat;
use pwdpd_model::float::signal::{difference, energy, mean, peak, scaled};
use pwdpd_model::learn::MARGIN;
use pwdpd_model::{Observation, Sample};

use super::coarse_model::CoarseModel;
use super::demodulator::{Spur, image_shapes, time_in_capture, tone};
use super::flaws::{Cause, Flaws, Scope};
use super::regression::Regression;
use super::spurs::spur_frequencies;
use crate::ImageSource;

const MOST_ROWS: usize = 1 << 14;
/// A signal that is more like its own mirror image than this, such as a real one, cannot show an image.
const MOST_SELF_MIRRORED: f64 = 0.2;
/// Two tones that drift apart by fewer cycles over the capture are one.
const RESOLVED_CYCLES: f64 = 2.0;
/// The amplifier's answer to a flaw is found with one of this size.
const SMALL: f64 = 1e-3;

/// A capture that was cleaned of the flaws that are known so far.
pub(super) struct Evidence<'a> {
    /// What the amplifier got.
    pub input: &'a [Sample],
    /// Makes the receiver's samples, which are this many. A long capture has no room for another copy.
    pub raw: &'a dyn Fn() -> Vec<Sample>,
    pub raw_length: usize,
    /// The same on the time axis of the input.
    pub observed: &'a Observation,
    /// Brings any such samples to that axis.
    pub placed: &'a dyn Fn(Vec<Sample>) -> Vec<Sample>,
    pub mirrored: bool,
    pub carrier_offset: f64,
    /// The longest stretch of the input over which the receiver's samples follow each other.
    pub unbroken: Range<usize>,
    /// The stretches that were each given a gain of their own.
    pub pieces: Vec<Range<usize>>,
    pub coarse: &'a CoarseModel,
}

pub(super) struct Suspect {
    pub cause: Cause,
    /// The error that each of its real weights makes, and the value that each has so far.
    columns: Vec<Vec<Sample>>,
    pub weights: Vec<f64>,
}

pub(super) struct Suspects {
    /// In the order in which they are dropped if another can stand in.
    pub all: Vec<Suspect>,
    pub signal_energy: f64,
    rows: Vec<usize>,
    error: Vec<Sample>,
}

impl Suspect {
    /// That of the error that other `weights` would remove.
    pub(super) fn energy_of_change(&self, weights: &[f64]) -> f64 {
        let at = |row: usize| -> Sample {
            self.columns
                .iter()
                .zip(weights.iter().zip(&self.weights))
                .map(|(column, (new, old))| column[row] * (new - old))
                .sum()
        };
        (0..self.columns[0].len()).map(|row| at(row).norm_sqr()).sum()
    }
}

/// Evenly over `observed`, but at no fixed step, which would fold tones onto each other.
fn rows_of(observed: &Observation) -> Vec<usize> {
    let seen = observed.unbroken_within(MARGIN..observed.samples.len().saturating_sub(MARGIN));
    let share = MOST_ROWS as f64 / seen.iter().map(Range::len).sum::<usize>() as f64;
    let golden_ratio = (1.0 + 5f64.sqrt()) / 2.0;
    seen.into_iter().flatten().filter(|&n| (n as f64 * golden_ratio).fract() < share).collect()
}

fn parts(weight: Sample) -> Vec<f64> {
    vec![weight.re, weight.im]
}

/// Makes the columns of suspects, at some rows of the evidence.
struct Columns<'a> {
    evidence: &'a Evidence<'a>,
    rows: &'a [usize],
    expected: Vec<Sample>,
}

impl Columns<'_> {
    fn picked(&self, samples: &[Sample]) -> Vec<Sample> {
        self.rows.iter().map(|&n| samples[n]).collect()
    }

    /// What the amplifier makes of `shape` at its input, times each of the `factors`.
    fn sent(&self, shape: impl Fn(usize) -> Sample, factors: &[Sample]) -> Vec<Vec<Sample>> {
        let Evidence { input, coarse, .. } = self.evidence;
        let largest = (0..input.len()).map(|n| shape(n).norm_sqr()).fold(f64::MIN_POSITIVE, f64::max).sqrt();
        let size = SMALL * peak(input) / largest;
        let answer = |factor: &Sample| {
            let nudged: Vec<Sample> = input.iter().enumerate().map(|(n, x)| x + size * factor * shape(n)).collect();
            scaled(&difference(&self.picked(&coarse.output(&nudged)), &self.expected), 1.0 / size)
        };
        factors.iter().map(answer).collect()
    }

    /// What becomes of `shape` in the receiver's samples, times each of the `factors`.
    fn received(&self, shape: impl Iterator<Item = Sample>, factors: &[Sample]) -> Vec<Vec<Sample>> {
        let column = self.picked(&(self.evidence.placed)(shape.collect()));
        factors
            .iter()
            .map(|factor| scaled(&column, if self.evidence.mirrored { factor.conj() } else { *factor }))
            .collect()
    }

    /// The expected output times each power of the receiver's time. The output itself would bring its noise along.
    fn drifts(&self, carrier: f64) -> Vec<Vec<Sample>> {
        let length = self.evidence.raw_length;
        let marked = |mark: &dyn Fn(usize) -> f64| {
            self.received(tone(carrier, length).enumerate().map(|(n, tone)| tone * mark(n)), &[Sample::ONE]).concat()
        };
        let (timed, plain) = (marked(&|n| time_in_capture(n, length)), marked(&|_| 1.0));
        let column = |power: i32| {
            (0..self.rows.len()).map(|row| self.expected[row] * (timed[row] / plain[row]).re.powi(power)).collect()
        };
        (1..=3).map(column).collect()
    }

    /// The gain of each piece, and the size of the amplifier's slow memory, may each have taken up some of a drift.
    fn gains(&self) -> Vec<Vec<Sample>> {
        let Evidence { input, coarse, pieces, .. } = self.evidence;
        let within = |piece: &Range<usize>| {
            self.rows.iter().zip(&self.expected).map(|(n, value)| value * f64::from(piece.contains(n))).collect()
        };
        let mut columns: Vec<Vec<Sample>> = pieces.iter().skip(1).map(within).collect();
        if let Some(slow) = &coarse.slow {
            let mut gains = vec![Sample::ONE; input.len()];
            slow.apply(input, &mut gains);
            columns.push(
                self.picked(&gains).iter().zip(&self.expected).map(|(gain, value)| value - value / gain).collect(),
            );
        }
        columns
    }
}

impl Suspects {
    pub(super) fn new(known: &Flaws, evidence: &Evidence, scope: Scope) -> Self {
        const BOTH: &[Sample] = &[Sample::ONE, Sample::I];
        let (Evidence { input, raw, observed, coarse, .. }, rows) = (evidence, rows_of(evidence.observed));
        let (Flaws { transmitter, receiver, .. }, length) = (known, evidence.raw_length);
        let expected = coarse.output(input);
        let carrier = if evidence.mirrored { -evidence.carrier_offset } else { evidence.carrier_offset };
        let spurs = spurs_to_try(&receiver.spurs, evidence, &expected, scope.spurs, carrier);
        let columns = Columns { evidence, rows: &rows, expected: rows.iter().map(|&n| expected[n]).collect() };
        drop(expected);

        let offset = mean(input);
        let mirrored = input.iter().map(|x| (x - offset).powi(2)).sum::<Sample>().norm();
        let shows_images = mirrored < MOST_SELF_MIRRORED * input.iter().map(|x| (x - offset).norm_sqr()).sum::<f64>();
        let image_source = scope.image.filter(|_| shows_images);
        let mut all = Vec::new();
        let mut add = |cause, columns, weights| all.push(Suspect { cause, columns, weights });

        for spur in spurs.iter().filter(|spur| are_apart(spur.frequency, carrier, length)) {
            let shape = (evidence.placed)(tone(spur.frequency, length).collect());
            add(Cause::TransmitterSpur(spur.frequency), columns.sent(|n| shape[n], BOTH), vec![0.0; 2]);
        }
        if scope.transmitter && image_source.is_some_and(|source| source != ImageSource::Receiver) {
            let skew = columns.sent(|n| image_shapes(input, n)[1] / 2.0, &[Sample::ONE]);
            add(Cause::TransmitterSkew, skew, vec![transmitter.skew]);
            add(Cause::TransmitterImage, columns.sent(|n| input[n].conj(), BOTH), parts(transmitter.image));
        }
        if scope.transmitter && scope.dc != ImageSource::Receiver {
            add(Cause::Leak, columns.sent(|_| Sample::ONE, BOTH), parts(transmitter.leak));
        }

        if image_source.is_some_and(|source| source != ImageSource::Transmitter) {
            let shape = |which: usize| {
                let raw = raw();
                (0..length).map(move |n| image_shapes(&raw, n)[which])
            };
            let [turned, skew] =
                <[_; 2]>::try_from(columns.received(shape(1), &[Sample::I, 0.5.into()])).expect("two factors");
            let ripple = [vec![turned], columns.received(shape(2), BOTH)].concat();
            add(Cause::ImageRipple, ripple, [vec![receiver.image[1].im], parts(receiver.image[2])].concat());
            add(Cause::Skew, vec![skew], vec![receiver.skew]);
            add(Cause::Image, columns.received(shape(0), BOTH), parts(receiver.image[0]));
        }
        if scope.drift {
            add(Cause::Drift, columns.drifts(carrier), receiver.drift.to_vec());
        }
        for Spur { frequency, amplitude } in spurs {
            let moving = tone(frequency, length).enumerate().map(|(n, tone)| tone * time_in_capture(n, length));
            let both = [columns.received(tone(frequency, length), BOTH), columns.received(moving, BOTH)].concat();
            add(Cause::Spur(frequency), both, [parts(amplitude), vec![0.0; 2]].concat());
        }
        if scope.dc != ImageSource::Transmitter || !scope.transmitter || carrier != 0.0 {
            add(Cause::Dc, columns.received(tone(0.0, length), BOTH), parts(receiver.dc));
        }
        for column in columns.gains() {
            add(Cause::Gain, vec![column], vec![0.0]);
        }
        let error = difference(&columns.picked(&observed.samples), &columns.expected);
        Self { all, signal_energy: energy(&columns.expected), error, rows }
    }

    /// Against the error that there would be with no flaw removed. What the coarse model can imitate counts for nothing.
    pub(super) fn regression(&self, evidence: &Evidence) -> Regression {
        let columns: Vec<(&Vec<Sample>, &f64)> =
            self.all.iter().flat_map(|at| at.columns.iter().zip(&at.weights)).collect();
        let matrix = Mat::from_fn(self.rows.len(), columns.len() + 1, |row, column| match columns.get(column) {
            Some((column, _)) => column[row],
            None => self.error[row] + columns.iter().map(|(column, weight)| column[row] * **weight).sum::<Sample>(),
        });
        let unexplained = evidence.coarse.unexplained(evidence.input, &self.rows, matrix);
        Regression::new(&unexplained, self.all.iter().map(|at| at.columns.len()))
    }
}

fn are_apart(first: f64, second: f64, samples: usize) -> bool {
    (first - second - (first - second).round()).abs() * samples as f64 > RESOLVED_CYCLES
}

/// The `known` ones, and new ones with no amplitude yet. The receiver may pick up the transmitter's `carrier` directly.
fn spurs_to_try(known: &[Spur], evidence: &Evidence, expected: &[Sample], searches: bool, carrier: f64) -> Vec<Spur> {
    let Evidence { input, observed, unbroken, .. } = evidence;
    let mut new = Vec::from_iter((carrier != 0.0).then_some(carrier));
    if searches {
        let error = difference(&observed.samples[unbroken.clone()], &expected[unbroken.clone()]);
        let in_raw = |frequency: f64| carrier + if evidence.mirrored { -frequency } else { frequency };
        let found = spur_frequencies(&input[unbroken.clone()], &error).into_iter().map(in_raw);
        new.extend(found.filter(|&frequency| are_apart(frequency, 0.0, unbroken.len())));
    }
    let mut spurs = known.to_vec();
    for frequency in new {
        if spurs.iter().all(|spur| are_apart(spur.frequency, frequency, unbroken.len())) {
            spurs.push(Spur { frequency: frequency - frequency.round(), amplitude: Sample::ZERO });
        }
    }
    spurs
}
