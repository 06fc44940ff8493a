//! The paper's symbolic complexity table, in FLOPs a sample, beside the multipliers of the real core.

use pwdpd_model::Error;
use pwdpd_model::plan::Plan;
use pwdpd_model::settings::Multiplier;

use super::testbed::{Testbed, Variant};
use super::{OnStep, Study};
use pwdpd_measure::plot::{Chart, Style};

/// The paper's symbols.
#[derive(Clone, Copy)]
pub(crate) struct Sizes {
    /// K.
    pub(crate) regions: u64,
    /// The functions over all regions: those without memory, all of them, and those left after pruning.
    pub(crate) instantaneous: u64,
    pub(crate) functions: u64,
    pub(crate) pruned: u64,
    /// I and B of the closed loop, and B of ILA.
    pub(crate) loop_blocks: (u64, u64),
    pub(crate) ila_block: u64,
}

impl Sizes {
    pub(crate) const PAPER: Self = Self {
        regions: 3,
        instantaneous: 15,
        functions: 348,
        pruned: 96,
        loop_blocks: (10, 20_000),
        ila_block: 50_000,
    };

    fn each(self, total: u64) -> f64 {
        total.div_ceil(self.regions) as f64
    }

    /// Making `functions` raw basis functions, and filtering with them.
    pub(crate) fn main_path(self, functions: u64) -> f64 {
        (2.0 * self.each(self.instantaneous) - 1.0) + (8.0 * self.each(functions) - 2.0)
    }

    /// The same with orthogonal ones.
    pub(crate) fn orthogonal_main_path(self, functions: u64) -> f64 {
        self.main_path(functions) + 2.0 * (functions as f64 / self.regions as f64).powi(2).ceil()
    }

    pub(crate) fn self_orthogonal_learning(self) -> f64 {
        self.each(self.functions) * (4.0 * self.functions as f64 / self.regions as f64 + 6.0)
    }

    /// The first block correlates all functions, and the others only the `kept`.
    pub(crate) fn orthogonal_learning(self, kept: u64) -> f64 {
        let (blocks, length) = (self.loop_blocks.0 as f64, self.loop_blocks.1 as f64);
        let first = 8.0 * length * self.each(self.functions);
        (first + self.each(kept) * (2.0 * blocks + 8.0 * length * (blocks - 1.0))) / (blocks * length)
    }

    /// The least-squares fits of one piecewise ILA iteration: the whole of it, not a sample.
    pub(crate) fn ila_iteration(self) -> f64 {
        let factoring = self.functions.div_ceil(3 * self.regions) as f64;
        4.0 * self.regions as f64 * self.each(self.functions).powi(2) * (self.each(self.ila_block) + factoring)
    }
}

pub(crate) fn run(progress: OnStep) -> Result<Study, Error> {
    let paper = Sizes::PAPER;
    let mut study = Study::default();
    let formulas = [
        ("Main path, raw functions", paper.main_path(paper.functions), "935"),
        ("Main path, orthogonal functions", paper.orthogonal_main_path(paper.functions), "27,847"),
        (
            "Main path, orthogonal and pruned",
            paper.orthogonal_main_path(paper.pruned),
            "2,219, which is for 94 functions and no ceiling",
        ),
        ("Learning, self-orthogonalised", paper.self_orthogonal_learning(), "54,520"),
        ("Learning, orthogonal", paper.orthogonal_learning(paper.functions), "928"),
        ("Learning, orthogonal and pruned", paper.orthogonal_learning(paper.pruned), "323.2"),
        (
            "Learning, piecewise ILA",
            paper.ila_iteration() / paper.ila_block as f64,
            "2.7e9, which is for a whole iteration",
        ),
    ];
    for (what, flops, paper) in formulas {
        study.found(what, format!("{flops:.1} FLOPs a sample, by the formula"), paper);
    }

    let testbed = Testbed::at(43.3);
    let (mut formula, mut core) = (Vec::new(), Vec::new());
    for threshold_db in [Some(-40.0), Some(-50.0), Some(-60.0), Some(-70.0), None] {
        progress("learning a core");
        let mut design = testbed.design()?;
        design.learning.prune_db = threshold_db;
        let predistorter = Variant::Piecewise.learn(&design, &testbed.training, &mut testbed.observed())?.predistorter;
        let mut structure = predistorter.structure();
        structure.hardware.multiplier = Multiplier::M27x18;
        let (plan, kept) = (Plan::new(&structure), predistorter.coefficient_count());
        let (main_path, engine) = (plan.cost_per_lane().multipliers, predistorter.engine_plan());
        // Four of the eight FLOPs of a complex multiply-add are multiplications.
        formula.push((
            kept as f64,
            4.0 * Sizes { regions: plan.correction().regions() as u64, ..paper }.each(kept as u64),
        ));
        core.push((kept as f64, main_path as f64));
        if matches!(threshold_db, Some(-40.0) | None) {
            let (adapting, passes) = (engine.cost(plan.correction()).multipliers, engine.passes);
            let ours = format!(
                "{main_path} multipliers per lane, limiter included; the engine {adapting} more for {passes} passes"
            );
            study.found(
                format!("The core, {kept} coefficients"),
                ours,
                if threshold_db.is_none() { "464 multiplications" } else { "" },
            );
        }
    }
    let mut chart = Chart::new("The cost of the main path (counted)", "Coefficients", "Real multiplications a sample");
    chart.add("the paper's filter alone", Style::Marked, formula);
    chart.add("the whole core", Style::Marked, core);
    study.charts.push(chart);
    Ok(study)
}
