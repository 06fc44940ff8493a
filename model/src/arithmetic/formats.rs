//! The resolved format of every signal in the main path.

use serde::{Deserialize, Serialize};

use super::{Cast, Format, range_shift};
use crate::Error;
use crate::check::check_range;
use crate::settings::{FormatChoice, FormatChoices, Rounding};

/// What `hardware.formats` and the search for word lengths came to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Formats {
    /// The top bits of the input port's fields.
    pub input: SignalFormat,
    /// Functions of the magnitude.
    pub envelope: SignalFormat,
    /// Phasors, which are products of input samples. Stored files have this name for them.
    pub carrier: SignalFormat,
    /// As the multipliers take them.
    pub coefficient: SignalFormat,
    /// What multiplies one phasor.
    pub gain: SignalFormat,
    /// The sample in the limiter.
    pub sum: SignalFormat,
    /// The top bits of the output port's fields.
    pub output: SignalFormat,
    /// The index bits of the table datapath; `None` for the polynomial one.
    pub table_bits: Option<u32>,
}

/// A format with the rounding into it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SignalFormat {
    /// The word length, sign included.
    pub bits: u32,
    /// Bits left of the point, sign included.
    pub integer_bits: u32,
    /// How values get into it.
    pub rounding: Rounding,
}

impl SignalFormat {
    /// Without the rounding.
    pub fn format(self) -> Format {
        Format::new(self.bits, self.bits as i32 - self.integer_bits as i32)
    }

    /// Adds integer bits at the same precision, as far as `choice` and the longest word allow.
    pub(crate) fn widen_range(&mut self, choice: FormatChoice, headroom: u32) {
        if choice.bits.is_none() && choice.integer_bits.is_none() {
            let room = (FormatChoices::WEIGHT_BITS.end() - self.bits)
                .min(FormatChoices::INTEGER_BITS.end() - self.integer_bits);
            self.bits += headroom.min(room);
            self.integer_bits += headroom.min(room);
        }
    }

    /// The most that rounding into this format can change a real value.
    pub(crate) fn rounding_error(self) -> f64 {
        self.format().step() * if self.rounding == Rounding::Floor { 1.0 } else { 0.5 }
    }

    pub(crate) fn cast_from(self, from: Format) -> Cast {
        Cast { from, to: self.format(), rounding: self.rounding }
    }
}

impl Formats {
    /// 17-bit phasors and gains leave room for the pre-adders of a three-multiplier product on an 18×18 block.
    pub(crate) const USUAL: Self = {
        const fn word(bits: u32, integer_bits: u32) -> SignalFormat {
            SignalFormat { bits, integer_bits, rounding: Rounding::HalfEven }
        }
        Self {
            input: word(16, 1),
            envelope: word(18, 1),
            carrier: word(17, Self::PHASOR_INTEGER_BITS),
            coefficient: word(18, 4),
            gain: word(17, 3),
            sum: word(18, Self::SUM_INTEGER_BITS),
            output: word(16, 1),
            table_bits: None,
        }
    };

    /// Three factors of up to √2 each stay below 4.
    pub(crate) const PHASOR_INTEGER_BITS: u32 = 3;
    /// The limiter scales anything larger down to this range first.
    pub(crate) const SUM_INTEGER_BITS: u32 = 2;

    /// Each with its key in a design file.
    pub fn named(&self) -> [(&'static str, SignalFormat); 7] {
        [
            ("input", self.input),
            ("envelope", self.envelope),
            ("carrier", self.carrier),
            ("coefficient", self.coefficient),
            ("gain", self.gain),
            ("sum", self.sum),
            ("output", self.output),
        ]
    }

    pub(crate) fn validate(&self, envelope_limit: f64, drive_limit: f64) -> Result<(), Error> {
        let width = |signal: SignalFormat| FormatChoice { bits: Some(signal.bits), ..FormatChoice::default() };
        let whole = |signal: SignalFormat| FormatChoice { integer_bits: Some(signal.integer_bits), ..width(signal) };
        let choices = FormatChoices {
            input: FormatChoice { rounding: Some(self.input.rounding), ..width(self.input) },
            envelope: width(self.envelope),
            carrier: width(self.carrier),
            coefficient: whole(self.coefficient),
            gain: whole(self.gain),
            sum: width(self.sum),
            output: width(self.output),
        };
        choices.validate()?;
        self.table_bits
            .into_iter()
            .try_for_each(|bits| check_range("formats.table_bits", bits, FormatChoices::TABLE_BITS))?;
        let fixed_ranges = [
            (self.input, 1),
            (self.envelope, 1),
            (self.carrier, Self::PHASOR_INTEGER_BITS),
            (self.sum, Self::SUM_INTEGER_BITS),
            (self.output, 1),
        ];
        for (signal, wanted) in fixed_ranges {
            check_range("formats (integer_bits)", signal.integer_bits, wanted..=wanted)?;
        }
        // A signal far below full scale needs enough bits to be seen at all.
        let below_full_scale = |level: f64| range_shift(level, 1) as u32;
        check_range("hardware.formats.input.bits", self.input.bits, below_full_scale(envelope_limit) + 3..=16)?;
        check_range("hardware.formats.output.bits", self.output.bits, below_full_scale(drive_limit) + 4..=16)?;
        check_range("hardware.formats.sum.bits", self.sum.bits, below_full_scale(drive_limit) + 5..=24)
    }
}
