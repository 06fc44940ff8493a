//! `W = L⁻¹`, where `L Lᴴ = R + λI`.
//!
//! The engine applies `W` and then `Wᴴ`. However they are rounded, that product stays positive, where a rounded
//! `R⁻¹` does not and makes the loop diverge.

use faer::Mat;

use super::basis::basis_function;
use super::formats::{self, Pair};
use super::layout::{Adapted, WhiteningLayout};
use crate::arithmetic::Cast;
use crate::check::limits::STORED_SAMPLES;
use crate::float::{gram_of_rows, next_cholesky_row};
use crate::stages::correction::{Correction, FollowerStates, StreamCodes};
use crate::{Code, Sample};

// A `Gram` squares I + Q, and must add up the whole training signal without rounding.
const _: () = assert!(2 * formats::ERROR.bits + STORED_SAMPLES.ilog2() <= f64::MANTISSA_DIGITS);

/// The matrix that makes the coefficients' basis functions orthogonal.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Whitening {
    /// As the plan's layout has them.
    pub rows: Vec<Row>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Row {
    /// From its first column to the diagonal.
    pub mantissas: Vec<Pair>,
    pub exponent: u32,
}

impl Whitening {
    /// Every machine gets the same codes: the sums of products are exact, and the rest runs in a fixed order.
    pub(super) fn new(
        correction: &Correction,
        basis: Cast,
        layout: &WhiteningLayout,
        ridge_shift: i32,
        training: &[Code],
    ) -> Self {
        let input = [&vec![Code::ZERO; correction.history], training].concat();
        let streams =
            StreamCodes::new(correction, &input, &FollowerStates::default().follow(&correction.streams, &input));
        let columns: Vec<_> =
            (0..correction.terms.len()).map(|term| basis_function(correction, basis, &streams, term)).collect();
        let regions = streams.regions(&correction.edges, correction.centre());
        let gram = |adapted: &[Adapted]| {
            let mut gram = Mat::<Sample>::zeros(adapted.len(), adapted.len());
            for region in 0..correction.regions() {
                let is_there = |&row: &usize| adapted[row].region.is_none_or(|own| own == region);
                let members: Vec<usize> = (0..adapted.len()).filter(is_there).collect();
                let samples: Vec<usize> = (0..training.len()).filter(|&n| regions[n] as usize == region).collect();
                let there = gram_of_rows(members.len(), &samples, |member, n| {
                    let code = columns[adapted[members[member]].term](n);
                    Sample::new(code.re as f64, code.im as f64)
                });
                for (i, &row) in members.iter().enumerate() {
                    members[..=i].iter().enumerate().for_each(|(j, &column)| gram[(row, column)] += there[(i, j)]);
                }
            }
            gram
        };
        let (scale, ridge) = (basis.to.step().powi(2) / training.len() as f64, 2f64.powi(-ridge_shift));
        // Each group may remove the whole error, so each takes just its share of a step.
        let groups = layout.groups as f64;
        let mut rows: Vec<Row> = Vec::new();
        for adapted in layout.unrelated_runs() {
            let (start, (factor, inverse)) =
                (rows.len(), factor_and_inverse(&gram(adapted), groups * scale, groups * ridge));
            for (values, adapted) in inverse.iter().zip(adapted) {
                let mut row = Row::encode(values, &factor);
                row.mantissas.drain(..adapted.first_column - start);
                rows.push(row);
            }
        }
        Self { rows }
    }

    /// Each mantissa with its row's exponent, in the order of the core's memory.
    pub fn entries(&self) -> impl Iterator<Item = (Pair, u32)> + '_ {
        self.rows.iter().flat_map(|row| row.mantissas.iter().map(|&mantissa| (mantissa, row.exponent)))
    }
}

impl Row {
    /// What matters is `W L`, so each entry also makes up for the rounding of those to its right. Rounded one by
    /// one, the errors add up along the signal's strongest direction and overshoot there.
    fn encode(values: &[Sample], factor: &[Vec<Sample>]) -> Self {
        let largest = values.iter().map(|value| value.re.abs().max(value.im.abs())).fold(0.0, f64::max);
        let exponent =
            (0..formats::LARGEST_EXPONENT).take_while(|exponent| f64::from(1 << exponent) <= largest).count();
        let format = formats::MANTISSA.scaled(exponent as i32);
        let (mut mantissas, mut errors) = (vec![Pair::ZERO; values.len()], vec![Sample::ZERO; values.len()]);
        for j in (0..values.len()).rev() {
            let wanted =
                values[j] - (j + 1..values.len()).map(|k| errors[k] * factor[k][j]).sum::<Sample>() / factor[j][j];
            mantissas[j] = Pair::new(format.encode(wanted.re), format.encode(wanted.im));
            errors[j] = Sample::new(format.decode(mantissas[j].re), format.decode(mantissas[j].im)) - values[j];
        }
        Self { mantissas, exponent: exponent as u32 }
    }
}

/// The rows of `L` and of `L⁻¹`, where `L Lᴴ = scale · gram + ridge · I`. Only the lower triangle of `gram` is read.
fn factor_and_inverse(gram: &Mat<Sample>, scale: f64, ridge: f64) -> (Vec<Vec<Sample>>, Vec<Vec<Sample>>) {
    let (mut factor, mut inverse) = (Vec::new(), Vec::<Vec<Sample>>::new());
    for i in 0..gram.nrows() {
        let row = next_cholesky_row(&factor, |j| gram[(i, j)] * scale, ridge);
        let entry = |j: usize| -(j..i).map(|k| row[k] * inverse[k][j]).sum::<Sample>() / row[i];
        inverse.push((0..i).map(entry).chain([row[i].inv()]).collect());
        factor.push(row);
    }
    (factor, inverse)
}
