//! What the steps of one job share.

use pwdpd_model::float::Piecewise;
use pwdpd_model::learn::LinearTarget;
use pwdpd_model::word_lengths::Linearity;
use pwdpd_model::{Amplifier, Brief, Error, Predistorter};

use super::baseline::Baseline;
use crate::Design;
use crate::method::Method;

pub(crate) struct LearningTask<'a> {
    pub design: &'a Design,
    pub method: &'a Method,
    pub(crate) baseline: &'a Baseline,
    pub amplifier: &'a mut dyn Amplifier,
    /// The power that the amplifier's model leaves unexplained, if `amplifier` is such a model.
    pub(crate) model_error: Option<f64>,
    pub on_block: &'a mut dyn FnMut(f64),
    pub notes: &'a mut Vec<String>,
    pub(crate) whiten_before_splitting: bool,
}

impl LearningTask<'_> {
    pub(crate) fn target(&self) -> LinearTarget {
        let (input, output) = self.baseline.observed_training();
        LinearTarget::new(self.method.learning.target_gain, input, output)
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
        };
        let linearity = Linearity { channel: baseline.channel, aclr_db, in_band_error_db };
        Predistorter::new(function, baseline.training(), linearity, brief)
    }
}
