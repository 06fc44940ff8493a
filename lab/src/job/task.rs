//! What the steps of one job share.

use pwdpd_model::float::Piecewise;
use pwdpd_model::float::cfr::PeakCancellation;
use pwdpd_model::float::signal::{least_squares_gain, mean_power};
use pwdpd_model::learn::LinearTarget;
use pwdpd_model::settings::{Learning, TargetGain};
use pwdpd_model::{Amplifier, Error, Predistorter, Sample};

use super::baseline::Baseline;
use super::captures::Captures;
use super::messages::Messages;
use super::quantiser::{Quantiser, check_fits};
use super::stop::StopSwitch;
use crate::Design;
use crate::method::Method;

/// The small-signal gain over the target gain, up to which `learning.step` is taken as it is.
const MOST_LOOP_GAIN: f64 = 2.0;

/// What is the same for every amplifier of a job.
pub(crate) struct Context<'a> {
    pub design: &'a Design,
    pub method: &'a Method,
    pub on_block: &'a mut dyn FnMut(f64),
    pub stop: &'a StopSwitch,
}

/// One amplifier. Its fields are those of a [`LearningTask`].
pub(crate) struct Subject<'a> {
    pub baseline: &'a Baseline,
    pub amplifier: &'a mut dyn Amplifier,
    pub captures: Option<&'a Captures>,
    pub sees_adjacent_channels: bool,
}

impl Subject<'_> {
    pub(crate) fn reborrowed(&mut self) -> Subject<'_> {
        Subject { amplifier: self.amplifier, ..*self }
    }
}

impl Context<'_> {
    /// With no crest factor reduction yet.
    pub(crate) fn task<'a>(&'a mut self, subject: &'a mut Subject, messages: &'a mut Messages) -> LearningTask<'a> {
        LearningTask {
            design: self.design,
            method: self.method,
            baseline: subject.baseline,
            original: subject.baseline,
            cfr: None,
            target_gain: self.method.learning.target_gain,
            amplifier: subject.amplifier,
            captures: subject.captures,
            on_block: self.on_block,
            messages,
            stop: self.stop,
            sees_adjacent_channels: subject.sees_adjacent_channels,
        }
    }
}

pub(crate) struct LearningTask<'a> {
    pub design: &'a Design,
    pub method: &'a Method,
    /// The signal as the correction gets it, and as it was given. They differ in their peaks.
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
    /// Whether the receiver does, so that ACLR can be measured.
    pub sees_adjacent_channels: bool,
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
        let quantiser = Quantiser::new(self.design, self.baseline, self.cfr, &function.slow_envelopes());
        quantiser.quantise(&[function], aclr_db, in_band_error_db).and_then(|made| check_fits(&made).map(|()| made))
    }

    /// The method's settings for a closed loop.
    ///
    /// An update changes the output by the amplifier's small-signal gain. Far above the target, that would overshoot.
    pub(crate) fn closed_loop_settings(&self) -> Learning {
        let (input, output) = self.baseline.observed_training();
        let (small, response): (Vec<Sample>, Vec<Sample>) = {
            let mean = mean_power(input);
            input.iter().zip(output).filter(|(x, _)| x.norm_sqr() < mean).unzip()
        };
        let loop_gain =
            least_squares_gain(&small, &response).norm() / self.target().gain(input, input, output, &[]).norm();
        let mut learning = self.method.learning.clone();
        learning.step /= (loop_gain / MOST_LOOP_GAIN).max(1.0);
        learning
    }
}
