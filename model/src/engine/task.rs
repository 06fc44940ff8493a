//! The work that the supervisor hands to the engine's datapath.

/// One runs at a time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Task {
    /// Waits until the host wants a block.
    Await,
    /// Marks the next input beat and starts to record. It ends when that beat leaves the core.
    Record,
    /// Replays part of the recording through the sums, the matcher and the correlators.
    Replay,
    /// Finds the best of the matcher's lags.
    Scan,
    /// Turns the correlations of the last replay into gradients.
    Unload,
    /// Whitens the gradients.
    Whiten,
    /// Moves the staged coefficients.
    Step,
    /// Makes them live.
    Publish,
    /// Makes the last good ones live.
    RollBack,
    /// Ends a block and counts it.
    Finish,
    /// Ends one that the host did not wait for.
    Discard,
}

impl Task {
    /// Each, in the order of their numbers.
    pub const ALL: [Self; 11] = [
        Self::Await,
        Self::Record,
        Self::Replay,
        Self::Scan,
        Self::Unload,
        Self::Whiten,
        Self::Step,
        Self::Publish,
        Self::RollBack,
        Self::Finish,
        Self::Discard,
    ];

    /// Its bit among the supervisor's start pulses.
    pub fn number(self) -> usize {
        self as usize
    }
}
