//! The `regions` section.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::Error;
use crate::check::{check_edges, check_range, limits};

/// How the range of input magnitudes is split.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Regions {
    /// How the edges are found.
    pub method: RegionMethod,
    /// The number of regions, for `kmeans` and `uniform`.
    pub count: usize,
    /// For `manual`: the rising magnitudes between regions, in the units of the input.
    pub edges: Vec<f64>,
    /// For `taylor`: the order Q of the polynomial that must fit each region.
    pub taylor_order: u32,
    /// For `taylor`: the error e allowed in each region, with input and output peaks at 1.
    pub taylor_error: f64,
    /// For `taylor`: the degree of the polynomial fitted to the AM/AM curve.
    pub fit_degree: u32,
    /// The highest nonlinear order in each region, lowest region first. Default: `basis.order` in all.
    pub orders: Vec<u32>,
}

/// A way to find region edges.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum RegionMethod {
    /// The edges, up to four, that do best on samples set aside. With a key of `taylor` set, it is that.
    Auto,
    /// Algorithm 1 of the paper.
    Taylor,
    /// Halfway between the centroids that K-means finds among the input magnitudes.
    Kmeans,
    /// Equal widths up to the input's peak.
    Uniform,
    /// One region.
    Single,
    /// The edges in `regions.edges`.
    Manual,
}

impl Default for Regions {
    fn default() -> Self {
        Self {
            method: RegionMethod::Auto,
            count: 3,
            edges: Vec::new(),
            taylor_order: 5,
            taylor_error: 0.01,
            fit_degree: 7,
            orders: Vec::new(),
        }
    }
}

impl Regions {
    /// Refuses values that cannot work.
    #[cfg_attr(doc, doc(hidden))]
    pub fn validate(&self) -> Result<(), Error> {
        check_range("regions.count", self.count, 1..=limits::REGIONS)?;
        check_range("regions.taylor_order", self.taylor_order, 1..=13)?;
        check_range("regions.taylor_error", self.taylor_error, 1e-9..=1.0)?;
        check_range("regions.fit_degree", self.fit_degree, self.taylor_order + 1..=15)?;
        for &order in &self.orders {
            check_range("regions.orders", order, 1..=limits::ENVELOPE_POWER + 1)?;
        }
        match (self.method == RegionMethod::Manual, self.edges.is_empty()) {
            (true, true) => Err(Error::setting("regions.edges", "`manual` needs edges, such as [0.3, 0.6]")),
            (false, false) => Err(Error::setting("regions.edges", "edges need `regions.method: manual`")),
            _ => check_edges("regions.edges", &self.edges),
        }
    }
}
