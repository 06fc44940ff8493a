//! An amplifier that is known by its captures, and the model that stands in for it.

use pwdpd_model::float::signal::scaled;
use pwdpd_model::{Amplifier, Error, Observation, Sample};

use super::baseline::Baseline;
use super::captures::Captures;
use super::messages::Messages;
use super::stop::StopSwitch;
use super::survey::CaptureSurvey;
use super::task::Subject;
use crate::{Design, Goal};

pub(super) struct Captured {
    pub baseline: Baseline,
    captures: Captures,
}

/// The model as learning drives it.
pub(super) struct StandIn<'a> {
    captured: &'a Captured,
    stop: &'a StopSwitch,
    pub transmissions: usize,
}

impl Captured {
    /// Each of the `pairs` is an input and an output.
    pub(super) fn new(
        design: &Design,
        goal: Goal,
        signal: &[Sample],
        pairs: &[(&[Sample], &[Sample])],
        messages: &mut Messages,
    ) -> Result<Self, Error> {
        let mut survey = CaptureSurvey::new(design, signal, pairs, messages)?;
        if matches!(goal, Goal::Evaluate(..)) && design.signal.served.is_none() {
            survey.serve_own_traffic();
        }
        let (checked, levels) = survey.checked(design, goal, messages)?;
        // A guided model is quick, and gives coefficients that are as good. It is less sure of them, so `evaluate`
        // takes the whole one.
        let guide = if let Goal::Refit(core, _) = goal { Some(core.function()) } else { None };
        let captures = Captures::new(&survey, &checked, levels.full_scale, guide, messages)?;
        let seen = levels.within(captures.seen, design, messages);
        // A core's limiter is in its bitstream.
        let levels = if goal.core().is_some() { levels } else { seen };

        let input = scaled(checked.samples, 1.0 / levels.full_scale);
        let output = captures.response_to_signal().unwrap_or_else(|| Observation::new(captures.output(&input)));
        let layout = checked.layout.seen_within(captures.span);
        Ok(Self { baseline: Baseline::new(input, output, levels, layout, captures.modulator), captures })
    }

    pub(super) fn stand_in<'a>(&'a self, stop: &'a StopSwitch) -> StandIn<'a> {
        StandIn { captured: self, stop, transmissions: 0 }
    }
}

impl StandIn<'_> {
    pub(super) fn subject(&mut self) -> Subject<'_> {
        let Captured { baseline, captures } = self.captured;
        let sees_adjacent_channels = captures.sees_adjacent_channels;
        Subject { baseline, amplifier: self, captures: Some(captures), sees_adjacent_channels }
    }
}

impl Amplifier for StandIn<'_> {
    fn transmit(&mut self, drive: &[Sample]) -> Result<Observation, Error> {
        self.stop.check()?;
        self.transmissions += 1;
        Ok(Observation::new(self.captured.captures.output(drive)))
    }
}
