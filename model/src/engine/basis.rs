//! The basis functions of a recorded block.

use super::formats::{Pair, cast_pair};
use crate::arithmetic::Cast;
use crate::stages::correction::Correction;
use crate::stages::correction::StreamCodes;

/// The values of one basis function as the correlators see them.
pub(super) fn basis_function<'a>(
    correction: &'a Correction,
    basis: Cast,
    streams: &'a StreamCodes,
    term: usize,
) -> impl Fn(usize) -> Pair + 'a {
    let envelope_format = correction.streams.envelope_format;
    let operand_fraction = basis.from.fraction - envelope_format.fraction;
    let (envelope, phasor) = (correction.terms[term].envelope, correction.branches[correction.terms[term].branch].tap);
    let shift = operand_fraction - phasor.map_or(0, |at| correction.streams.phasors[at.tap.stream].format.fraction);
    move |n| {
        let phasor = phasor.map_or(Pair::ONE, |at| streams.phasor(at, n));
        // With no envelope, the code nearest to 1 serves: a gradient needs no more.
        let envelope = envelope.map_or(envelope_format.max_code(), |tap| streams.envelope(tap, n));
        cast_pair(basis, phasor * (envelope << shift))
    }
}
