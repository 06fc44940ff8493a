//! The one step from a design to what will be done. Learning reads the [`Method`], and decides nothing again.

mod imitating;
mod keys;
mod origin;
mod unused;

use std::fmt;

pub use keys::{SetKeys, lies_within};
pub use origin::Origin;
use pwdpd_model::check::limits;
use pwdpd_model::float::{Term, family_terms};
use pwdpd_model::learn::WhiteningScope;
use pwdpd_model::settings::{Arithmetic, Family, Learning, RegionMethod, Regions, Rule, TargetGain};
pub use unused::UnusedKeys;

use crate::{Design, Goal};

/// The most that a search takes when no key says. A fast engine grows with the square of the terms.
const DEFAULT_COEFFICIENTS: usize = 256;
const DEFAULT_WITH_FAST_ENGINE: usize = 64;
/// Tables hold many terms, so a budget of multipliers must not run out of coefficients first.
const COEFFICIENTS_PER_MULTIPLIER: usize = 6;
const FAMILY_KEYS: [&str; 5] =
    ["basis.order", "basis.memory", "basis.look_ahead", "basis.linear_taps", "regions.orders"];
const TAYLOR_KEYS: [&str; 3] = ["regions.taylor_order", "regions.taylor_error", "regions.fit_degree"];

/// What will be done for one design.
#[derive(Clone, Debug)]
pub struct Method {
    pub(crate) terms: TermChoice,
    pub(crate) regions: Regions,
    pub(crate) learning: Learning,
    /// Whether the target gain is the one that a given core was learned with.
    pub(crate) inherits_gain: bool,
    /// No key sets this. Only the comparison with an earlier method changes it.
    pub whitening: WhiteningScope,
    origin: Origin,
    /// The keys that are set and have no effect, and limits that were lowered.
    pub notes: Vec<String>,
}

#[derive(Clone, Debug)]
pub(crate) enum TermChoice {
    Search(SearchExtent),
    /// `in_place_of_search` has the keys that ruled a search out, where one was the default.
    Family {
        family: Family,
        terms: Vec<Term>,
        in_place_of_search: Vec<String>,
    },
    /// Those of a core that exists.
    Given {
        coefficients: usize,
        is_refitted: bool,
    },
}

/// How far a search goes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SearchExtent {
    pub most_coefficients: usize,
    /// Whether it seeks the best design for each number of coefficients, and not for each number of multipliers.
    pub counts_coefficients: bool,
    /// Unless the design asks for a search, a live bench gets no more samples than the signal has: its generator may
    /// hold no more.
    pub keeps_length: bool,
}

impl Method {
    /// For learning a new predistorter. `design` must be valid.
    pub fn resolve(design: &Design, set: &SetKeys, origin: Origin) -> Self {
        let terms = TermChoice::new(design, set, origin);
        let (mut regions, mut learning) = (design.regions.clone(), design.learning.clone());
        let is_search = matches!(terms, TermChoice::Search { .. });
        if regions.method == RegionMethod::Auto && set.within(&TAYLOR_KEYS).next().is_some() {
            regions.method = RegionMethod::Taylor;
        }
        // The capture itself is the one block. More would learn the fitted model, which knows less.
        if origin == Origin::Capture && learning.rule == Rule::Ila {
            (learning.blocks, learning.block_size) = (1, Some(limits::MOST_SAMPLES));
        }
        let (whitening, mut unused) = (WhiteningScope::EachRegion, UnusedKeys::new(set));
        let mut method = Self { terms, regions, learning, inherits_gain: false, whitening, origin, notes: Vec::new() };
        if origin == Origin::Conditions && !is_search {
            method.imitate_with_a_family(&mut unused);
        }
        method.notes = method.unused_keys(design, unused);
        if let TermChoice::Search(SearchExtent { most_coefficients: most, .. }) = method.terms
            && design.basis.max_coefficients.is_some_and(|asked| asked > most)
        {
            method.notes.push(format!("The engine takes {most} terms at most, so basis.max_coefficients is lowered."));
        }
        method
    }

    fn unused_keys(&self, design: &Design, mut unused: UnusedKeys) -> Vec<String> {
        let Design { learning, hardware, .. } = design;
        let origin = self.origin;
        unused.in_samples(design, origin);

        let is_fixed = learning.arithmetic == Arithmetic::Fixed;
        let terms = match &self.terms {
            TermChoice::Search { .. } => {
                let (reason, has_engine) = ("A search picks its own terms, and", hardware.needs_engine(learning));
                unused.when(true, &[&FAMILY_KEYS[..], &["basis.cross_memory"]].concat(), reason);
                unused.when(!has_engine, &["learning.prune_db"], reason);
                unused.when(!is_fixed, &["learning.rule"], "A search learns from the ideal drive, and");
                None
            }
            TermChoice::Family { family, terms, .. } => {
                unused.when(*family != Family::Gmp, &["basis.cross_memory"], "This basis is no `gmp`, and");
                Some(&terms[..])
            }
            TermChoice::Given { .. } => None,
        };
        let reason = format!("The region method is `{}`, and", name(&self.regions.method));
        let has_count = matches!(self.regions.method, RegionMethod::Kmeans | RegionMethod::Uniform);
        unused.when(!has_count, &["regions.count"], &reason);
        unused.when(self.regions.method != RegionMethod::Taylor, &TAYLOR_KEYS, &reason);

        unused.when(is_fixed, &["learning.rule"], "The engine has one rule, and");
        // The engine takes its power-up settings from these keys, whatever learned its first coefficients.
        let (is_ila, only_ila) = (learning.rule == Rule::Ila, learning.rule == Rule::Ila && !hardware.engine);
        let reason = "Indirect learning takes no steps, and";
        unused.when(only_ila, &["learning.step"], reason);
        unused.when(only_ila && learning.target_gain != TargetGain::Ls, &["learning.anti_windup"], reason);
        let reason = "Indirect learning fits a capture once, and";
        unused.when(is_ila && origin == Origin::Capture, &["learning.blocks"], reason);
        unused.when(only_ila && origin == Origin::Capture, &["learning.block_size"], reason);

        let reason = "The limits decide the gain, and learning";
        unused.when(design.seeks_power(), &["learning.target_gain"], reason);

        unused.in_hardware(hardware, is_fixed, terms);
        unused.into_notes()
    }
}

impl TermChoice {
    fn new(design: &Design, set: &SetKeys, origin: Origin) -> Self {
        let (basis, is_auto) = (&design.basis, design.basis.family == Family::Auto);
        let in_place_of_search = if is_auto { keys_of_a_fixed_basis(design, set) } else { Vec::new() };
        let is_asked_for = basis.family == Family::Search || design.has_search_keys();
        if is_asked_for || (is_auto && in_place_of_search.is_empty()) {
            let budget = Goal::Learn.settled(design).ok().and_then(|design| design.most_products()).unwrap_or(0);
            let limit =
                if design.hardware.needs_engine(&design.learning) { limits::ENGINE_TERMS } else { limits::TERMS };
            let for_budget = match design.hardware.needs_fast_engine(&design.learning) {
                true => budget.max(DEFAULT_WITH_FAST_ENGINE),
                false => (COEFFICIENTS_PER_MULTIPLIER * budget).max(DEFAULT_COEFFICIENTS),
            };
            return Self::Search(SearchExtent {
                most_coefficients: basis.max_coefficients.unwrap_or(for_budget).min(limit),
                counts_coefficients: basis.max_coefficients.is_some() && basis.max_multipliers.is_none(),
                keeps_length: origin == Origin::Live && !is_asked_for,
            });
        }
        let family = if is_auto { Family::DualInput } else { basis.family };
        Self::Family { family, terms: family_terms(basis), in_place_of_search }
    }
}

/// The keys that are set and that shape the paper's basis, its regions or its learning.
fn keys_of_a_fixed_basis(design: &Design, set: &SetKeys) -> Vec<String> {
    let mut places = [&FAMILY_KEYS[..], &["learning.rule", "learning.prune_db"]].concat();
    places.extend(if design.regions.method == RegionMethod::Auto { &TAYLOR_KEYS[..] } else { &["regions.method"] });
    places.extend((design.learning.arithmetic == Arithmetic::Fixed).then_some("learning.arithmetic"));
    set.within(&places).map(str::to_owned).collect()
}

/// A value as a design file writes it.
fn name(value: &impl serde::Serialize) -> String {
    serde_json::json!(value).as_str().unwrap_or_default().to_owned()
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let against = match self.origin {
            Origin::Capture if self.learning.rule == Rule::Ila && matches!(self.terms, TermChoice::Family { .. }) => {
                "the capture"
            }
            Origin::Capture => "a model fitted to the capture",
            Origin::Conditions => "a model fitted to each condition",
            Origin::Live => "your amplifier",
            Origin::SimulatedAmplifier | Origin::Simulated => "a simulated amplifier",
        };
        let is_search = matches!(self.terms, TermChoice::Search { .. });
        match &self.terms {
            TermChoice::Given { is_refitted: false, .. } => return write!(f, "the stored coefficients, on {against}"),
            TermChoice::Given { .. } => {
                return write!(f, "the core's own terms and regions, refitted to the ideal drive, on {against}");
            }
            TermChoice::Search(extent) => write!(f, "a search for up to {} coefficients", extent.most_coefficients)?,
            TermChoice::Family { family, terms, in_place_of_search } => {
                write!(f, "the `{}` basis of {} terms", name(family), terms.len())?;
                if !in_place_of_search.is_empty() {
                    write!(f, " (not a search, because you set {})", in_place_of_search.join(", "))?;
                }
            }
        }
        let learner = match (self.learning.arithmetic, self.learning.rule) {
            _ if self.origin == Origin::Conditions => "from the ideal drives, in floating point",
            (Arithmetic::Fixed, _) => "by the bit-true engine",
            (_, Rule::Ila) => "indirectly, in floating point",
            _ if is_search => "from the ideal drive, in floating point",
            _ => "in a closed loop, in floating point",
        };
        write!(f, ", with `{}` regions, learned {learner}, on {against}", name(&self.regions.method))
    }
}
