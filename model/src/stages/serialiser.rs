//! The stage that hands on the interpolator's wide beats as several narrow ones.

use super::{Link, Rate, Stage, StageName};

/// It changes no sample. `tlast` goes with the last of the narrow beats, and the rest of the sideband with each.
#[derive(Clone, Copy, Debug)]
pub struct Serialiser {
    /// Of its output.
    pub rate: Rate,
}

impl Stage for Serialiser {
    fn name(&self) -> StageName {
        StageName::Serialiser
    }

    fn output(&self, input: &Link) -> Link {
        Link { rate: self.rate, ..input.clone() }
    }

    fn latency(&self) -> usize {
        1
    }
}
