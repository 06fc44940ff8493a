//! The designs that a search passes through: what each takes of an FPGA, when to stop, and which to deliver.
//!
//! One rule chooses: size has a price, in dB for each doubling, and the design with the most merit at that price wins.

use pwdpd_measure::standard::StandardGoal;
use pwdpd_measure::{Figures, LimitMargins};
use pwdpd_model::arithmetic::PORT;
use pwdpd_model::float::Piecewise;
use pwdpd_model::float::cfr::PeakCancellation;
use pwdpd_model::search::FEWEST_MULTIPLIERS;
use pwdpd_model::settings::{Fpga, Hardware};
use pwdpd_model::stages::Stage;
use pwdpd_model::stages::cfr::Cfr;
use pwdpd_model::{Error, Predistorter};

use super::quantiser::check_fits;
use super::report::TradeOff;
use crate::Design;

/// The default design is the *knee*: a doubling of its size would gain less than this.
const KNEE_DB: f64 = 1.0;
/// Where a budget or a target asks for more than the knee, a doubling need only gain this much.
const BEYOND_KNEE_DB: f64 = 0.1;
/// Predictions are aimed this far beyond a target.
const TARGET_MARGIN_DB: f64 = 0.5;
/// The smallest designs all do poorly and show no knee, so the search goes on to at least this many multipliers.
const LEAST_MULTIPLIERS_SHOWN: usize = 48;

/// One of those designs.
pub(crate) struct Offer {
    pub row: TradeOff,
    pub predistorter: Predistorter,
    /// Whether it keeps to the budget and the part.
    pub fits: bool,
    /// At one clock a sample, so that folding changes no choice that it need not.
    size: f64,
    products: usize,
    margins: Option<LimitMargins>,
}

impl Offer {
    /// The mean of ACLR and in-band error, less `price_db` for each doubling of its size.
    fn merit_db(&self, price_db: f64) -> f64 {
        (self.row.aclr_db - self.row.in_band_error_db) / 2.0 - price_db * self.size.log2()
    }
}

/// Gives terms the word lengths that they would be delivered with, and predicts their bit-true figures.
pub(super) type Build<'a> = &'a dyn Fn(Piecewise) -> Result<(Predistorter, Figures), Error>;

pub(super) struct Shortlist<'a> {
    design: &'a Design,
    /// The hardware in each datapath that may be chosen.
    pub cores: Vec<Hardware>,
    cfr: Option<&'a PeakCancellation>,
    build: Build<'a>,
    designs: Vec<Offer>,
    /// Why the first design that could not be built could not.
    obstacle: Option<Error>,
}

impl<'a> Shortlist<'a> {
    pub(super) fn new(design: &'a Design, cfr: Option<&'a PeakCancellation>, build: Build<'a>) -> Self {
        let cores = design.hardware.alternatives(&design.learning, design.basis.max_multipliers);
        Self { design, cores, cfr, build, designs: Vec::new(), obstacle: None }
    }

    /// What the budget and the part leave for the predistorter, in products for each sample.
    pub(super) fn most_multipliers(&self) -> usize {
        let hardware = &self.design.hardware;
        let for_a_sample =
            |part: Fpga| part.resources().multipliers * hardware.clocks_per_sample / hardware.samples_per_clock;
        let in_part = hardware.part.map_or(usize::MAX, for_a_sample);
        let of_cfr = self.cfr.map_or(0, |cfr| Cfr::new(cfr, PORT).cost_per_lane(hardware).multipliers);
        // The smallest design is tried in any part, to show what that is short of.
        let in_part = in_part.saturating_sub(of_cfr).max(FEWEST_MULTIPLIERS);
        self.design.most_products().unwrap_or(usize::MAX).saturating_sub(of_cfr).min(in_part)
    }

    /// Takes a design, and says whether larger ones are wanted.
    pub(super) fn offer(&mut self, function: Piecewise) -> bool {
        // A larger budget may give the last design again.
        if self.designs.last().is_some_and(|last| last.predistorter.function().has_the_terms_of(&function)) {
            return true;
        }
        let (predistorter, figures) = match (self.build)(function) {
            Ok(built) => built,
            Err(error) => {
                self.obstacle.get_or_insert(error);
                return true;
            }
        };
        let too_large = check_fits(&predistorter).err();
        let (fits, lane) = (too_large.is_none(), predistorter.plan().cost_per_lane());
        self.obstacle = self.obstacle.take().or(too_large);
        let row = TradeOff {
            coefficients: predistorter.coefficient_count(),
            multipliers: lane.multipliers,
            block_rams: lane.block_rams,
            aclr_db: figures.aclr_db,
            in_band_error_db: figures.in_band_error_db,
            chosen: false,
        };
        let unfolded = predistorter.unfolded_cost();
        let (size, products) = (unfolded.size(), unfolded.multipliers);
        self.designs.push(Offer { row, predistorter, fits, size, products, margins: figures.margins });
        // The report shows what twice the multipliers would give. A budget is searched to its end.
        let choice = self.on_target().or_else(|| self.best_at(KNEE_DB).filter(|_| !self.design.has_search_keys()));
        choice.is_none_or(|choice| unfolded.multipliers < (2 * choice.products).max(LEAST_MULTIPLIERS_SHOWN))
    }

    fn fitting(&self) -> impl Iterator<Item = &Offer> {
        self.designs.iter().filter(|offer| offer.fits)
    }

    fn best_at(&self, price_db: f64) -> Option<&Offer> {
        self.fitting().max_by(|a, b| a.merit_db(price_db).total_cmp(&b.merit_db(price_db)))
    }

    /// The smallest design that reaches the targets, if there are any.
    fn on_target(&self) -> Option<&Offer> {
        let Design { basis, standard, .. } = self.design;
        // Most of EVM may be the signal's own, so it gets no margin beyond the user's.
        let passes =
            |margins: LimitMargins| (margins.emission_db - TARGET_MARGIN_DB).min(margins.evm_db) >= standard.margin_db;
        let reaches = |Offer { row, margins, .. }: &&Offer| {
            (standard.goal != Some(StandardGoal::SmallestCore) || margins.is_some_and(passes))
                && basis.target_aclr_db.is_none_or(|wanted| row.aclr_db >= wanted + TARGET_MARGIN_DB)
                && basis.target_evm_db.is_none_or(|wanted| row.in_band_error_db <= wanted - TARGET_MARGIN_DB)
        };
        self.fitting().filter(reaches).min_by(|a, b| a.size.total_cmp(&b.size)).filter(|_| self.design.has_targets())
    }

    /// A budget that the knee already uses up asks for a small core, and one beyond it for quality.
    fn asks_for_more(&self) -> bool {
        let leaves_room = |knee: &Offer| self.fitting().any(|offer| offer.size > knee.size);
        self.design.has_targets() || self.design.has_search_keys() && self.best_at(KNEE_DB).is_some_and(leaves_room)
    }

    fn choice(&self, price_db: f64) -> Option<usize> {
        let chosen = self.on_target().or_else(|| self.best_at(price_db))?;
        self.designs.iter().position(|offer| std::ptr::eq(offer, chosen))
    }

    /// Gives the chosen design, and all of them.
    ///
    /// `with_more_tables` spends RAM that the budget does not speak of, so for a small core it is only shown.
    pub(super) fn choose(mut self, with_more_tables: Option<Piecewise>) -> Result<(Predistorter, Vec<Offer>), Error> {
        let knee = self.choice(KNEE_DB).filter(|_| !self.asks_for_more());
        if let Some(function) = with_more_tables {
            self.offer(function);
        }
        // A plain gain always comes first, and is no answer if all that would predistort are too large.
        if self.fitting().all(|offer| offer.row.coefficients == 1)
            && let Some(obstacle) = self.obstacle
        {
            return Err(obstacle);
        }
        let chosen = knee.or_else(|| self.choice(BEYOND_KNEE_DB)).expect("a search offers a design");
        self.designs[chosen].row.chosen = true;
        Ok((self.designs[chosen].predistorter.clone(), self.designs))
    }
}
