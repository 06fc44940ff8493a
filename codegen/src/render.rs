//! Which template makes which file.

use std::borrow::Borrow;

use askama::Template;
use pwdpd_model::engine::{EngineSchedule, FILTER_CENTRE, FILTER_TAPS, formats};
use pwdpd_model::plan::INTERPOLATION_BITS;
use pwdpd_model::plan::schedule::{self, latency};
use pwdpd_model::settings::{Multiplier, Rounding};

use crate::estimate::Estimate;
use crate::vectors::{self, Operation};
use crate::view::{BasisView, Core, CorrelatorsView, EngineView, LaneView, Share, Source, TablesView};
use crate::{Files, manifest, registers};

/// The paths of the files that synthesis needs.
struct Listing {
    verilog: Vec<String>,
    memories: Vec<String>,
}

macro_rules! view_type {
    (core, $life:lifetime) => { Core<$life> };
    (basis, $life:lifetime) => { BasisView<$life> };
    (lane, $life:lifetime) => { LaneView<$life> };
    (tables, $life:lifetime) => { TablesView<$life> };
    (engine, $life:lifetime) => { EngineView };
    (correlators, $life:lifetime) => { CorrelatorsView };
    (listing, $life:lifetime) => { Listing };
}

/// Renders the template at `$path`, which sees each `$view` under its own name.
macro_rules! render {
    ($path:tt, $($view:ident),*) => {{
        #[derive(Template)]
        #[template(path = $path)]
        struct Page<'a> {
            $($view: &'a view_type!($view, 'a)),*
        }
        Page { $($view),* }.to_string()
    }};
}

pub fn render(core: &Core) -> Files {
    let basis = &BasisView::new(core, "basis", core.lanes, core.plan.path_streams(), &core.schedule.streams);
    let lane = &LaneView::new(core, basis);
    let mut modules = vec![
        ("align", render!("rtl/arithmetic/align.v", core)),
        ("cast", render!("rtl/arithmetic/cast.v", core)),
        ("complex_multiply", render!("rtl/arithmetic/complex_multiply.v", core)),
        ("delay", render!("rtl/arithmetic/delay.v", core)),
        ("divide", render!("rtl/arithmetic/divide.v", core)),
        ("multiply", render!("rtl/arithmetic/multiply.v", core)),
        ("multiply_block", render!("rtl/arithmetic/multiply_block.v", core)),
        ("power", render!("rtl/arithmetic/power.v", core)),
        ("root", render!("rtl/arithmetic/root.v", core)),
        ("scale", render!("rtl/arithmetic/scale.v", core)),
        ("shift_add", render!("rtl/arithmetic/shift_add.v", core)),
        ("sum", render!("rtl/arithmetic/sum.v", core)),
        ("taps", render!("rtl/arithmetic/taps.v", core)),
        ("axil", render!("rtl/control/axil.v", core)),
        ("intake", render!("rtl/control/intake.v", core)),
        ("loader", render!("rtl/control/loader.v", core)),
        ("queue", render!("rtl/control/queue.v", core)),
        ("registers", render!("rtl/control/registers.v", core)),
        ("store", render!("rtl/control/store.v", core)),
        ("walk", render!("rtl/control/walk.v", core)),
        ("words", render!("rtl/control/words.v", core)),
        ("bank_memory", render!("rtl/datapath/bank_memory.v", core)),
        ("basis", render!("rtl/datapath/basis.v", core, basis)),
        ("coefficient", render!("rtl/datapath/coefficient.v", core)),
        ("datapath", render!("rtl/datapath/datapath.v", core, basis)),
        ("lane", render!("rtl/datapath/lane.v", core, basis, lane)),
        ("limiter", render!("rtl/datapath/limiter.v", core)),
        ("region", render!("rtl/datapath/region.v", core)),
        ("term", render!("rtl/datapath/term.v", core)),
    ];
    modules.extend(core.engine.iter().flat_map(|engine| engine_modules(core, engine)));
    let folded = core.tables();
    if let Some(tables) = &folded {
        modules.push(("table", render!("rtl/datapath/table.v", core, tables)));
        modules.push(("table_builder", render!("rtl/control/table_builder.v", core, tables)));
    }
    let name = core.name;
    let mut files = instantiated(name, render!("rtl/top.v", core), modules);
    files.extend(core.engine.iter().map(|engine| (format!("rtl/{name}_whitening.mem"), engine.whitening_file())));
    files.extend(
        folded.iter().flat_map(TablesView::memory_files).map(|(file, text)| (format!("rtl/{name}_{file}.mem"), text)),
    );
    let ending_in = |extension: &str| files.keys().filter(|path| path.ends_with(extension)).cloned().collect();
    let listing = &Listing { verilog: ending_in(".v"), memories: ending_in(".mem") };
    files.extend([
        (format!("{name}.f"), render!("file_list.f", listing)),
        (format!("{name}.core"), render!("fusesoc.yaml", core, listing)),
        (format!("tb/{name}_tb.v"), render!("tb/tb.v", core)),
        (format!("sw/{name}.h"), render!("sw/driver.h", core)),
        ("README.md".to_owned(), render!("data_sheet.md", core)),
        (manifest::MODEL_PATH.to_owned(), core.model_json.clone()),
    ]);
    files
}

fn engine_modules(core: &Core, engine: &EngineView) -> Vec<(&'static str, String)> {
    let basis = &BasisView::new(core, "engine_basis", 1, &core.plan.streams, &engine.schedule.streams);
    let correlators = &CorrelatorsView::new(core, engine, basis);
    vec![
        ("engine_basis", render!("rtl/datapath/basis.v", core, basis)),
        ("capture", render!("rtl/engine/capture.v", core, engine, basis)),
        ("correlator", render!("rtl/engine/correlator.v", core, engine)),
        ("correlators", render!("rtl/engine/correlators.v", core, engine, basis, correlators)),
        ("engine", render!("rtl/engine/engine.v", core, engine, basis)),
        ("engine_registers", render!("rtl/engine/engine_registers.v", core, engine)),
        ("error", render!("rtl/engine/error.v", core)),
        ("gradient", render!("rtl/engine/gradient.v", core, engine)),
        ("judge", render!("rtl/engine/judge.v", core, engine)),
        ("ratio", render!("rtl/engine/ratio.v", core)),
        ("recorder", render!("rtl/engine/recorder.v", core, engine)),
        ("sweep", render!("rtl/engine/sweep.v", core, engine)),
        ("update", render!("rtl/engine/update.v", core, engine)),
        ("whitening", render!("rtl/engine/whitening.v", core, engine)),
    ]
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
