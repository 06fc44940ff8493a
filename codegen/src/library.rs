//! The modules that any stage may use: arithmetic, and what shares it over several clocks.

use pwdpd_model::settings::Multiplier;

use crate::template::{Module, filters, render};
use crate::view::{Core, Pace};

pub(crate) fn modules(core: &Core) -> Vec<Module> {
    let mut modules = plain(core);
    modules.extend(core.libraries().flat_map(|pace| at_any_pace(core, &pace)));
    modules.extend(core.libraries().filter(Pace::is_folded).flat_map(|pace| folded(core, &pace)));
    modules
}

fn at_any_pace(core: &Core, pace: &Pace) -> Vec<Module> {
    vec![
        render!("rtl/arithmetic/cast.v", pace: Pace),
        render!("rtl/arithmetic/complex_multiply.v", core: Core<'a>, pace: Pace),
        render!("rtl/arithmetic/delay.v", pace: Pace),
        render!("rtl/arithmetic/multiply.v", core: Core<'a>, pace: Pace),
        render!("rtl/arithmetic/power.v", core: Core<'a>, pace: Pace),
        render!("rtl/arithmetic/ratio.v", pace: Pace),
        render!("rtl/arithmetic/scale.v", core: Core<'a>, pace: Pace),
        render!("rtl/arithmetic/shift_add.v", pace: Pace),
        render!("rtl/arithmetic/sum.v", pace: Pace),
        render!("rtl/arithmetic/taps.v", pace: Pace),
        render!("rtl/sideband.v", pace: Pace),
    ]
}

fn plain(core: &Core) -> Vec<Module> {
    vec![
        render!("rtl/arithmetic/accumulators.v", core: Core<'a>),
        render!("rtl/arithmetic/align.v", core: Core<'a>),
        render!("rtl/arithmetic/digit.v", core: Core<'a>),
        render!("rtl/arithmetic/divide.v", core: Core<'a>),
        render!("rtl/arithmetic/multiply_block.v", core: Core<'a>),
        render!("rtl/arithmetic/root.v", core: Core<'a>),
        render!("rtl/arithmetic/two_products.v", core: Core<'a>),
    ]
}

fn folded(core: &Core, pace: &Pace) -> Vec<Module> {
    vec![
        render!("rtl/folding/divide.v", core: Core<'a>, pace: Pace),
        render!("rtl/folding/multiply_block.v", core: Core<'a>, pace: Pace),
        render!("rtl/folding/root.v", core: Core<'a>, pace: Pace),
        render!("rtl/folding/step.v", pace: Pace),
        render!("rtl/folding/turns.v", core: Core<'a>, pace: Pace),
        render!("rtl/folding/multipliers.v", core: Core<'a>),
        render!("rtl/folding/pacer.v", core: Core<'a>),
    ]
}
