//! Default word lengths: ranges from the coefficients, precision from an error budget.

use super::ranges::{largest_coefficient, largest_gains};
use super::{Formats, Plan, SignalFormat};
use crate::bit_true::{from_code, time_aligned};
use crate::float::Piecewise;
use crate::float::signal::{decibels, difference, energy, limited};
use crate::settings::{FormatChoice, FormatChoices, Hardware, Rounding};
use crate::training_signal::TrainingSignal;
use crate::{Code, Error, Sample};

const DEFAULT_BUDGET_DB: f64 = -65.0;
const PROBE_SAMPLES: usize = 4096;
/// A wider word that gains less than this is not worth its logic.
const LEAST_GAIN_DB: f64 = 0.2;

/// Formats for `function`. Whatever `hardware` fixes is kept; the rest widens until the budget is met.
pub fn derive_formats(
    function: &Piecewise,
    drive_limit: f64,
    hardware: &Hardware,
    signal: &TrainingSignal,
) -> Result<Formats, Error> {
    let mut formats = starting_formats(function, hardware)?;
    formats.validate(function.envelope_limit, drive_limit)?;
    let probe = Probe::new(function, drive_limit, signal.excerpt(PROBE_SAMPLES));
    let budget_db = hardware.error_budget_db.unwrap_or(DEFAULT_BUDGET_DB);
    let mut error_db = probe.error_db(&formats);
    while error_db > budget_db {
        let tried = widenings(&formats, &hardware.formats).map(|wider| (probe.error_db(&wider), wider));
        match tried.min_by(|a, b| a.0.total_cmp(&b.0)) {
            Some(best) if best.0 < error_db - LEAST_GAIN_DB => (error_db, formats) = best,
            _ => break,
        }
    }
    Ok(formats)
}

/// 17-bit carriers and gains leave room for the pre-adders of a three-multiplier product on an 18×18 block.
fn starting_formats(function: &Piecewise, hardware: &Hardware) -> Result<Formats, Error> {
    let choices = &hardware.formats;
    let resolve = |choice: FormatChoice, bits: u32, integer_bits: u32| {
        let bits = choice.bits.unwrap_or(bits.max(choice.integer_bits.unwrap_or(integer_bits)));
        let integer_bits = choice.integer_bits.unwrap_or(integer_bits.min(bits));
        SignalFormat { bits, integer_bits, rounding: choice.rounding.unwrap_or(hardware.rounding) }
    };
    // Both ranges leave room for coefficients that are loaded or adapted later.
    let coefficient_range = integer_bits_for(f64::max(2.0 * largest_coefficient(function), 4.0))?;
    let gain_range = integer_bits_for(largest_gains(function).into_iter().fold(2.0, f64::max))?;
    Ok(Formats {
        input: SignalFormat { rounding: Rounding::Floor, ..resolve(choices.input, 16, 1) },
        envelope: resolve(choices.envelope, 18, 1),
        carrier: resolve(choices.carrier, 17, Formats::CARRIER_INTEGER_BITS),
        coefficient: resolve(choices.coefficient, 18, coefficient_range),
        gain: resolve(choices.gain, 17, gain_range),
        sum: resolve(choices.sum, 18, Formats::SUM_INTEGER_BITS),
        output: resolve(choices.output, 16, 1),
    })
}

fn integer_bits_for(largest: f64) -> Result<u32, Error> {
    let too_large = || format!("values reach {largest:.3e}, more than fixed point can hold; raise the ridge");
    let mut choices = FormatChoices::INTEGER_BITS;
    choices
        .find(|bits| largest < f64::from(1 << (bits - 1)))
        .ok_or_else(|| Error::setting("learning.ridge", too_large()))
}

/// `formats` with one free word two bits longer, for each such word.
fn widenings(formats: &Formats, choices: &FormatChoices) -> impl Iterator<Item = Formats> {
    type Field = fn(&mut Formats) -> &mut SignalFormat;
    let words: [(Field, FormatChoice, u32); 4] = [
        (|formats| &mut formats.envelope, choices.envelope, *FormatChoices::STREAM_BITS.end()),
        (|formats| &mut formats.carrier, choices.carrier, *FormatChoices::STREAM_BITS.end()),
        (|formats| &mut formats.coefficient, choices.coefficient, *FormatChoices::WEIGHT_BITS.end()),
        (|formats| &mut formats.gain, choices.gain, *FormatChoices::WEIGHT_BITS.end()),
    ];
    words.into_iter().filter(|(_, choice, _)| choice.bits.is_none()).map(move |(field, _, most)| {
        let mut wider = *formats;
        let word = field(&mut wider);
        word.bits = (word.bits + 2).min(most);
        wider
    })
}

/// A piece of signal with the float model's answer to it.
struct Probe<'a> {
    function: &'a Piecewise,
    drive_limit: f64,
    input: &'a [Code],
    exact: Vec<Sample>,
}

impl<'a> Probe<'a> {
    fn new(function: &'a Piecewise, drive_limit: f64, input: &'a [Code]) -> Self {
        let samples: Vec<Sample> = input.iter().copied().map(from_code).collect();
        Self { function, drive_limit, input, exact: limited(&function.apply(&samples), drive_limit) }
    }

    fn error_db(&self, formats: &Formats) -> f64 {
        let plan = Plan::new(self.function, self.drive_limit, formats);
        let fixed: Vec<Sample> = time_aligned(&plan, self.input).into_iter().map(from_code).collect();
        decibels(energy(&difference(&fixed, &self.exact)) / energy(&self.exact))
    }
}
