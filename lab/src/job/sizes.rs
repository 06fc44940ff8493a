//! The designs that a search passed through: what each would give.

use pwdpd_amplifiers::FittedAmplifier;
use pwdpd_measure::Figures;
use pwdpd_model::Predistorter;
use pwdpd_model::float::Piecewise;
use pwdpd_model::float::signal::{decibels, power_ratio};

use super::baseline::{Baseline, Trace};
use super::predictor::Predictor;
use super::report::{Report, TradeOff};
use super::shortlist::Offer;

/// The largest design is tried on at most this many of the held-out samples.
const MOST_TRIED: usize = 32_768;

/// The best design of each size, smallest first, and a model of the amplifier near their drives.
pub(crate) struct SearchedSizes {
    pub designs: Vec<Offer>,
    pub model: FittedAmplifier,
}

impl SearchedSizes {
    /// On the held-out samples, which did not choose among the designs. There, `function` gave `trace`.
    fn predictor<'a>(&'a self, baseline: &'a Baseline, function: &Piecewise, trace: &'a Trace) -> Predictor<'a> {
        let length = trace.input.len().min(MOST_TRIED);
        let (lead, input) = (&baseline.input[..trace.range.start], &trace.input[..length]);
        let drive = function.apply_after(lead, input);
        Predictor::new(&self.model, baseline, [lead, input], &drive, &trace.output[..length], &trace.uncertainty)
    }

    /// That of the largest design within the budget, if `function` gave `trace`.
    pub(super) fn largest_aclr_db(&self, baseline: &Baseline, function: &Piecewise, trace: &Trace) -> f64 {
        let largest =
            self.designs.iter().rfind(|offer| offer.fits).map_or(function, |offer| offer.predistorter.function());
        self.predictor(baseline, function, trace).figures(largest).aclr_db
    }
}

/// Each design's figures, if the chosen one became `predistorter` and has this `report`. They keep the order that they
/// had on the samples that chose among them.
///
/// `linearity` leaves out the error of any crest factor reduction, which no design can lower.
pub(super) fn trade_off_table(
    designs: &[Offer],
    predistorter: &Predistorter,
    Report { float, fixed, .. }: &Report,
    linearity: &Figures,
) -> Vec<TradeOff> {
    let Some(chosen) = designs.iter().map(|offer| &offer.row).find(|row| row.chosen) else { return Vec::new() };
    let of_cfr = (power_ratio(float.in_band_error_db) - power_ratio(linearity.in_band_error_db)).max(0.0);
    let moved = |errors_db: [f64; 3], lasting: f64| {
        let [error, from, to] = errors_db.map(power_ratio);
        let more = if error > from { error - from } else { (to - lasting).max(0.0) * (error / from - 1.0) };
        errors_db[2] + decibels(1.0 + more / to)
    };
    let row = |Offer { row, .. }: &Offer| TradeOff {
        aclr_db: -moved([-row.aclr_db, -chosen.aclr_db, -fixed.aclr_db], 0.0),
        in_band_error_db: moved([row.in_band_error_db, chosen.in_band_error_db, fixed.in_band_error_db], of_cfr),
        ..*row
    };
    let (mut rows, lane): (Vec<TradeOff>, _) = (designs.iter().map(row).collect(), predistorter.plan().cost_per_lane());
    // The engine may have learned the chosen terms again, in longer words.
    for row in rows.iter_mut().filter(|row| row.chosen) {
        (row.coefficients, row.multipliers, row.block_rams) =
            (predistorter.coefficient_count(), lane.multipliers, lane.block_rams);
    }
    rows.sort_by_key(|row| (row.multipliers, row.coefficients));
    rows
}
