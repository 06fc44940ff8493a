//! Choosing few terms from many, so that they imitate a known good drive.
//!
//! The covariance of all candidates is computed once. After that, adding or removing a term costs no pass over the
//! signal, so the search can afford to take choices back.

mod candidates;
mod gram;
mod selection;
mod stepwise;

pub use gram::Example;
pub use selection::Scarce;
use selection::Selection;

use crate::float::{Channel, Piecewise};
use crate::settings::SlowEnvelope;

/// What terms are chosen for.
pub struct Search<'a> {
    /// What they should imitate.
    pub examples: &'a [Example<'a>],
    /// Errors count most in the channels beside this.
    pub channel: &'a Channel,
    /// The peak of the signal.
    pub envelope_limit: f64,
    /// The regions among which a term may be split.
    pub edges: &'a [f64],
    /// The slow envelopes that terms may use.
    pub slow: &'a [SlowEnvelope],
    /// The penalty on squared coefficients, with that peak at 1.
    pub ridge: f64,
    /// What a term's cost is counted in.
    pub scarce: Scarce,
    /// Whether terms on a carrier that is already there need no multiplier of their own.
    pub tables: bool,
}

impl Search<'_> {
    /// Hands `visit` the best function found at each size up to `most` coefficients, until it returns false.
    pub fn run(&self, most: usize, mut visit: impl FnMut(Piecewise) -> bool) {
        let pool = candidates::Pool::new(self.envelope_limit, self.edges, self.slow);
        let gram = gram::weighted_gram(&pool, self.examples, self.channel, self.ridge);
        let mut selection = Selection::new(&pool, &gram, self.scarce, self.tables);
        let mut size = 1;
        loop {
            selection.settle_at(size);
            if !visit(selection.function()) || size == most {
                return;
            }
            size = (size + 1 + size / 16).min(most);
        }
    }
}
