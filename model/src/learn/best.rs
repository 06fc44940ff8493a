//! The one rule by which learning keeps its best result, and knows that a step was too long.

/// Errors below this share of the signal differ by rounding alone.
const NEGLIGIBLE_ERROR: f64 = 1e-12;
/// Aligning a capture leaves errors of up to -70 dB, so results below that cannot be ranked.
const ALIGNMENT_ERROR: f64 = 1e-7;

/// By what factors an error power may lie above the lowest so far.
#[derive(Clone, Copy)]
pub(super) struct Margins {
    /// Up to this it is as good, since noise makes as much difference.
    tie: f64,
    /// Above this, the step was too long.
    jump: f64,
}

impl Margins {
    pub(crate) const SAME_SAMPLES: Self = Self { tie: 1.05, jump: 1.5 };
    /// The error of a block also depends on the peaks in it.
    pub(crate) const OTHER_SAMPLES: Self = Self { tie: 1.15, jump: 4.0 };
    /// At a kink in the amplifier's curve, the error rises for a few rounds before it falls for good.
    pub(crate) const SAMPLE_BY_SAMPLE: Self = Self { jump: 4.0, ..Self::SAME_SAMPLES };

    pub(crate) fn is_worse(self, error_power: f64, than: f64) -> bool {
        error_power.is_nan() || error_power > self.tie * than.max(ALIGNMENT_ERROR)
    }
}

/// The latest of the results that tie for the lowest error.
pub(super) struct BestSoFar<T> {
    margins: Margins,
    lowest: f64,
    pub kept: Option<T>,
}

impl<T> BestSoFar<T> {
    pub(crate) fn new(margins: Margins) -> Self {
        Self { margins, lowest: f64::INFINITY, kept: None }
    }

    pub(crate) fn lowest(&self) -> f64 {
        self.lowest
    }

    /// Whether learning should go back to what is kept, and halve its step.
    pub(crate) fn is_jump(&self, error_power: f64) -> bool {
        error_power > self.margins.jump * self.lowest.max(NEGLIGIBLE_ERROR)
    }

    pub(crate) fn offer(&mut self, error_power: f64, result: impl FnOnce() -> T) {
        if !self.margins.is_worse(error_power, self.lowest) {
            (self.lowest, self.kept) = (self.lowest.min(error_power), Some(result()));
        }
    }

    /// After going back. If the amplifier has changed, the old error cannot be reached again.
    pub(crate) fn forget_error(&mut self) {
        self.lowest = f64::INFINITY;
    }
}
