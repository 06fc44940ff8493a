//! The range limiter's text.

use std::collections::BTreeMap;

use pwdpd_model::arithmetic::latency;
use pwdpd_model::stages::Stage;
use pwdpd_model::stages::interpolator::INTERPOLATED;
use pwdpd_model::stages::range_limiter::{FACTOR, LEVEL, LEVELS, RangeLimiter};

use super::{ModelText, StageText, Step};
use crate::registers::{self, Locked, Register};
use crate::template::{Module, render};
use crate::view::{Core, Pace, StageView};

pub(crate) struct RangeLimiterText;

/// The levels beyond full scale that each factor is for.
type LevelsByFactor = BTreeMap<i64, Vec<i64>>;

fn factors(range_limiter: &RangeLimiter) -> LevelsByFactor {
    let mut factors = LevelsByFactor::new();
    for level in 1 << LEVEL.fraction..=range_limiter.highest_level {
        factors.entry(RangeLimiter::factor(level)).or_default().push(level);
    }
    factors
}

impl StageText for RangeLimiterText {
    fn title(&self) -> &'static str {
        "The range limiter"
    }

    fn modules(&self, core: &Core) -> Vec<Module> {
        let range_limiter = core.stage::<RangeLimiter>();
        let (pace, factors, map) = (&core.pace, &factors(range_limiter), &self.registers(core));
        vec![
            render!("rtl/stages/range_limiter.v", core: Core<'a>, pace: Pace, range_limiter: RangeLimiter, factors: LevelsByFactor),
            render!("rtl/stages/range_limiter/registers.v", core: Core<'a>, map: Vec<Register>),
        ]
    }

    fn instance(&self, core: &Core, stage: &StageView) -> String {
        render!("rtl/stages/range_limiter.instance.v", core: Core<'a>, stage: StageView)
    }

    fn steps(&self, _core: &Core) -> Vec<Step> {
        let what = "A sample with a part beyond full scale is scaled into range, keeping its phase.";
        vec![Step { clock: 0, module: "range_limiter", what }]
    }

    fn registers(&self, _core: &Core) -> Vec<Register> {
        registers::range_limiter::all()
    }

    fn driver(&self, core: &Core) -> Option<String> {
        Some(render!("sw/stages/range_limiter.h", core: Core<'a>))
    }

    fn model(&self, core: &Core) -> Option<ModelText> {
        let range_limiter = core.stage::<RangeLimiter>();
        Some(ModelText {
            code: render!("sw/model/stages/range_limiter.c", range_limiter: RangeLimiter),
            state: Some(render!("sw/model/stages/range_limiter.h", core: Core<'a>)),
            ..ModelText::default()
        })
    }
}
