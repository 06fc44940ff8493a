//! Measuring the feedback path for the engine.

use pwdpd_model::float::signal::least_squares_gain;
use pwdpd_model::settings::Feedback;
use pwdpd_model::{Error, Sample};

use super::{Equaliser, Fault, Flaws, Recovered, Scope, check_usable, recover};
use crate::{Alignment, Signal};

/// What a feedback path does.
pub struct Calibration {
    /// Its delay and gain.
    pub feedback: Feedback,
    /// What undoes its ripple, if that was asked for.
    pub equaliser: Option<Equaliser>,
}

/// The path from `sent` to `observed`, which were recorded from the same clock on.
///
/// Give `equaliser_taps` only if the amplifier was bridged: nothing else tells its ripple from the path's.
pub fn calibrate(sent: &[Sample], observed: &[Sample], equaliser_taps: Option<usize>) -> Result<Calibration, Error> {
    check_usable("input", sent)?;
    check_usable("output", observed)?;
    let scope = Scope::all(&Signal::default()).of_the_receiver();
    let Recovered { aligned, impairments, faults, .. } =
        recover(sent, observed, Alignment::Auto, Flaws::default(), scope).map_err(Error::Signal)?;
    if let Some(fault) = faults.iter().find(|fault| !matches!(fault, Fault::Dropout { .. } | Fault::PhaseNoise { .. }))
    {
        return Err(Error::Signal(format!(
            "the observation has {fault}, so no one delay and gain fit it; record it again"
        )));
    }
    if impairments.mirrored || impairments.carrier_offset.abs() * observed.len() as f64 > 0.02 {
        let problem = "the observation is mirrored or off in frequency, which the engine cannot undo";
        return Err(Error::Signal(format!("{problem}; bring it to baseband before the core")));
    }
    let delay = if aligned.looped && aligned.delay < -0.5 { aligned.delay + sent.len() as f64 } else { aligned.delay };
    if delay < -0.5 {
        let problem = format!("the observation comes {:.1} samples before it was sent", -delay);
        return Err(Error::Signal(format!(
            "{problem}; start both recordings in the same clock, and check their order"
        )));
    }
    let valid = aligned.observation.valid.clone();
    let gain = least_squares_gain(&sent[valid.clone()], &aligned.observation.samples[valid]);
    let mut feedback = Feedback::default();
    (feedback.delay, feedback.gain) = (delay.max(0.0), [gain.re, gain.im]);
    feedback.validate().map_err(|error| {
        Error::Signal(format!("{error}; give both files as port codes, or change the feedback path"))
    })?;
    let equaliser = equaliser_taps.map(|taps| Equaliser::fit(sent, &aligned.observation, taps)).transpose()?;
    Ok(Calibration { feedback, equaliser })
}
