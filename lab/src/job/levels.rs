//! Full scale and the drive limit.

use pwdpd_model::float::signal::{is_whole, peak};
use pwdpd_model::{Error, Sample};

use crate::Signal;

/// No predistorter expands peaks this much, and a higher full scale only wastes bits.
const MOST_HEADROOM: f64 = 4.0;
const FULL_SCALE_CODE: f64 = 32768.0;

/// Magnitudes in the units of the input.
#[derive(Clone, Copy)]
pub(crate) struct Levels {
    pub peak: f64,
    pub drive_limit: f64,
    pub full_scale: f64,
}

impl Levels {
    pub(crate) fn new(settings: &Signal, input: &[Sample], notes: &mut Vec<String>) -> Result<Self, Error> {
        let peak = peak(input);
        let asked = settings.drive_limit.unwrap_or(peak);
        if asked < peak / MOST_HEADROOM {
            let problem = format!("{asked} is far below the input's peak, {peak:.4}; give it in the input's units");
            return Err(Error::setting("signal.drive_limit", problem));
        }
        let needed = asked.clamp(peak, MOST_HEADROOM * peak);
        let full_scale = match settings.full_scale {
            Some(given) if !(peak * 0.999..=16.0 * peak).contains(&given) => {
                let problem = format!("{given} does not suit the input; use {peak:.4} (its peak) to 16 times that");
                return Err(Error::setting("signal.full_scale", problem));
            }
            Some(given) => given,
            // Converter codes stay what they are on the core's ports.
            None if is_whole(input) && (FULL_SCALE_CODE / 4.0..=FULL_SCALE_CODE).contains(&needed) => FULL_SCALE_CODE,
            None => needed,
        };
        if asked > full_scale {
            notes.push(format!("The drive is limited to full scale, {full_scale:.4}, below the {asked} asked for."));
        }
        Ok(Self { peak, drive_limit: asked.min(full_scale), full_scale })
    }

    pub(crate) fn envelope_limit(self) -> f64 {
        (self.peak / self.full_scale).min(1.0)
    }

    pub(crate) fn relative_limit(self) -> f64 {
        self.drive_limit / self.full_scale
    }
}
