//! What learning found: the contents of `report.json`.

use serde::Serialize;

use crate::Figures;
use pwdpd_measure::plot::{Chart, Style};

/// What learning found. All figures are taken on samples that were held out of it.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// The version of this format.
    pub format_version: u32,
    /// How the predistorter was found, in words.
    pub method: String,
    /// Complex coefficients over all regions.
    pub coefficients: usize,
    /// Hard multipliers in the main path, for each sample a clock.
    pub multipliers: usize,
    /// After a search: the designs that it passed through, cheapest first.
    pub trade_off: Vec<TradeOff>,
    /// The number of regions.
    pub regions: usize,
    /// The magnitudes between regions, in the units of the input.
    pub region_edges: Vec<f64>,
    /// Whether all figures but `no_dpd` come from a model fitted to a capture.
    pub predicted: bool,
    /// That model's error on the held-out samples.
    pub model_nmse_db: Option<f64>,
    /// The amplifier as it is.
    pub no_dpd: Figures,
    /// The amplifier as it is, turned down to about the output power of `fixed`.
    pub backed_off: Figures,
    /// With the floating-point predistorter.
    pub float: Figures,
    /// With the bit-true predistorter.
    pub fixed: Figures,
    /// The error that each block saw, relative to the signal.
    pub convergence_db: Vec<f64>,
    /// How many samples were learned from.
    pub training_samples: usize,
    /// How many samples the figures were taken on.
    pub held_out_samples: usize,
    /// How many times the amplifier, or its model, was driven.
    pub transmissions: usize,
    /// What was assumed or corrected, and what to beware of.
    pub notes: Vec<String>,
}

/// One design that a search could deliver. Its figures are predicted, on samples that did not choose its terms.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct TradeOff {
    /// Complex coefficients over all regions.
    pub coefficients: usize,
    /// Hard multipliers in the main path at the starting word lengths.
    pub multipliers: usize,
    /// As in [`Figures`].
    pub aclr_db: f64,
    /// As in [`Figures`].
    pub in_band_error_db: f64,
    /// Whether this is the design that was delivered.
    pub chosen: bool,
}

impl Report {
    /// After a search: the designs that no cheaper one matches.
    #[cfg_attr(doc, doc(hidden))]
    pub fn trade_off_chart(&self) -> Option<Chart> {
        let mut best = f64::MIN;
        let improves = |row: &&TradeOff| {
            let quality = row.aclr_db - row.in_band_error_db;
            best = best.max(quality);
            quality == best
        };
        let front: Vec<&TradeOff> = self.trade_off.iter().filter(improves).collect();
        let mut chart = Chart::new("What multipliers buy (predicted)", "Multipliers a sample", "dB");
        chart.add("ACLR", Style::Marked, front.iter().map(|row| (row.multipliers as f64, row.aclr_db)));
        chart.add(
            "in-band error, negated",
            Style::Marked,
            front.iter().map(|row| (row.multipliers as f64, -row.in_band_error_db)),
        );
        chart.edges.push(self.trade_off.iter().find(|row| row.chosen)?.multipliers as f64);
        Some(chart)
    }
}
