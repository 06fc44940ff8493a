//! The `basis` section.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{check_range, limits};
use crate::Error;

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
    /// For `gmp`: how far an envelope's tap may lie from its carrier's. Default: anywhere in the memory.
    pub cross_memory: Option<u32>,
    /// First and last of the extra linear taps. Negative taps look ahead; `[0, 0]` adds none.
    pub linear_taps: [i32; 2],
    /// How many future samples the nonlinear terms see.
    pub look_ahead: u32,
}

/// A set of basis functions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Family {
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
            family: Family::DualInput,
            order: 9,
            memory: 3,
            cross_memory: None,
            linear_taps: [-4, 15],
            look_ahead: 0,
        }
    }
}

impl Basis {
    #[doc(hidden)]
    pub fn validate(&self) -> Result<(), Error> {
        check_range("basis.order", self.order, 1..=limits::ENVELOPE_POWER + 1)?;
        if self.order.is_multiple_of(2) {
            let problem = format!("{} is even; use {} or {}", self.order, self.order - 1, self.order + 1);
            return Err(Error::setting("basis.order", problem));
        }
        check_range("basis.memory", self.memory, 0..=64)?;
        check_range("basis.look_ahead", self.look_ahead, 0..=64)?;
        let [first, last] = self.linear_taps;
        check_range("basis.linear_taps", first, -limits::TAP..=limits::TAP)?;
        check_range("basis.linear_taps", last, -limits::TAP..=limits::TAP)?;
        if first > last {
            let problem = format!("the first tap lies after the last; write [{last}, {first}]");
            return Err(Error::setting("basis.linear_taps", problem));
        }
        match crate::float::family_terms(self).len() {
            count if count > limits::TERMS => Err(Error::setting(
                "basis.memory",
                format!("this basis has {count} terms, above the limit of {}; lower memory or order", limits::TERMS),
            )),
            _ => Ok(()),
        }
    }
}
