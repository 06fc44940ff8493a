//! What learning found: the contents of `report.json`.

use serde::Serialize;

use crate::Figures;

/// What learning found. All figures are taken on samples that were held out of it.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// The version of this format.
    pub format_version: u32,
    /// Complex coefficients over all regions.
    pub coefficients: usize,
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
