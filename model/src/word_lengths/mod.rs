//! Word lengths: ranges from the coefficients, precision from the ACLR that may be lost.

mod loss;
mod room;

pub use loss::Linearity;
pub(crate) use loss::LossMeter;

use crate::Error;
use crate::arithmetic::{Formats, SignalFormat};
use crate::cost::Cost;
use crate::float::Piecewise;
use crate::float::cfr::PeakCancellation;
use crate::float::half_band::HalfBand;
use crate::float::ranges::{largest_coefficient, largest_gain};
use crate::plan::Plan;
use crate::settings::{Arithmetic, Datapath, FormatChoice, FormatChoices, Hardware, Learning, Rounding, WordLengths};
use crate::structure::Structure;

/// A longer word that leaves more than this share of the loss is not worth its logic.
const USEFUL_WIDENING: f64 = 0.95;
/// The error of coarse coefficients is correlated with the distortion that is left, and so can cost more than is
/// predicted.
const SHARE_FOR_NARROWING: f64 = 1.0 / 3.0;
const FIRST_TABLE_BITS: u32 = 5;
const SHORTEST_WORD: u32 = 6;

/// Spare integer bits for a predistorter that the engine learns, whose formats are fixed before it has.
const ENGINE_HEADROOM: u32 = 4;

/// What word lengths are chosen for.
pub(crate) struct FormatSearch<'a> {
    /// They differ in their coefficients alone.
    pub sets: &'a [Piecewise],
    /// In units of full scale.
    pub drive_limit: f64,
    /// It counts toward the multipliers.
    pub cfr: Option<&'a PeakCancellation>,
    /// They count toward the part.
    pub half_bands: &'a [HalfBand],
    /// Whatever it fixes is kept.
    pub hardware: &'a Hardware,
    /// It sizes the engine.
    pub learning: &'a Learning,
    /// It outranks the loss and the headroom, as `hardware.part` does.
    pub max_multipliers: Option<usize>,
    pub meter: LossMeter<'a>,
}

struct Evaluated {
    formats: Formats,
    multipliers: usize,
    block_rams: usize,
    loss_db: f64,
}

/// The most exact of those with the fewest multipliers, and with no more RAMs than `from` if there is one.
fn cheapest(options: impl Iterator<Item = Evaluated>, from: &Evaluated) -> Option<Evaluated> {
    let cost = |of: &Evaluated| (of.multipliers, of.block_rams > from.block_rams);
    options.min_by(|a, b| cost(a).cmp(&cost(b)).then(a.loss_db.total_cmp(&b.loss_db)))
}

/// A word that the search may change.
#[derive(Clone, Copy)]
struct FreeWord {
    field: fn(&mut Formats) -> &mut SignalFormat,
    longest: u32,
    /// Whether its range may shrink too.
    has_free_range: bool,
}

impl FreeWord {
    /// `formats` with this word `change` bits longer, if that is a legal length.
    fn resized(self, mut formats: Formats, change: i32) -> Option<Formats> {
        let word = (self.field)(&mut formats);
        let bits = word.bits.saturating_add_signed(change).min(self.longest);
        let legal = bits != word.bits && bits >= SHORTEST_WORD.max(word.integer_bits);
        word.bits = bits;
        legal.then_some(formats)
    }

    fn with_half_the_range(self, formats: Formats) -> Option<Formats> {
        let mut formats = self.resized(formats, -1).filter(|_| self.has_free_range)?;
        let word = (self.field)(&mut formats);
        word.integer_bits -= 1;
        (word.integer_bits > 0).then_some(formats)
    }
}

impl FormatSearch<'_> {
    pub(crate) fn run(&self) -> Result<Formats, Error> {
        let start = starting_formats(self.sets, self.hardware)?;
        start.validate(self.sets[0].envelope_limit, self.drive_limit)?;
        let widened = self.widened(self.evaluate(start));
        let chosen =
            if self.hardware.word_lengths == WordLengths::Narrowest { self.narrowed(widened) } else { widened };
        let needed = self.plan(&chosen.formats).cost_per_lane().multipliers;
        if let Some(most) = self.max_multipliers.filter(|&most| needed > most) {
            let problem = format!("this hardware needs {needed} multipliers, and the budget is {most}");
            return Err(Error::setting("basis.max_multipliers", format!("{problem}; raise it, or learn again")));
        }
        if self.learning.arithmetic == Arithmetic::Fixed {
            let mut roomier = (1..=ENGINE_HEADROOM).rev().map(|bits| self.with_headroom(chosen.formats, bits));
            return Ok(roomier.find(|formats| self.is_affordable(formats, &chosen.formats)).unwrap_or(chosen.formats));
        }
        Ok(if self.hardware.word_lengths == WordLengths::Safe { self.with_room(&chosen) } else { chosen.formats })
    }

    fn widened(&self, mut best: Evaluated) -> Evaluated {
        while best.loss_db > self.hardware.max_aclr_loss_db {
            let useful = self.widenings(best.formats).filter(|wider| wider.loss_db < USEFUL_WIDENING * best.loss_db);
            // Bits that fit the multipliers and RAMs already there come first.
            let Some(wider) = cheapest(useful, &best) else { break };
            best = wider;
        }
        best
    }

    /// What coarser words than these may lose.
    fn most_loss_db(&self, from: &Evaluated) -> f64 {
        let spare_db = self.hardware.max_aclr_loss_db - from.loss_db;
        from.loss_db + spare_db.min(SHARE_FOR_NARROWING * spare_db)
    }

    fn narrowed(&self, mut best: Evaluated) -> Evaluated {
        let most_db = self.most_loss_db(&best);
        let allowed = |narrower: &Evaluated| narrower.loss_db <= most_db;
        while let Some(narrower) = cheapest(self.narrowings(&best).filter(allowed), &best) {
            best = narrower;
        }
        best
    }

    fn with_headroom(&self, mut formats: Formats, bits: u32) -> Formats {
        formats.coefficient.widen_range(self.hardware.formats.coefficient, bits);
        formats.gain.widen_range(self.hardware.formats.gain, bits);
        formats
    }

    fn structure(&self, formats: &Formats, hardware: &Hardware) -> Structure {
        Structure::new(self.sets, self.drive_limit, *formats, hardware).with_cfr(self.cfr)
    }

    /// The core that must keep to the budget and the part.
    pub(crate) fn plan(&self, formats: &Formats) -> Plan {
        Plan::new(&self.structure(formats, self.hardware).with_half_bands(self.half_bands))
    }

    /// The core by whose size one choice is preferred to another.
    pub(crate) fn unfolded_plan(&self, formats: &Formats) -> Plan {
        Plan::new(&self.structure(formats, &self.hardware.unfolded()))
    }

    fn multipliers(&self, formats: &Formats) -> usize {
        self.unfolded_plan(formats).cost_per_lane().multipliers
    }

    /// Whether `wider` keeps to the budget, and to the part if `shorter` does.
    fn is_affordable(&self, wider: &Formats, shorter: &Formats) -> bool {
        let fits = |formats| self.plan(formats).check_part(self.learning).is_ok();
        self.max_multipliers.is_none_or(|most| self.plan(wider).cost_per_lane().multipliers <= most)
            && (self.hardware.part.is_none() || fits(wider) || !fits(shorter))
    }

    fn evaluate(&self, formats: Formats) -> Evaluated {
        let Cost { multipliers, block_rams, .. } = self.unfolded_plan(&formats).cost_per_lane();
        Evaluated { formats, multipliers, block_rams, loss_db: self.meter.loss_db(formats) }
    }

    fn free_words(&self) -> impl Iterator<Item = FreeWord> + use<> {
        let (choices, stream, weight) =
            (&self.hardware.formats, *FormatChoices::STREAM_BITS.end(), *FormatChoices::WEIGHT_BITS.end());
        // An engine needs the spare range to adapt in.
        let ranged = |choice: FormatChoice| choice.integer_bits.is_none() && !self.hardware.engine;
        let words = [
            (
                choices.envelope,
                FreeWord { field: |formats| &mut formats.envelope, longest: stream, has_free_range: false },
            ),
            (
                choices.carrier,
                FreeWord { field: |formats| &mut formats.carrier, longest: stream, has_free_range: false },
            ),
            (
                choices.coefficient,
                FreeWord {
                    field: |formats| &mut formats.coefficient,
                    longest: weight,
                    has_free_range: ranged(choices.coefficient),
                },
            ),
            (
                choices.gain,
                FreeWord { field: |formats| &mut formats.gain, longest: weight, has_free_range: ranged(choices.gain) },
            ),
            (choices.sum, FreeWord { field: |formats| &mut formats.sum, longest: 18, has_free_range: false }),
        ];
        words.into_iter().filter(|(choice, _)| choice.bits.is_none()).map(|(_, word)| word)
    }

    fn widenings(&self, formats: Formats) -> impl Iterator<Item = Evaluated> {
        let may_deepen = |bits: &u32| self.hardware.table_bits.is_none() && bits < FormatChoices::TABLE_BITS.end();
        let deeper =
            formats.table_bits.filter(may_deepen).map(|bits| Formats { table_bits: Some(bits + 1), ..formats });
        let wider = self.free_words().filter_map(move |word| word.resized(formats, 2)).chain(deeper);
        wider.filter(move |wider| self.is_affordable(wider, &formats)).map(|wider| self.evaluate(wider))
    }

    /// Each word one bit shorter at either end, and just short enough to save a multiplier.
    fn narrowings(&self, from: &Evaluated) -> impl Iterator<Item = Evaluated> {
        let saves = |formats: &Formats| self.multipliers(formats) < from.multipliers;
        let moves = move |word: FreeWord| {
            let saving = (2..=9).filter_map(|fewer| word.resized(from.formats, -fewer)).find(saves);
            [word.resized(from.formats, -1), word.with_half_the_range(from.formats), saving]
        };
        let legal = |formats: &Formats| formats.validate(self.sets[0].envelope_limit, self.drive_limit).is_ok();
        self.free_words().flat_map(moves).flatten().filter(legal).map(|narrower| self.evaluate(narrower))
    }
}

/// The usual ones, with the ranges that the `sets` need and whatever `hardware` fixes.
pub fn starting_formats(sets: &[Piecewise], hardware: &Hardware) -> Result<Formats, Error> {
    let choices = &hardware.formats;
    let resolve = |choice: FormatChoice, bits: u32, integer_bits: u32| {
        let bits = choice.bits.unwrap_or(bits.max(choice.integer_bits.unwrap_or(integer_bits)));
        let integer_bits = choice.integer_bits.unwrap_or(integer_bits.min(bits));
        SignalFormat { bits, integer_bits, rounding: choice.rounding.unwrap_or(hardware.rounding) }
    };
    // Both ranges leave room for coefficients that are loaded or adapted later.
    let coefficient_range = integer_bits_for(f64::max(2.0 * largest_coefficient(sets), 4.0))?;
    let gain_range = integer_bits_for(largest_gain(sets).max(2.0))?;
    let usual = Formats::USUAL;
    let like = |choice: FormatChoice, usual: SignalFormat| resolve(choice, usual.bits, usual.integer_bits);
    Ok(Formats {
        input: SignalFormat { rounding: Rounding::Floor, ..like(choices.input, usual.input) },
        envelope: like(choices.envelope, usual.envelope),
        carrier: like(choices.carrier, usual.carrier),
        coefficient: resolve(choices.coefficient, usual.coefficient.bits, coefficient_range),
        gain: resolve(choices.gain, usual.gain.bits, gain_range),
        sum: like(choices.sum, usual.sum),
        output: like(choices.output, usual.output),
        table_bits: (hardware.datapath == Datapath::Table).then(|| hardware.table_bits.unwrap_or(FIRST_TABLE_BITS)),
    })
}

fn integer_bits_for(largest: f64) -> Result<u32, Error> {
    let too_large = || {
        format!("values reach {largest:.3e}, more than fixed point can hold; raise this penalty on large coefficients")
    };
    let mut choices = FormatChoices::INTEGER_BITS;
    choices
        .find(|bits| largest < f64::from(1 << (bits - 1)))
        .ok_or_else(|| Error::setting("learning.ridge", too_large()))
}
