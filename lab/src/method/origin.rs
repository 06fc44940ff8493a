//! What a run learns from.

/// Where the amplifier's output comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// One capture, and from then on a model that is fitted to it.
    Capture,
    /// The same for each of the design's `conditions`.
    Conditions,
    /// An amplifier of the user's, in the loop.
    Live,
    /// The design's `amplifier`, driven with the user's samples.
    SimulatedAmplifier,
    /// The design's `amplifier`, driven with its `waveform`.
    Simulated,
}

impl Origin {
    pub(super) fn is_captured(self) -> bool {
        matches!(self, Self::Capture | Self::Conditions)
    }
}
