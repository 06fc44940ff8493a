//! A stage's links, as signals of the top module.

use heck::ToSnakeCase;
use pwdpd_model::plan::PlannedStage;
use pwdpd_model::stages::{Link, Sideband, StageName};

use super::{Core, Pace};

pub(crate) struct LinkView {
    /// Of all its signals: that of the stage which it leaves, or of the input port.
    prefix: String,
    pub link: Link,
}

impl LinkView {
    /// `what` is `valid`, `data`, or a signal of the sideband.
    pub(crate) fn signal(&self, what: &str) -> String {
        format!("{}{what}", self.prefix)
    }

    fn named(&self, signal: Sideband) -> String {
        self.signal(&format!("{signal:?}").to_snake_case())
    }

    /// Each signal of the sideband, with its width.
    pub(crate) fn sideband(&self) -> Vec<(String, usize)> {
        self.link.sideband.iter().map(|&(signal, bits)| (self.named(signal), bits)).collect()
    }

    /// The names of these signals as a concatenation lists them, highest first.
    pub(crate) fn bundle(&self, signals: &[(Sideband, usize)]) -> String {
        signals.iter().rev().map(|&(signal, _)| self.named(signal)).collect::<Vec<_>>().join(", ")
    }
}

/// A stage between its links.
pub(crate) struct StageView {
    pub name: StageName,
    pub pace: Pace,
    /// In its steps.
    pub latency: usize,
    /// Those that it needs in a step, if it is folded.
    pub products: usize,
    pub input: LinkView,
    pub output: LinkView,
    /// What the sideband has on both sides, but for the signals that the stage changes.
    pub passed: Vec<(Sideband, usize)>,
}

impl StageView {
    /// For the stage at this `place` in the chain.
    pub(crate) fn new(core: &Core, place: usize, changed: &[Sideband], products: usize) -> Self {
        let plan = &core.plan;
        let planned @ PlannedStage { stage, input, output } = &plan.chain()[place];
        let prefix = |place: usize| format!("{}_", plan.chain()[place].stage.name());
        let is_passed = |signal: &(Sideband, usize)| input.sideband.contains(signal) && !changed.contains(&signal.0);
        Self {
            name: stage.name(),
            pace: core.pace_of(planned.step_clocks()),
            latency: stage.latency(),
            products,
            input: LinkView { prefix: place.checked_sub(1).map_or("s_axis_t".to_owned(), prefix), link: input.clone() },
            output: LinkView { prefix: prefix(place), link: output.clone() },
            passed: output.sideband.iter().copied().filter(is_passed).collect(),
        }
    }

    pub(crate) fn clocks(&self) -> usize {
        self.latency * self.pace.clocks
    }

    pub(crate) fn passed_bits(&self) -> usize {
        self.passed.iter().map(|&(_, bits)| bits).sum()
    }
}
