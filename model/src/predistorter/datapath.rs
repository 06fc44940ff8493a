//! Choosing a predistorter's datapath and word lengths.

use super::Stored;
use crate::Error;
use crate::arithmetic::Formats;
use crate::float::Piecewise;
use crate::settings::Hardware;
use crate::word_lengths::FormatSearch;

/// A loss this far beyond the allowed one does not count against a datapath. Each further dB counts as twice the size.
const NEGLIGIBLE_DB: f64 = 0.05;

impl Stored {
    fn format_search<'a>(&'a self, sets: &'a [Piecewise], hardware: &'a Hardware) -> FormatSearch<'a> {
        FormatSearch {
            sets,
            drive_limit: self.relative_limit(),
            cfr: self.cfr.as_ref(),
            half_bands: &self.half_bands,
            hardware,
            learning: &self.learning,
            max_multipliers: self.max_multipliers,
            meter: self.loss_meter(sets),
        }
    }

    pub(super) fn give_up_costly_room(&mut self) {
        self.formats = self.format_search(&self.functions(), &self.hardware).without_costly_room(self.formats);
    }

    /// If `hardware` leaves the datapath open, takes the smaller of those that fit and are exact enough.
    pub(super) fn derive_formats(&mut self) -> Result<(), Error> {
        type Derived = Result<((bool, f64), Hardware, Formats), Error>;
        let alternatives = self.hardware.alternatives(&self.learning, self.max_multipliers);
        let (has_rivals, sets) = (alternatives.len() > 1, self.functions());
        let derive = |hardware: Hardware| {
            let search = self.format_search(&sets, &hardware);
            let formats = search.run()?;
            let loss_db = if has_rivals { search.meter.loss_db(formats) } else { 0.0 };
            let excess_db = (loss_db - hardware.max_aclr_loss_db - NEGLIGIBLE_DB).max(0.0);
            let is_too_large = search.plan(&formats).check_part(&self.learning).is_err();
            let size = search.unfolded_plan(&formats).cost_per_lane().size();
            Ok(((is_too_large, size.log2() + excess_db), hardware, formats))
        };
        let better = |a: Derived, b: Derived| match (a, b) {
            (Ok(a), Ok(b)) => Ok(if b.0 < a.0 { b } else { a }),
            (a, b) => a.or(b),
        };
        let derived = alternatives.into_iter().map(derive);
        (_, self.hardware, self.formats) = derived.reduce(better).expect("there is a datapath")?;
        Ok(())
    }
}
