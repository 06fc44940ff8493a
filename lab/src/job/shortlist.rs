//! The designs that a search passes through: what each takes of an FPGA, when to stop, and which to deliver.

use pwdpd_measure::Figures;
use pwdpd_model::Error;
use pwdpd_model::arithmetic::PORT;
use pwdpd_model::float::Piecewise;
use pwdpd_model::float::cfr::PeakCancellation;
use pwdpd_model::footprint::Footprint;
use pwdpd_model::plan::Plan;
use pwdpd_model::settings::Hardware;
use pwdpd_model::stages::Stage;
use pwdpd_model::stages::cfr::Cfr;
use pwdpd_model::word_lengths::starting_formats;

use super::report::TradeOff;
use crate::Design;

/// Predictions are aimed this far beyond a target.
const TARGET_MARGIN_DB: f64 = 0.5;
/// The default design is the *knee*: the best one, once each doubling of its size is charged this much.
const KNEE_DB: f64 = 1.0;
/// The search goes on to this many times the size at the knee, so that the report shows what more would give.
const BEYOND_KNEE: f64 = 2.0;
/// A design with twice the usual tables must be this much better to be chosen as the best.
const MORE_TABLES_DB: f64 = 0.2;
/// A larger budget may give the last design again, but for rounding.
const SAME_DB: f64 = 1e-3;
/// The smallest designs all do poorly, and show no knee.
const LEAST_SIZE_SHOWN: f64 = 48.0;

/// One of those designs.
pub(crate) struct Offer {
    pub row: TradeOff,
    pub function: Piecewise,
    /// Whether it keeps to the budget and the part.
    pub fits: bool,
    /// Whether it has more tables than they are worth. Only a target can then choose it.
    is_extravagant: bool,
    size: f64,
}

impl Offer {
    fn quality_db(&self) -> f64 {
        (self.row.aclr_db - self.row.in_band_error_db) / 2.0
    }
}

pub(super) struct Shortlist<'a> {
    design: &'a Design,
    /// The hardware in each datapath that may be chosen.
    pub cores: Vec<Hardware>,
    drive_limit: f64,
    cfr: Option<&'a PeakCancellation>,
    designs: Vec<Offer>,
}

impl<'a> Shortlist<'a> {
    pub(super) fn new(design: &'a Design, drive_limit: f64, cfr: Option<&'a PeakCancellation>) -> Self {
        let cores = design.hardware.alternatives(&design.learning, design.basis.max_multipliers);
        Self { design, cores, drive_limit, cfr, designs: Vec::new() }
    }

    /// What the budget and the part leave for the predistorter per lane.
    pub(super) fn most_multipliers(&self) -> usize {
        let Design { basis, hardware, .. } = self.design;
        let in_part = hardware.part.map_or(usize::MAX, |part| part.contents().1[0] / hardware.samples_per_clock);
        let of_cfr = self.cfr.map_or(0, |cfr| Cfr::new(cfr, PORT).multipliers(hardware.block()));
        basis.max_multipliers.unwrap_or(usize::MAX).min(in_part).saturating_sub(of_cfr)
    }

    /// Takes a design with its predicted `figures`, and says whether larger ones are wanted.
    pub(super) fn offer(&mut self, function: Piecewise, figures: &Figures) -> bool {
        let in_core = |core: &Hardware| {
            let plan =
                Plan::new(&function, self.drive_limit, &starting_formats(&function, core).ok()?).with_cfr(self.cfr);
            let (fits, lane) = (
                Footprint::fits(&plan, core, &self.design.learning, self.design.basis.max_multipliers),
                Footprint::of_a_lane(&plan, core),
            );
            Some((fits, lane))
        };
        let cores = self.cores.iter().filter_map(in_core);
        let Some((fits, lane)) = cores.min_by(|a, b| b.0.cmp(&a.0).then(a.1.size().total_cmp(&b.1.size()))) else {
            return true;
        };
        let row = TradeOff {
            coefficients: function.coefficients().count(),
            multipliers: lane.multipliers,
            block_rams: lane.block_rams,
            aclr_db: figures.aclr_db,
            in_band_error_db: figures.in_band_error_db,
            chosen: false,
        };
        let is_good_enough = self.reaches_targets(&row, 3.0 * TARGET_MARGIN_DB);
        let is_the_same = |Offer { row: last, .. }: &Offer| {
            (last.coefficients, last.multipliers) == (row.coefficients, row.multipliers)
                && (last.aclr_db - row.aclr_db).abs() < SAME_DB
        };
        if self.designs.last().is_some_and(is_the_same) {
            return true;
        }
        self.designs.push(Offer { row, function, fits, is_extravagant: false, size: lane.size() });
        let shown = self
            .default_choice()
            .map_or(f64::MAX, |knee| (BEYOND_KNEE * self.designs[knee].size).max(LEAST_SIZE_SHOWN));
        !is_good_enough && lane.size() < shown
    }

    /// Takes the design that has twice the usual tables.
    ///
    /// A budget short of the knee asks for a small core. One beyond it asks for quality, which more RAM may buy.
    pub(super) fn offer_more_tables(&mut self, function: Piecewise, figures: &Figures) {
        let (best_db, usual) = (self.best_db(), self.designs.len());
        let is_beyond_knee = self.knee() != self.lowest(|at| Some(-at.size));
        self.offer(function, figures);
        if let Some(offer) = self.designs.get_mut(usual) {
            offer.is_extravagant = !is_beyond_knee || offer.quality_db() < best_db + MORE_TABLES_DB;
        }
    }

    /// False if there are no targets.
    fn reaches_targets(&self, row: &TradeOff, margin_db: f64) -> bool {
        let aclr = self.design.basis.target_aclr_db.map(|wanted| row.aclr_db >= wanted + margin_db);
        let evm = self.design.basis.target_evm_db.map(|wanted| row.in_band_error_db <= wanted - margin_db);
        aclr.or(evm).is_some() && aclr != Some(false) && evm != Some(false)
    }

    /// Of the designs that fit and have a `rank`, the first with the lowest.
    fn lowest(&self, rank: impl Fn(&Offer) -> Option<f64>) -> Option<usize> {
        let ranked =
            self.designs.iter().zip(0..).filter(|(at, _)| at.fits).filter_map(|(at, index)| Some((rank(at)?, index)));
        ranked.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, index)| index)
    }

    fn best_db(&self) -> f64 {
        let best = self.lowest(|at| (!at.is_extravagant).then(|| -at.quality_db()));
        best.map_or(0.0, |best| self.designs[best].quality_db())
    }

    fn knee(&self) -> Option<usize> {
        self.lowest(|at| Some(KNEE_DB * at.size.log2() - at.quality_db()))
    }

    /// The knee, unless the design has a limit or a target.
    fn default_choice(&self) -> Option<usize> {
        self.knee().filter(|_| !self.design.basis.has_search_keys())
    }

    /// The knee, the cheapest design that reaches the targets, or else the first within `slack_db` of the best.
    ///
    /// Also gives all designs.
    pub(super) fn choose(mut self, slack_db: f64) -> Result<(Piecewise, Vec<Offer>), Error> {
        let best_db = self.best_db();
        let chosen = (self.default_choice())
            .or_else(|| self.lowest(|at| self.reaches_targets(&at.row, TARGET_MARGIN_DB).then_some(at.size)))
            .or_else(|| self.lowest(|at| (!at.is_extravagant && at.quality_db() >= best_db - slack_db).then_some(0.0)));
        let chosen = chosen.ok_or_else(|| match self.design.hardware.part {
            Some(_) => Error::setting(
                "hardware.part",
                "no design fits it; take fewer samples per clock, fewer options or a larger part",
            ),
            None => Error::setting("basis.max_multipliers", "no design has this few multipliers; raise the budget"),
        })?;
        self.designs[chosen].row.chosen = true;
        Ok((self.designs[chosen].function.clone(), self.designs))
    }
}
