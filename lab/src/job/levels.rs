//! Full scale and the drive limit.

use pwdpd_measure::capture::CheckedInput;
use pwdpd_model::float::signal::{is_whole, mean_power, peak, power_ratio};
use pwdpd_model::{Error, Sample};

use super::lengthen::at_working_power;
use super::messages::Messages;
use crate::Design;

/// No predistorter expands peaks this much, and a higher full scale only wastes bits.
const MOST_HEADROOM: f64 = 4.0;
/// Traffic that is not clipped has higher peaks than any capture shows. One sample in 10^11 is this far above the mean.
const UNCLIPPED_PEAK_DB: f64 = 14.0;
const FULL_SCALE_CODE: f64 = 32768.0;

/// Magnitudes in the units of the input.
#[derive(Clone, Copy)]
pub(crate) struct Levels {
    pub peak: f64,
    pub drive_limit: f64,
    pub full_scale: f64,
}

impl Levels {
    pub(crate) fn new(design: &Design, signal: &CheckedInput, messages: &mut Messages) -> Result<Self, Error> {
        let (settings, input) = (&design.signal, signal.samples);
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
            None if design.cfr.target_papr_db.is_some() => {
                let power = mean_power(&at_working_power(input, &signal.layout.channel));
                (power * power_ratio(UNCLIPPED_PEAK_DB)).sqrt().clamp(needed, MOST_HEADROOM * peak)
            }
            None => needed,
        };
        if asked > full_scale {
            messages.note(format!("The drive is limited to full scale, {full_scale:.4}, below the {asked} asked for."));
        }
        Ok(Self { peak, drive_limit: asked.min(full_scale), full_scale })
    }

    /// Checks that the `inputs` of some captures have shown the amplifier these levels.
    pub(crate) fn check_captured<'a>(
        self,
        inputs: impl Iterator<Item = &'a [Sample]>,
        messages: &mut Messages,
    ) -> Result<(), Error> {
        let peaks: Vec<f64> = inputs.map(peak).collect();
        let highest = peaks.iter().copied().reduce(f64::max).ok_or(Error::Signal("no capture was given".to_owned()))?;
        // Silence and NaN get their own messages later.
        let is_apart =
            |top: &&f64| **top > 0.0 && top.is_finite() && !(0.1..=MOST_HEADROOM).contains(&(**top / self.peak));
        if let Some(top) =
            peaks.iter().find(is_apart).or(Some(&highest).filter(|&&top| top > 0.0 && top < 0.5 * self.peak))
        {
            let problem = format!("the signal peaks at {:.4} and a captured input at {top:.4}", self.peak);
            return Err(Error::Signal(format!(
                "{problem}; give all in the same units, and capture at the working level"
            )));
        }
        if self.drive_limit > 1.05 * highest {
            messages.warn("The drive limit is above the capture's peak, where the fitted model is a guess.");
        }
        Ok(())
    }

    pub(crate) fn envelope_limit(self) -> f64 {
        (self.peak / self.full_scale).min(1.0)
    }

    pub(crate) fn relative_limit(self) -> f64 {
        self.drive_limit / self.full_scale
    }
}
