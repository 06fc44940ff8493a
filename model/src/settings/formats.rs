//! The keys of the `hardware` section that choose word lengths and roundings.

use std::ops::RangeInclusive;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::Error;
use crate::check::check_range;

/// A way to choose word lengths.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum WordLengths {
    /// Words that fill an 18×18 multiplier, longer where the loss demands it. No input can saturate a gain.
    Safe,
    /// The fewest multipliers, then the fewest bits. Ranges suit the training signal and the learned coefficients.
    Narrowest,
}

/// How low bits are dropped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Rounding {
    /// To the nearest value; ties go to the even one.
    HalfEven,
    /// To the nearest value; ties go up.
    HalfUp,
    /// Down, by cutting the bits off.
    Floor,
}

/// The format of each signal in the main path.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct FormatChoices {
    /// The bits of each 16-bit input field that are used, from the top.
    pub input: FormatChoice,
    /// Powers and other functions of the magnitude.
    pub envelope: FormatChoice,
    /// A term's phasor: a product of input samples. It has nothing to do with RF carriers.
    pub carrier: FormatChoice,
    /// The coefficients.
    pub coefficient: FormatChoice,
    /// The sum of coefficients times envelopes that multiplies one phasor.
    pub gain: FormatChoice,
    /// The predistorted sample as the limiter takes it.
    pub sum: FormatChoice,
    /// The bits of each 16-bit output field that are driven, from the top.
    pub output: FormatChoice,
}

/// A two's complement format, or the parts of it that you want to fix.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct FormatChoice {
    /// The word length, sign included.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bits: Option<u32>,
    /// For `coefficient` and `gain`: bits left of the point, sign included. Values beyond them saturate.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub integer_bits: Option<u32>,
    /// How values are rounded into this format.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rounding: Option<Rounding>,
}

impl FormatChoices {
    pub(crate) const PORT_BITS: RangeInclusive<u32> = 4..=16;
    pub(crate) const STREAM_BITS: RangeInclusive<u32> = 4..=24;
    pub(crate) const WEIGHT_BITS: RangeInclusive<u32> = 4..=27;
    pub(crate) const TABLE_BITS: RangeInclusive<u32> = 2..=10;
    pub(crate) const INTEGER_BITS: RangeInclusive<u32> = 1..=20;

    pub(crate) fn validate(&self) -> Result<(), Error> {
        let signals = [
            ("input", self.input, Self::PORT_BITS),
            ("envelope", self.envelope, Self::STREAM_BITS),
            ("carrier", self.carrier, Self::STREAM_BITS),
            ("coefficient", self.coefficient, Self::WEIGHT_BITS),
            ("gain", self.gain, Self::WEIGHT_BITS),
            ("sum", self.sum, 6..=24),
            ("output", self.output, Self::PORT_BITS),
        ];
        for (name, choice, allowed) in signals {
            let key = |field: &str| format!("hardware.formats.{name}.{field}");
            if let Some(bits) = choice.bits {
                check_range(&key("bits"), bits, allowed)?;
            }
            if let Some(integer_bits) = choice.integer_bits {
                if !matches!(name, "coefficient" | "gain") {
                    let problem = "this signal's range follows from full scale and never saturates; remove the key";
                    return Err(Error::setting(&key("integer_bits"), problem));
                }
                let most = choice.bits.unwrap_or(u32::MAX).min(*Self::INTEGER_BITS.end());
                check_range(&key("integer_bits"), integer_bits, 1..=most)?;
            }
        }
        match self.input.rounding {
            None | Some(Rounding::Floor) => Ok(()),
            Some(_) => {
                Err(Error::setting("hardware.formats.input.rounding", "low input bits are ignored; use `floor`"))
            }
        }
    }
}
