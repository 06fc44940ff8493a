//! An amplifier whose output falls again at the highest inputs, as a travelling-wave tube's or an optical modulator's.

use pwdpd_model::Sample;
use pwdpd_model::float::signal::peak;

/// The AM/AM curve is taken at this many input levels, or fewer where a level has too few samples.
const LEVELS: usize = 48;
const FEWEST_SAMPLES: f64 = 12.0;
/// It folds over if it falls this share below its top, and this many standard deviations more.
const LEAST_FALL: f64 = 0.01;
const DEVIATIONS: f64 = 5.0;
/// At the very top no predistorter is steep enough, so the drive stops at this share of the highest output.
const USABLE: f64 = 0.97;

/// Sums over the samples at one input level.
#[derive(Clone, Copy, Default)]
struct Level {
    count: f64,
    inputs: f64,
    outputs: f64,
    powers: f64,
}

impl Level {
    fn add(&mut self, other: Self) {
        (self.count, self.inputs) = (self.count + other.count, self.inputs + other.inputs);
        (self.outputs, self.powers) = (self.outputs + other.outputs, self.powers + other.powers);
    }

    fn input(self) -> f64 {
        self.inputs / self.count
    }

    fn output(self) -> f64 {
        self.outputs / self.count
    }

    /// That of its mean output.
    fn variance(self) -> f64 {
        (self.powers / self.count - self.output().powi(2)).max(0.0) / self.count
    }
}

/// If the AM/AM curve folds over: the highest input magnitude that is safely on its rising side.
pub(super) fn end_of_rising_side(input: &[Sample], output: &[Sample]) -> Option<f64> {
    let (mut sums, highest) = ([Level::default(); LEVELS + 1], peak(input));
    for (x, y) in input.iter().zip(output) {
        let (inputs, powers) = (x.norm_sqr().sqrt(), y.norm_sqr());
        sums[(inputs / highest * LEVELS as f64) as usize].add(Level {
            count: 1.0,
            inputs,
            outputs: powers.sqrt(),
            powers,
        });
    }
    let (mut curve, mut open) = (Vec::new(), Level::default());
    for level in sums.into_iter().rev() {
        open.add(level);
        if open.count >= FEWEST_SAMPLES {
            curve.insert(0, std::mem::take(&mut open));
        }
    }
    let top = (0..curve.len()).max_by(|&a, &b| curve[a].output().total_cmp(&curve[b].output()))?;
    let is_lower = |level: &Level| {
        level.output() + DEVIATIONS * (level.variance() + curve[top].variance()).sqrt()
            < (1.0 - LEAST_FALL) * curve[top].output()
    };
    let usable = USABLE * curve[top].output();
    let last =
        curve[..top].iter().rposition(|level| level.output() < usable).filter(|_| curve[top..].iter().any(is_lower))?;
    let (below, above) = (curve[last], curve[last + 1]);
    Some(
        below.input() + (above.input() - below.input()) * (usable - below.output()) / (above.output() - below.output()),
    )
}
