//! Which template makes which file.

use std::borrow::Borrow;

use askama::Template;
use pwdpd_model::plan::schedule::{self, latency};
use pwdpd_model::settings::{Multiplier, Rounding};

use crate::vectors::{self, Operation};
use crate::view::{Addend, BasisView, Core, LaneView, Source};
use crate::{Files, manifest, registers};

/// Renders the template at `$path`, which sees each `$view` under its own name.
macro_rules! render {
    ($path:tt, $($view:ident: $kind:ident),*) => {{
        #[derive(Template)]
        #[template(path = $path)]
        struct Page<'a> {
            $($view: &'a $kind<'a>),*
        }
        Page { $($view),* }.to_string()
    }};
}

pub fn render(core: &Core) -> Files {
    let basis = &BasisView::new(core, "basis", core.lanes, &core.plan.streams, &core.schedule.streams);
    let lane = &LaneView::new(core, basis);
    let modules = vec![
        ("align", render!("rtl/arithmetic/align.v", core: Core)),
        ("cast", render!("rtl/arithmetic/cast.v", core: Core)),
        ("complex_multiply", render!("rtl/arithmetic/complex_multiply.v", core: Core)),
        ("delay", render!("rtl/arithmetic/delay.v", core: Core)),
        ("divide", render!("rtl/arithmetic/divide.v", core: Core)),
        ("multiply", render!("rtl/arithmetic/multiply.v", core: Core)),
        ("power", render!("rtl/arithmetic/power.v", core: Core)),
        ("root", render!("rtl/arithmetic/root.v", core: Core)),
        ("scale", render!("rtl/arithmetic/scale.v", core: Core)),
        ("sum", render!("rtl/arithmetic/sum.v", core: Core)),
        ("taps", render!("rtl/arithmetic/taps.v", core: Core)),
        ("axil", render!("rtl/control/axil.v", core: Core)),
        ("intake", render!("rtl/control/intake.v", core: Core)),
        ("queue", render!("rtl/control/queue.v", core: Core)),
        ("registers", render!("rtl/control/registers.v", core: Core)),
        ("store", render!("rtl/control/store.v", core: Core)),
        ("walk", render!("rtl/control/walk.v", core: Core)),
        ("words", render!("rtl/control/words.v", core: Core)),
        ("bank_memory", render!("rtl/datapath/bank_memory.v", core: Core)),
        ("basis", render!("rtl/datapath/basis.v", core: Core, basis: BasisView)),
        ("coefficient", render!("rtl/datapath/coefficient.v", core: Core)),
        ("datapath", render!("rtl/datapath/datapath.v", core: Core, basis: BasisView)),
        ("lane", render!("rtl/datapath/lane.v", core: Core, basis: BasisView, lane: LaneView)),
        ("limiter", render!("rtl/datapath/limiter.v", core: Core)),
        ("region", render!("rtl/datapath/region.v", core: Core)),
        ("term", render!("rtl/datapath/term.v", core: Core)),
    ];
    let name = core.name;
    let mut files = instantiated(name, render!("rtl/top.v", core: Core), modules);
    files.extend([
        (format!("tb/{name}_tb.v"), render!("tb/tb.v", core: Core)),
        (format!("sw/{name}.h"), render!("sw/driver.h", core: Core)),
        ("README.md".to_owned(), render!("data_sheet.md", core: Core)),
        (manifest::MODEL_PATH.to_owned(), core.model_json.clone()),
    ]);
    files
}

/// The top module and all that it reaches. A module that nothing uses would be a second top to most tools.
fn instantiated(name: &str, top: String, mut unused: Vec<(&str, String)>) -> Files {
    let mut files = Files::from([(format!("rtl/{name}.v"), top)]);
    let is_used =
        |files: &Files, module: &str| files.values().any(|text| text.contains(&format!("  {name}_{module} ")));
    while let Some(index) = unused.iter().position(|(module, _)| is_used(&files, module)) {
        let (module, text) = unused.swap_remove(index);
        files.insert(format!("rtl/{name}_{module}.v"), text);
    }
    files
}

/// The `ROUNDING` parameter of the cast module.
fn rounding_code(rounding: impl Borrow<Rounding>) -> u8 {
    match rounding.borrow() {
        Rounding::Floor => 0,
        Rounding::HalfUp => 1,
        _ => 2,
    }
}

fn rounding_name(rounding: impl Borrow<Rounding>) -> &'static str {
    ["floor", "nearest, ties up", "nearest, ties to even"][usize::from(rounding_code(rounding))]
}
