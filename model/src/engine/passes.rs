//! When each term meets a correlator.

use crate::stages::correction::Correction;
use crate::structure::Sharing;

/// A correlator keeps its sums in distributed RAM, whose deepest cells hold this many.
const MOST_SUMS: usize = 64;

/// Where and when one term is correlated.
#[derive(Clone, Copy, Debug, Default)]
pub struct Appointment {
    /// Of the block.
    pub pass: usize,
    /// Its number.
    pub correlator: usize,
    /// The clock of each step.
    pub turn: usize,
    /// Among that correlator's sums. A shared term has one, and any other one for each region.
    pub first_sum: usize,
    /// The one after its last.
    pub end_of_sums: usize,
}

/// One for each term. It fills the turns of a correlator, then the correlators of a pass.
pub(super) fn appointments(correction: &Correction, correlators: usize, turns: usize) -> Vec<Appointment> {
    let mut next = Appointment::default();
    let appoint = |sharing: &Sharing| {
        let sums = if *sharing == Sharing::Shared { 1 } else { correction.regions() };
        if next.turn == turns || next.first_sum + sums > MOST_SUMS {
            let correlator = (next.correlator + 1) % correlators;
            next = Appointment { pass: next.pass + usize::from(correlator == 0), correlator, ..Appointment::default() };
        }
        let own = Appointment { end_of_sums: next.first_sum + sums, ..next };
        next = Appointment { turn: own.turn + 1, first_sum: own.end_of_sums, ..own };
        own
    };
    correction.terms.iter().map(|planned| &planned.sharing).map(appoint).collect()
}
