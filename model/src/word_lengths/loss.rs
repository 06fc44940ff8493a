//! What a set of word lengths costs in linearity.

use serde::{Deserialize, Serialize};

use crate::arithmetic::{Formats, from_code};
use crate::bit_true::time_aligned;
use crate::check::check_range;
use crate::float::signal::{decibels, difference, limited, power_ratio};
use crate::float::spectrum::Spectrum;
use crate::float::{Channel, Piecewise};
use crate::plan::Plan;
use crate::settings::Hardware;
use crate::structure::{Coefficients, Structure};
use crate::training_signal::TrainingSignal;
use crate::{Code, Error, Sample};

const MEASURED_SAMPLES: usize = 8192;
/// An amplifier passes small errors with more than its linearised gain. This allows 1.5 dB for that.
const SMALL_SIGNAL_POWER_GAIN: f64 = 1.4;

/// How linear the amplifier is with the floating-point predistorter.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Linearity {
    /// Where it was measured.
    pub channel: Channel,
    /// The strongest carrier over the worse adjacent channel.
    pub aclr_db: f64,
    /// Relative to the signal.
    pub in_band_error_db: f64,
}

impl Linearity {
    pub(crate) fn validate(&self) -> Result<(), Error> {
        check_range("linearity.channel.width", self.channel.width, 1e-6..=1.0)?;
        check_range("linearity.channel.centre", self.channel.centre, -0.5..=0.5)?;
        let mut widths = self.channel.separate.iter().map(|band| band.width());
        widths.try_for_each(|width| check_range("linearity.channel.separate (a width)", width, 1e-6..=1.0))?;
        check_range("linearity.channel.carriers", self.channel.carriers, 1..=64)
    }
}

/// A piece of signal with the float model's answer to it, in each set.
pub(crate) struct LossMeter<'a> {
    sets: &'a [Piecewise],
    drive_limit: f64,
    input: &'a [Code],
    exact: Vec<Vec<Sample>>,
    channel: &'a Channel,
    /// The error that is there anyway.
    adjacent_power: f64,
    in_band_power: f64,
}

impl<'a> LossMeter<'a> {
    pub(crate) fn new(
        sets: &'a [Piecewise],
        drive_limit: f64,
        linearity: &'a Linearity,
        signal: &'a TrainingSignal,
    ) -> Self {
        let (input, channel) = (signal.excerpt(MEASURED_SAMPLES), &linearity.channel);
        let samples: Vec<Sample> = input.iter().copied().map(from_code).collect();
        let spectrum = Spectrum::new(&samples);
        Self {
            sets,
            drive_limit,
            input,
            exact: sets.iter().map(|set| limited(&set.apply(&samples), drive_limit)).collect(),
            channel,
            adjacent_power: channel.strongest_carrier_power(&spectrum) * power_ratio(-linearity.aclr_db),
            in_band_power: channel.in_band_power(&spectrum) * power_ratio(linearity.in_band_error_db),
        }
    }

    /// How much the rounding errors raise the adjacent power or the in-band error, whichever they raise more, in the
    /// set where they do so most.
    pub(crate) fn loss_db(&self, formats: Formats) -> f64 {
        let plan = Plan::new(&Structure::new(self.sets, self.drive_limit, formats, &Hardware::default()));
        let share = |(set, exact): (&Piecewise, &Vec<Sample>)| {
            let bank = plan.correction().bank(&Coefficients::of(set));
            let fixed: Vec<Sample> = time_aligned(&plan, &bank, self.input).into_iter().map(from_code).collect();
            let error = Spectrum::new(&difference(&fixed, exact));
            let adjacent = self.channel.adjacent_power(&error) / self.adjacent_power;
            adjacent.max(self.channel.in_band_power(&error) / self.in_band_power)
        };
        decibels(1.0 + SMALL_SIGNAL_POWER_GAIN * self.sets.iter().zip(&self.exact).map(share).fold(f64::NAN, f64::max))
    }
}
