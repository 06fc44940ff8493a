//! What a run learns from.

/// Where the amplifier's output comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// One capture, and from then on a model that is fitted to it.
    Capture,
    /// An amplifier of the user's, in the loop.
    Live,
    /// The design's `amplifier`, driven with the user's samples.
    SimulatedAmplifier,
    /// The design's `amplifier`, driven with its `waveform`.
    Simulated,
}
