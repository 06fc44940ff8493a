//! Measuring the feedback path for the engine.

use pwdpd_model::float::signal::least_squares_gain;
use pwdpd_model::settings::Feedback;
use pwdpd_model::{Error, Sample};

use crate::Alignment;
use crate::align::align;
use crate::job::{check_related, check_usable};

/// The delay and gain from `sent` to `observed`, which were recorded from the same clock on.
#[doc(hidden)]
pub fn calibrate(sent: &[Sample], observed: &[Sample]) -> Result<Feedback, Error> {
    check_usable("input", sent)?;
    check_usable("output", observed)?;
    let aligned = align(sent, observed, Alignment::Auto);
    check_related(sent, &aligned.observation, Alignment::Auto).map_err(Error::Signal)?;
    let delay = if aligned.looped && aligned.delay < -0.5 { aligned.delay + sent.len() as f64 } else { aligned.delay };
    if delay < -0.5 {
        let problem = format!("the observation comes {:.1} samples before its cause", -delay);
        return Err(Error::Signal(format!(
            "{problem}; start both recordings in the same clock, and check their order"
        )));
    }
    let valid = aligned.observation.valid;
    let gain = least_squares_gain(&sent[valid.clone()], &aligned.observation.samples[valid]);
    let mut feedback = Feedback::default();
    (feedback.delay, feedback.gain) = (delay.max(0.0), [gain.re, gain.im]);
    feedback.validate().map_err(|error| {
        Error::Signal(format!("{error}; give both files as port codes, or change the feedback path"))
    })?;
    Ok(feedback)
}
