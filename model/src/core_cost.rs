//! What a whole core takes: its main paths and its engine.

use crate::Error;
use crate::cost::Cost;
use crate::engine::EnginePlan;
use crate::plan::Plan;
use crate::settings::Learning;

impl Plan {
    /// What the whole core takes, with any engine, which `learning` helps to size.
    pub fn cost(&self, learning: &Learning) -> Cost {
        let engine = self.hardware().engine.then(|| EnginePlan::new(self, learning).cost(self.correction()));
        self.main_cost() + engine.unwrap_or_default()
    }

    /// Says what `hardware.part` is short of for this core, if one is named.
    pub fn check_part(&self, learning: &Learning) -> Result<(), Error> {
        self.hardware().part.map_or(Ok(()), |part| self.cost(learning).check_fits(part))
    }
}
