//! What the steps of one job share.

use pwdpd_model::check::limits::STORED_SAMPLES;
use pwdpd_model::float::Piecewise;
use pwdpd_model::float::cfr::PeakCancellation;
use pwdpd_model::learn::LinearTarget;
use pwdpd_model::settings::TargetGain;
use pwdpd_model::word_lengths::Linearity;
use pwdpd_model::{Amplifier, Brief, Error, Predistorter};

use super::baseline::Baseline;
use super::captures::Captures;
use super::lengthen::{at_working_power, with_gaps};
use super::messages::Messages;
use super::stop::StopSwitch;
use crate::Design;
use crate::method::Method;

pub(crate) struct LearningTask<'a> {
    pub design: &'a Design,
    pub method: &'a Method,
    /// The signal as the correction gets it, and as it was given. They differ by the crest factor reduction.
    pub baseline: &'a Baseline,
    pub original: &'a Baseline,
    pub cfr: Option<&'a PeakCancellation>,
    pub target_gain: TargetGain,
    pub amplifier: &'a mut dyn Amplifier,
    /// What `amplifier` was fitted to, if it is a model.
    pub captures: Option<&'a Captures>,
    pub on_block: &'a mut dyn FnMut(f64),
    pub messages: &'a mut Messages,
    pub stop: &'a StopSwitch,
    pub(crate) whiten_before_splitting: bool,
}

impl LearningTask<'_> {
    pub(crate) fn target(&self) -> LinearTarget {
        LinearTarget::new(self.target_gain, self.baseline.observed_training().0, &self.baseline.dependable_output())
    }

    /// Gives word lengths to a `function` that does this well in floating point.
    pub(crate) fn quantise(
        &self,
        function: Piecewise,
        aclr_db: f64,
        in_band_error_db: f64,
    ) -> Result<Predistorter, Error> {
        let (design, baseline) = (self.design, self.baseline);
        let brief = Brief {
            full_scale: baseline.levels.full_scale,
            drive_limit: baseline.levels.drive_limit,
            learning: design.learning.clone(),
            hardware: design.hardware.clone(),
            max_multipliers: design.basis.max_multipliers,
            cfr: self.cfr.cloned(),
        };
        let linearity = Linearity { channel: baseline.channel().clone(), aclr_db, in_band_error_db };
        let training = match &function.slow_envelopes()[..] {
            [] => at_working_power(&baseline.training, baseline.channel()),
            slow => with_gaps(&baseline.training, baseline.channel(), slow, STORED_SAMPLES),
        };
        Predistorter::new(function, &training, linearity, brief)
    }
}
