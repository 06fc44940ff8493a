//! `W = L⁻¹` for each region, where `L Lᴴ = R + λI`.
//!
//! The engine applies `W` and then `Wᴴ`. However they are rounded, that product stays positive, where a rounded
//! `R⁻¹` does not and makes the loop diverge.

use faer::Mat;

use super::basis::basis_function;
use super::formats::{self, Pair};
use crate::arithmetic::Cast;
use crate::check::limits::STORED_SAMPLES;
use crate::float::{Piecewise, gram_of_rows, next_cholesky_row};
use crate::stages::correction::{Correction, FollowerStates, StreamCodes};
use crate::{Code, Sample};

// A `Gram` squares I + Q, and must add up the whole training signal without rounding.
const _: () = assert!(2 * formats::ERROR.bits + STORED_SAMPLES.ilog2() <= f64::MANTISSA_DIGITS);

/// The matrices that make the terms of each region orthogonal.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Whitening {
    /// By region, then term. Row `i` has `i + 1` entries; those of terms that the region lacks are zero.
    pub rows: Vec<Vec<Row>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Row {
    pub mantissas: Vec<Pair>,
    pub exponent: u32,
}

impl Whitening {
    /// Every machine gets the same codes: the sums of products are exact, and the rest runs in a fixed order.
    pub(super) fn new(
        correction: &Correction,
        function: &Piecewise,
        basis: Cast,
        training: &[Code],
        ridge: f64,
    ) -> Self {
        let input = [&vec![Code::ZERO; correction.history], training].concat();
        let streams =
            StreamCodes::new(correction, &input, &FollowerStates::default().follow(&correction.streams, &input));
        let columns: Vec<_> =
            (0..correction.terms.len()).map(|term| basis_function(correction, basis, &streams, term)).collect();
        let scale = basis.to.step().powi(2) / training.len() as f64;
        let regions = streams.regions(&correction.edges, correction.centre());
        let in_region = |(region, members): (usize, &Vec<(usize, usize)>)| {
            let samples: Vec<usize> = (0..training.len()).filter(|&n| regions[n] as usize == region).collect();
            let gram = gram_of_rows(members.len(), &samples, |member, n| {
                let code = columns[members[member].0](n);
                Sample::new(code.re as f64, code.im as f64)
            });
            let mut rows: Vec<Row> =
                (1..=columns.len()).map(|length| Row { mantissas: vec![Pair::ZERO; length], exponent: 0 }).collect();
            let (factor, inverse) = factor_and_inverse(&gram, scale, ridge);
            for (values, &(term, _)) in inverse.iter().zip(members) {
                let dense = Row::encode(values, &factor);
                rows[term].exponent = dense.exponent;
                dense.mantissas.iter().zip(members).for_each(|(&code, &(other, _))| rows[term].mantissas[other] = code);
            }
            rows
        };
        Self { rows: function.members().iter().enumerate().map(in_region).collect() }
    }

    /// Each mantissa with its row's exponent, in the order of the core's memory.
    pub fn entries(&self) -> impl Iterator<Item = (Pair, u32)> + '_ {
        self.rows.iter().flatten().flat_map(|row| row.mantissas.iter().map(|&mantissa| (mantissa, row.exponent)))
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
