//! The supervisor's states. The core holds each as the number of its place in its list.

/// Whether the loop delay is known. The sets of an antenna share this.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum DelayLock {
    /// Each block searches every delay, until one finds an echo or the host gives a delay.
    #[default]
    Searching,
    /// Nearby delays are tried first.
    Locked,
}

/// How far a set's error can be judged.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Phase {
    /// No block has been learned from, so there is no usual error. The first step leads to `Tracking`.
    #[default]
    Acquiring,
    /// Each block's error is compared with the usual one. A jump that the terms explain leads to `Confirming`, and so
    /// does a roll-back after lasting noise.
    Tracking,
    /// No step is taken on a jump, until further blocks show that the amplifier has changed. That, or any block with no
    /// such jump, leads back to `Tracking`.
    Confirming,
}

/// What a set's last block was like. Any full block leads to `Full`.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Load {
    /// Like the traffic that was learned on. A thin block leads to `ThinHolding`.
    #[default]
    Full,
    /// The coefficients stay, until enough votes show that the amplifier has changed.
    ThinHolding,
    /// Weak blocks are learned from, and narrow ones whose gradients agree, until the votes run out.
    ThinFollowing,
}
