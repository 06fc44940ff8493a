//! How often a stage moves, and what it asks of the multipliers that folded stages share.

use std::ops::Range;

/// A stage moves one step in so many clocks. With more than one, it is folded.
#[derive(Clone, PartialEq)]
pub struct Pace {
    /// Of a step.
    pub clocks: usize,
    /// What the names of its arithmetic modules begin with.
    pub(crate) library: String,
    /// What its signals in the top module begin with.
    pub(crate) prefix: &'static str,
}

impl Pace {
    /// In the core of this `name`, whose output has `output_clocks` for a beat.
    pub(crate) fn new(name: &str, clocks: usize, output_clocks: usize) -> Self {
        let library = if clocks > 1 { format!("{name}_folded") } else { name.to_owned() };
        Self { clocks, library, prefix: if clocks > output_clocks { "input_" } else { "" } }
    }

    pub(crate) fn is_folded(&self) -> bool {
        self.clocks > 1
    }

    /// What latencies are counted in.
    pub(crate) fn unit(&self) -> &'static str {
        if self.is_folded() { "step" } else { "clock" }
    }
}

/// The products that a module needs in each step, in the order of its `operands`. Each fits one hard multiplier.
#[derive(Default)]
pub(crate) struct Products(Vec<ProductGroup>);

/// Those of one instance.
pub(crate) struct ProductGroup {
    name: String,
    pub places: Range<usize>,
    pub purpose: String,
}

impl Products {
    pub(crate) fn push(&mut self, name: impl ToString, count: usize, purpose: impl ToString) {
        let places = self.total()..self.total() + count;
        self.0.push(ProductGroup { name: name.to_string(), places, purpose: purpose.to_string() });
    }

    /// These, and then the `later` ones.
    pub(crate) fn then(mut self, later: Self) -> Self {
        later.0.into_iter().for_each(|group| self.push(group.name, group.places.len(), group.purpose));
        self
    }

    pub(crate) fn groups(&self) -> &[ProductGroup] {
        &self.0
    }

    pub(crate) fn total(&self) -> usize {
        self.0.last().map_or(0, |group| group.places.end)
    }

    pub(crate) fn first(&self, name: impl ToString) -> usize {
        self.places(&name.to_string()).start
    }

    pub(crate) fn count(&self, name: impl ToString) -> usize {
        self.places(&name.to_string()).len()
    }

    fn places(&self, name: &str) -> Range<usize> {
        self.0.iter().find(|group| group.name == name).map_or(0..0, |group| group.places.clone())
    }
}
