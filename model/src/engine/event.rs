//! What the engine reports in its status register.

/// Something that happened to a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event {
    /// The block was too weak to learn from.
    LowPower,
    /// A region had too few samples, so its own error moved nothing.
    RegionSkipped,
    /// Nothing came back.
    FeedbackLost,
    /// What came back had the opposite sign, and the gain is not tracked.
    FeedbackInverted,
    /// No delay and gain made the observation fit.
    Misaligned,
    /// The error rose sharply, in a way that other coefficients would mend.
    ErrorJump,
    /// The last good coefficients returned.
    RolledBack,
    /// Too few of the block's samples were for its set.
    SetChanged,
    /// Two blocks in a row showed the same new distortion, and the engine learns it.
    AmplifierChanged,
    /// The delay, gain, DC or image of the feedback path jumped, and the engine followed.
    FeedbackMoved,
    /// Sixteen blocks in a row could not be trusted.
    Stuck,
    /// Too much of the block was bypassed.
    Bypassed,
    /// The observation reached full scale.
    FeedbackClipped,
    /// The error rose sharply, in a way that no coefficients would mend.
    FeedbackNoisy,
    /// The error was above the host's ceiling.
    OverCeiling,
    /// The traffic was much weaker or narrower than before, and showed nothing new.
    ThinTraffic,
    /// The whitening matrices are all zero, so nothing can be learned.
    NoWhitening,
}

impl Event {
    /// Each, in the order of their bits.
    #[cfg_attr(doc, doc(hidden))]
    pub const ALL: [Self; 17] = [
        Self::LowPower,
        Self::RegionSkipped,
        Self::FeedbackLost,
        Self::FeedbackInverted,
        Self::Misaligned,
        Self::ErrorJump,
        Self::RolledBack,
        Self::SetChanged,
        Self::AmplifierChanged,
        Self::FeedbackMoved,
        Self::Stuck,
        Self::Bypassed,
        Self::FeedbackClipped,
        Self::FeedbackNoisy,
        Self::OverCeiling,
        Self::ThinTraffic,
        Self::NoWhitening,
    ];

    /// Its bit in `ENGINE_STATUS`.
    pub fn mask(self) -> u32 {
        1 << self as u32
    }
}
