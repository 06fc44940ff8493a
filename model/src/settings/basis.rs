//! The `basis` section.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{SlowEnvelope, check_slow};
use crate::Error;
use crate::check::{check_max_multipliers, check_range, limits};

/// Which functions of the input the predistorter may add to it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Basis {
    /// The kinds of term.
    pub family: Family,
    /// The highest nonlinear order; odd.
    pub order: u32,
    /// How many past samples the nonlinear terms see.
    pub memory: u32,
    /// For `gmp`: how far an envelope's tap may lie from its phasor's. Default: anywhere in the memory.
    pub cross_memory: Option<u32>,
    /// First and last of the extra linear taps. Negative taps look ahead; `[0, 0]` adds none.
    pub linear_taps: [i32; 2],
    /// How many future samples the nonlinear terms see.
    pub look_ahead: u32,
    /// Slow envelopes, for traps, heat and supply sag. Default: a search finds them, and a fixed basis has none.
    pub slow: Option<Vec<SlowEnvelope>>,
    /// For `search`: complex coefficients over all regions. With no limit or target, it stops where more gains little.
    pub max_coefficients: Option<usize>,
    /// For `search`: hard multipliers in the main path per lane.
    pub max_multipliers: Option<usize>,
    /// For `search`: take the cheapest design that reaches this ACLR.
    pub target_aclr_db: Option<f64>,
    /// For `search`: take the cheapest design whose in-band error is this low, such as -45.
    pub target_evm_db: Option<f64>,
}

/// A set of basis functions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Family {
    /// `search`, unless a key is set that shapes a fixed basis, its regions or its learning rule, and no limit or
    /// target is. Then `dual-input`.
    Auto,
    /// Terms and regions chosen for this amplifier from about 2,000 candidates.
    Search,
    /// Equation 1 of the paper: `gmp` and the conjugate products.
    DualInput,
    /// The generalised memory polynomial.
    Gmp,
    /// The memory polynomial.
    Mp,
}

impl Default for Basis {
    fn default() -> Self {
        Self {
            family: Family::Auto,
            order: 9,
            memory: 3,
            cross_memory: None,
            linear_taps: [-4, 15],
            look_ahead: 0,
            slow: None,
            max_coefficients: None,
            max_multipliers: None,
            target_aclr_db: None,
            target_evm_db: None,
        }
    }
}

impl Basis {
    /// Whether it has a limit or a target.
    #[cfg_attr(doc, doc(hidden))]
    pub fn has_search_keys(&self) -> bool {
        self.max_coefficients.or(self.max_multipliers).is_some() || self.has_targets()
    }

    /// Whether it has a target for ACLR or for the in-band error.
    #[cfg_attr(doc, doc(hidden))]
    pub fn has_targets(&self) -> bool {
        self.target_aclr_db.or(self.target_evm_db).is_some()
    }

    /// Refuses values that cannot work.
    #[cfg_attr(doc, doc(hidden))]
    pub fn validate(&self) -> Result<(), Error> {
        check_range("basis.order", self.order, 1..=limits::ENVELOPE_POWER + 1)?;
        if self.order.is_multiple_of(2) {
            let problem = format!("{} is even; use {} or {}", self.order, self.order - 1, self.order + 1);
            return Err(Error::setting("basis.order", problem));
        }
        check_range("basis.memory", self.memory, 0..=64)?;
        check_range("basis.look_ahead", self.look_ahead, 0..=64)?;
        check_range("basis.max_coefficients", self.max_coefficients.unwrap_or(1), 1..=limits::TERMS)?;
        check_slow("basis.slow", self.slow.as_deref().unwrap_or_default())?;
        check_max_multipliers(self.max_multipliers)?;
        check_range("basis.target_aclr_db", self.target_aclr_db.unwrap_or(10.0), 10.0..=120.0)?;
        check_range("basis.target_evm_db", self.target_evm_db.unwrap_or(-10.0), -120.0..=-10.0)?;
        if self.has_search_keys() && !matches!(self.family, Family::Auto | Family::Search) {
            return Err(Error::setting(
                "basis.family",
                "limits and targets apply to `search` only; use that, or remove them",
            ));
        }
        let [first, last] = self.linear_taps;
        check_range("basis.linear_taps", first, -limits::TAP..=limits::TAP)?;
        check_range("basis.linear_taps", last, -limits::TAP..=limits::TAP)?;
        if first > last {
            let problem = format!("the first tap lies after the last; write [{last}, {first}]");
            return Err(Error::setting("basis.linear_taps", problem));
        }
        Ok(())
    }
}
