//! A signal as a core that exists will get it.

use pwdpd_measure::capture::CheckedInput;
use pwdpd_model::arithmetic::from_code;
use pwdpd_model::float::Channel;
use pwdpd_model::float::signal::{decibels, mean_power};
use pwdpd_model::{Predistorter, Sample};

use super::baseline::Baseline;
use super::lengthen::at_working_power;
use super::messages::Messages;

/// Widths that were estimated from two stretches of one traffic differ by less than this share.
const SAME_WIDTH: f64 = 0.15;
const NOTABLE_LEVEL_DB: f64 = 1.0;

/// Unless the settings say otherwise, ACLR is taken as it was when the core was learned, so that limits mean the same.
pub(super) fn take_channel(signal: &mut CheckedInput, core: &Predistorter, messages: &mut Messages) {
    let (found, learned): (&Channel, _) = (&signal.layout.channel, &core.linearity().channel);
    let is_alike = (found.width / learned.width - 1.0).abs() < SAME_WIDTH
        && (found.centre - learned.centre).abs() < SAME_WIDTH * learned.width;
    if !is_alike {
        messages.warn(format!(
            "The signal fills {:.3} of the sample rate around {:.3}, and the core was learned for {:.3} around {:.3}. \
             Check that the capture has the core's sample rate.",
            found.width, found.centre, learned.width, learned.centre
        ));
    } else if signal.layout.plan.is_none() && signal.settings.bandwidth.is_none() && signal.settings.carriers.is_none()
    {
        if signal.layout.listed == signal.layout.channel {
            signal.layout.listed = learned.clone();
        }
        signal.layout.channel = learned.clone();
        messages.note(format!("ACLR is taken in the core's own channel, {:.3} of the sample rate.", learned.width));
    }
}

/// Coefficients are only sure up to the level that they were learned at.
pub(super) fn warn_of_level(baseline: &Baseline, core: &Predistorter, messages: &mut Messages) {
    let learned: Vec<Sample> = core.training_signal().codes().iter().copied().map(from_code).collect();
    let power = |samples: &[Sample]| mean_power(&at_working_power(samples, baseline.channel()));
    let weaker_db = decibels(power(&learned) / power(&baseline.training));
    if weaker_db > NOTABLE_LEVEL_DB {
        messages.warn(format!(
            "The signal is {weaker_db:.1} dB weaker than the one that the core was learned on. The new coefficients are \
             for this level, and may be poor at that one. Capture at the working level."
        ));
    }
}
