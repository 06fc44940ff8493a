//! Spare range in the coefficients and the gains, for other units and for drift.

use super::{Evaluated, FormatSearch, integer_bits_for, starting_formats};
use crate::arithmetic::{Formats, SignalFormat};
use crate::cost::Cost;
use crate::float::Piecewise;
use crate::float::ranges::{largest_coefficient, largest_gain};
use crate::settings::{FormatChoice, Hardware};

/// Units of one design have needed up to 2.4 times the largest coefficient of the first.
const ROOM: f64 = 4.0;

/// A word whose range follows from the coefficients.
struct RangedWord {
    field: fn(&mut Formats) -> &mut SignalFormat,
    choice: FormatChoice,
    largest: f64,
}

fn ranged_words(sets: &[Piecewise], hardware: &Hardware) -> [RangedWord; 2] {
    [
        RangedWord {
            field: |formats| &mut formats.coefficient,
            choice: hardware.formats.coefficient,
            largest: largest_coefficient(sets),
        },
        RangedWord { field: |formats| &mut formats.gain, choice: hardware.formats.gain, largest: largest_gain(sets) },
    ]
}

impl FormatSearch<'_> {
    /// Each integer bit makes the word longer if that takes no multiplier and no RAM. Otherwise it replaces the last
    /// bit, if the loss allows.
    pub(super) fn with_room(&self, tight: &Evaluated) -> Formats {
        let blocks = |formats: &Formats| {
            let Cost { multipliers, block_rams, .. } = self.unfolded_plan(formats).cost(self.learning);
            (multipliers, block_rams)
        };
        let (mut formats, most_db) = (tight.formats, self.most_loss_db(tight));
        for RangedWord { field, choice, largest } in ranged_words(self.sets, self.hardware) {
            for _ in field(&mut formats).integer_bits..integer_bits_for(ROOM * largest).unwrap_or(0) {
                let mut longer = formats;
                field(&mut longer).widen_range(choice, 1);
                let mut coarser = longer;
                field(&mut coarser).bits = field(&mut formats).bits.max(field(&mut longer).integer_bits);
                let is_free =
                    |other: &Formats| blocks(other) == blocks(&formats) && self.is_affordable(other, &formats);
                if is_free(&longer) {
                    formats = longer;
                } else if is_free(&coarser) && self.meter.loss_db(coarser) <= most_db {
                    formats = coarser;
                } else {
                    break;
                }
            }
        }
        formats
    }

    /// Spare range that was free with one kind of multiplier may not be with another. The precision stays.
    pub(crate) fn without_costly_room(&self, mut formats: Formats) -> Formats {
        let Ok(mut needed) = starting_formats(self.sets, self.hardware) else { return formats };
        let is_free = |word: &RangedWord| word.choice.bits.is_none();
        for RangedWord { field, .. } in ranged_words(self.sets, self.hardware).into_iter().filter(is_free) {
            let shortened = |spare: u32| {
                let mut shorter = formats;
                let word = field(&mut shorter);
                (word.bits, word.integer_bits) = (word.bits - spare, word.integer_bits - spare);
                shorter
            };
            let spare = field(&mut shortened(0)).integer_bits.saturating_sub(field(&mut needed).integer_bits);
            formats = (0..=spare).map(shortened).min_by_key(|shorter| self.multipliers(shorter)).unwrap_or(formats);
        }
        formats
    }
}
