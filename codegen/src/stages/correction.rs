//! The correction's text, with the modules that store and load its coefficients.

use pwdpd_model::arithmetic::latency;
use pwdpd_model::settings::{SlowEnvelope, SlowSource};
use pwdpd_model::stages::correction::{INTERPOLATION_BITS, SLOW, WORD_BITS, schedule};

use super::{StageText, Step};
use crate::template::{Module, filters, render};
use crate::view::{BasisView, Core, LaneView, Share, StageView, TablesView};

pub(crate) struct CorrectionText;

impl StageText for CorrectionText {
    fn title(&self) -> &'static str {
        "The correction"
    }

    fn modules(&self, core: &Core) -> Vec<Module> {
        let basis = &BasisView::of_main_path(core);
        let lane = &LaneView::new(core, basis);
        let mut modules = vec![
            ("correction", render!("rtl/stages/correction.v", core: Core<'a>, basis: BasisView<'a>)),
            ("bank_memory", render!("rtl/stages/correction/bank_memory.v", core: Core<'a>)),
            ("basis", render!("rtl/stages/correction/basis.v", core: Core<'a>, basis: BasisView<'a>)),
            ("coefficient", render!("rtl/stages/correction/coefficient.v", core: Core<'a>)),
            ("lane", render!("rtl/stages/correction/lane.v", core: Core<'a>, basis: BasisView<'a>, lane: LaneView<'a>)),
            ("power_of_mean", render!("rtl/stages/correction/power_of_mean.v", core: Core<'a>)),
            ("region", render!("rtl/stages/correction/region.v", core: Core<'a>)),
            ("slow_follower", render!("rtl/stages/correction/slow_follower.v", core: Core<'a>)),
            ("slow_meter", render!("rtl/stages/correction/slow_meter.v", core: Core<'a>)),
            ("term", render!("rtl/stages/correction/term.v", core: Core<'a>)),
            ("envelope_knot", render!("rtl/envelopes/knot.v", core: Core<'a>)),
            ("envelope_magnitude", render!("rtl/envelopes/magnitude.v", core: Core<'a>)),
            ("envelope_power", render!("rtl/envelopes/power.v", core: Core<'a>)),
            ("envelope_square", render!("rtl/envelopes/square.v", core: Core<'a>)),
            ("loader", render!("rtl/coefficients/loader.v", core: Core<'a>)),
            ("store", render!("rtl/coefficients/store.v", core: Core<'a>)),
            ("walk", render!("rtl/coefficients/walk.v", core: Core<'a>)),
            ("words", render!("rtl/coefficients/words.v", core: Core<'a>)),
        ];
        if let Some(tables) = &core.tables() {
            modules.push(("interpolate", render!("rtl/stages/correction/interpolate.v", core: Core<'a>)));
            modules.push(("table", render!("rtl/stages/correction/table.v", core: Core<'a>, tables: TablesView<'a>)));
            modules.push((
                "table_builder",
                render!("rtl/coefficients/table_builder.v", core: Core<'a>, tables: TablesView<'a>),
            ));
        }
        modules
    }

    fn instance(&self, core: &Core, stage: &StageView) -> String {
        render!("rtl/stages/correction.instance.v", core: Core<'a>, stage: StageView)
    }

    fn steps(&self, core: &Core) -> Vec<Step> {
        let weighing = if core.correction().tables.is_some() {
            "Each table is read at its tap's magnitude. The values on one phasor are added and rounded to a gain."
        } else {
            "Each coefficient is multiplied by its envelope. The products on one phasor are added and rounded to a gain."
        };
        let streams = "Its power I² + Q² is known, exactly. Envelopes and phasors follow and enter their tapped lines.";
        let steps = [
            (latency::POWER, "basis", streams),
            (schedule::REGION_STAGE, "region", "The power of x(n) has picked the region."),
            (core.schedule.weigh, "lane", weighing),
            (core.schedule.modulate, "lane", "Each gain is multiplied by its phasor."),
            (core.schedule.inject, "lane", "The sum of those products is added to x(n), unless bypassed."),
        ];
        let slow = (
            schedule::SLOW_STAGE,
            "slow_follower",
            "It is multiplied by the slow envelopes, as they stood after the previous group of 16 samples.",
        );
        let mut steps: Vec<_> = steps.into_iter().chain(core.correction().has_slow_terms().then_some(slow)).collect();
        steps.sort_by_key(|step| step.0);
        steps.into_iter().map(|(clock, module, what)| Step { clock, module, what }).collect()
    }
}
