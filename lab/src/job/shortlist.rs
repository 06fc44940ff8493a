//! The designs that a search passes through: what each takes of an FPGA, when to stop, and which to deliver.

use pwdpd_model::arithmetic::PORT;
use pwdpd_model::float::Piecewise;
use pwdpd_model::float::cfr::PeakCancellation;
use pwdpd_model::footprint::Footprint;
use pwdpd_model::search::FEWEST_MULTIPLIERS;
use pwdpd_model::settings::Hardware;
use pwdpd_model::stages::Stage;
use pwdpd_model::stages::cfr::Cfr;
use pwdpd_model::{Error, Predistorter};

use super::predictor::Predictor;
use super::quantiser::{Quantiser, check_fits};
use super::report::TradeOff;
use crate::Design;

/// Predictions are aimed this far beyond a target.
const TARGET_MARGIN_DB: f64 = 0.5;
/// The default design is the *knee*: the best one, once each doubling of its size is charged this much.
const KNEE_DB: f64 = 1.0;
/// The search goes on to this many times the multipliers at the knee, so that the report shows what more would give.
const BEYOND_KNEE: usize = 2;
/// A design with twice the usual tables must be this much better to be chosen as the best.
const MORE_TABLES_DB: f64 = 0.2;
/// A larger budget may give the last design again, but for rounding.
const SAME_DB: f64 = 1e-3;
/// The smallest designs all do poorly, and show no knee.
const LEAST_MULTIPLIERS_SHOWN: usize = 48;

/// One of those designs.
pub(crate) struct Offer {
    pub row: TradeOff,
    pub predistorter: Predistorter,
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
    cfr: Option<&'a PeakCancellation>,
    quantiser: Quantiser<'a>,
    predictor: &'a Predictor<'a>,
    designs: Vec<Offer>,
    /// Why the first design that could not be built could not.
    obstacle: Option<Error>,
}

impl<'a> Shortlist<'a> {
    pub(super) fn new(
        design: &'a Design,
        cfr: Option<&'a PeakCancellation>,
        quantiser: Quantiser<'a>,
        predictor: &'a Predictor,
    ) -> Self {
        let cores = design.hardware.alternatives(&design.learning, design.basis.max_multipliers);
        Self { design, cores, cfr, quantiser, predictor, designs: Vec::new(), obstacle: None }
    }

    /// What the budget and the part leave for the predistorter per lane.
    pub(super) fn most_multipliers(&self) -> usize {
        let Design { basis, hardware, .. } = self.design;
        let in_part = hardware.part.map_or(usize::MAX, |part| part.contents().1[0] / hardware.samples_per_clock);
        let of_cfr = self.cfr.map_or(0, |cfr| Cfr::new(cfr, PORT).multipliers(hardware.block()));
        // The smallest design is tried in any part, to show what that is short of.
        let in_part = in_part.saturating_sub(of_cfr).max(FEWEST_MULTIPLIERS);
        basis.max_multipliers.unwrap_or(usize::MAX).saturating_sub(of_cfr).min(in_part)
    }

    /// Takes a design, with the word lengths that it would be delivered with. Says whether larger ones are wanted.
    pub(super) fn offer(&mut self, function: Piecewise) -> bool {
        let float = self.predictor.figures(&function);
        let predistorter = match self.quantiser.quantise(function, float.aclr_db, float.in_band_error_db) {
            Ok(predistorter) => predistorter,
            Err(error) => {
                self.obstacle.get_or_insert(error);
                return true;
            }
        };
        let (plan, too_large) = (predistorter.plan(), check_fits(&predistorter).err());
        let (fits, lane) = (too_large.is_none(), Footprint::of_a_lane(&plan, predistorter.hardware()));
        self.obstacle = self.obstacle.take().or(too_large);
        let figures = self.predictor.bit_true_figures(&plan.with_cfr(None));
        let row = TradeOff {
            coefficients: predistorter.coefficient_count(),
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
        self.designs.push(Offer { row, predistorter, fits, is_extravagant: false, size: lane.size() });
        // Deep tables can make one design larger than the next, so only its multipliers show how far the search is.
        let beyond = |knee: usize| (BEYOND_KNEE * self.designs[knee].row.multipliers).max(LEAST_MULTIPLIERS_SHOWN);
        !(is_good_enough && fits) && self.default_choice().is_none_or(|knee| lane.multipliers < beyond(knee))
    }

    /// Takes the design that has twice the usual tables.
    ///
    /// A budget short of the knee asks for a small core. One beyond it asks for quality, which more RAM may buy.
    pub(super) fn offer_more_tables(&mut self, function: Piecewise) {
        let (best_db, usual) = (self.best_db(), self.designs.len());
        let is_beyond_knee = self.knee() != self.lowest(|at| Some(-at.size));
        self.offer(function);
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

    /// Of the designs that fit and have a `rank`, the best of those with the lowest.
    fn lowest(&self, rank: impl Fn(&Offer) -> Option<f64>) -> Option<usize> {
        let ranked =
            self.designs.iter().zip(0..).filter(|(at, _)| at.fits).filter_map(|(at, index)| Some((rank(at)?, index)));
        let quality_db = |index: usize| self.designs[index].quality_db();
        ranked
            .min_by(|a, b| a.0.total_cmp(&b.0).then(quality_db(b.1).total_cmp(&quality_db(a.1))))
            .map(|(_, index)| index)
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

    /// The knee, the smallest design that reaches the targets, or else the smallest within `slack_db` of the best.
    ///
    /// Also gives all designs.
    pub(super) fn choose(mut self, slack_db: f64) -> Result<(Predistorter, Vec<Offer>), Error> {
        let best_db = self.best_db();
        let chosen = (self.default_choice())
            .or_else(|| self.lowest(|at| self.reaches_targets(&at.row, TARGET_MARGIN_DB).then_some(at.size)))
            .or_else(|| {
                self.lowest(|at| (!at.is_extravagant && at.quality_db() >= best_db - slack_db).then_some(at.size))
            });
        // A plain gain always comes first, and is no answer if all that would predistort are too large.
        let only_a_gain_fits = self.designs.iter().all(|at| !at.fits || at.row.coefficients == 1);
        let chosen = match (chosen, self.obstacle) {
            (_, Some(obstacle)) if only_a_gain_fits => return Err(obstacle),
            (chosen, _) => chosen.expect("a search offers a design"),
        };
        self.designs[chosen].row.chosen = true;
        Ok((self.designs[chosen].predistorter.clone(), self.designs))
    }
}
