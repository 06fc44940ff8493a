//! Multipliers and block RAMs, counted without a synthesis tool.

use serde::{Deserialize, Serialize};

use crate::stages;
use crate::view::Core;

/// What a whole core takes, with all its lanes and its engine.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Estimate {
    /// Of the size that `hardware.multiplier` names.
    pub multipliers: usize,
    /// Of 18 kbit each. Two make a RAMB36.
    pub block_rams: usize,
}

impl Estimate {
    /// Adds up the stages of the chain.
    pub fn new(core: &Core) -> Self {
        let mut multipliers = core.plan.multipliers_for(core.lanes, core.multiplier);
        if core.has_guard() {
            multipliers += core.lanes * pwdpd_model::power_guard::MULTIPLIERS;
        }
        let mut block_rams = stages::of(core).map(|stage| stage.block_rams(core)).sum();
        if let Some(engine) = &core.engine {
            multipliers += engine.plan.multipliers(core.correction(), core.multiplier);
            block_rams += crate::engine::block_rams(core, engine);
        }
        Self { multipliers, block_rams }
    }
}

impl std::fmt::Display for Estimate {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "{} multipliers and {} block RAMs of 18 kbit", self.multipliers, self.block_rams)
    }
}
