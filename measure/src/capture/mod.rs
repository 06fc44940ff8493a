//! From an input and an output as a lab saved them to a pair that can be learned from, or a reason why not.

pub mod align;
mod calibration;
mod equaliser;
mod impairments;
mod inspection;

use align::{Aligned, align, coherence};
pub use calibration::{Calibration, calibrate};
pub use equaliser::Equaliser;
use impairments::Impairments;
pub use inspection::{CheckedInput, Inspection};
use pwdpd_model::check::limits::MOST_SAMPLES;
use pwdpd_model::float::signal::{mean_power, peak};
use pwdpd_model::{Error, Observation, Sample};

use crate::Alignment;

/// A shorter capture is refused.
pub const FEWEST_SAMPLES: usize = 2048;
/// Even an amplifier deep in saturation explains more of its output than this by a plain gain.
const LEAST_COHERENCE: f64 = 0.25;
/// The magnitude's deviation over its mean. OFDM has about 0.5, and a filtered single carrier 0.25.
const LEAST_ENVELOPE_SPREAD: f64 = 0.02;

/// An output with everything undone that was not the amplifier's doing.
pub struct Recovered {
    /// The output itself.
    pub aligned: Aligned,
    impairments: Impairments,
}

/// With [`Alignment::None`], nothing is undone. The error says why the two do not belong together.
pub fn recover(input: &[Sample], output: &[Sample], alignment: Alignment) -> Result<Recovered, String> {
    if peak(output) == 0.0 {
        return Err("the amplifier's output is silent; check the feedback path".to_owned());
    }
    let impairments =
        if alignment == Alignment::None { Impairments::default() } else { Impairments::find(input, output) };
    let aligned = align(input, &impairments.undo(output), alignment);
    check_related(input, &aligned.observation, alignment)?;
    Ok(Recovered { aligned, impairments })
}

fn check_related(input: &[Sample], output: &Observation, alignment: Alignment) -> Result<(), String> {
    match coherence(&input[output.valid.clone()], &output.samples[output.valid.clone()]) {
        share if share >= LEAST_COHERENCE => Ok(()),
        _ if alignment == Alignment::None => {
            Err("the output does not follow the input; if it is delayed, use signal.alignment=auto".to_owned())
        }
        _ => {
            Err("the output is unrelated to the input; check that both come from one transmission, at one sample rate"
                .to_owned())
        }
    }
}

/// `what` names the samples in the message.
fn check_usable(what: &str, samples: &[Sample]) -> Result<(), Error> {
    let problem = if samples.len() < FEWEST_SAMPLES {
        format!("is too short: {} samples; capture at least {FEWEST_SAMPLES}, better 20000", samples.len())
    } else if samples.len() > MOST_SAMPLES {
        format!("has {} samples, above the limit of {MOST_SAMPLES}; cut it", samples.len())
    } else if let Some(index) = samples.iter().position(|sample| !sample.is_finite()) {
        format!("is NaN or infinite at sample {index}; remove it or capture again")
    } else if samples.iter().all(|sample| *sample == samples[0]) {
        "is silent; check the capture".to_owned()
    } else if !(1e-30..1e30).contains(&peak(samples)) {
        format!("peaks at {:e}, which is no plausible level; check the file's type and byte order", peak(samples))
    } else {
        return Ok(());
    };
    Err(Error::Signal(format!("the {what} {problem}")))
}

fn check_input(input: &[Sample]) -> Result<(), Error> {
    check_usable("input", input)?;
    let mean_magnitude = input.iter().map(|sample| sample.norm()).sum::<f64>() / input.len() as f64;
    if mean_power(input) / mean_magnitude.powi(2) - 1.0 < LEAST_ENVELOPE_SPREAD.powi(2) {
        let problem = "the input has a constant envelope, which shows one point of the amplifier's curve";
        return Err(Error::Signal(format!("{problem}; capture a modulated signal such as OFDM")));
    }
    Ok(())
}
