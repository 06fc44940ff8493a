//! What a bitstream fixes, and what can be loaded into it.

use serde::{Deserialize, Serialize};

use crate::Sample;
use crate::arithmetic::Formats;
use crate::float::cfr::PeakCancellation;
use crate::float::half_band::HalfBand;
use crate::float::{Piecewise, Term};
use crate::settings::Hardware;

/// All of a core but its coefficients. Magnitudes are in units of full scale.
#[derive(Clone, Debug, PartialEq)]
pub struct Structure {
    /// In the order of their words.
    pub terms: Vec<Term>,
    /// For each of them, how the regions hold it.
    pub sharing: Vec<Sharing>,
    /// The rising magnitudes between regions.
    pub edges: Vec<f64>,
    /// Envelopes see no magnitude above this.
    pub envelope_limit: f64,
    /// The largest magnitude of any output.
    pub drive_limit: f64,
    /// The word lengths.
    pub formats: Formats,
    /// The interpolator's filters, from the lowest rate up.
    pub half_bands: Vec<HalfBand>,
    /// What goes ahead of the correction.
    pub cfr: Option<PeakCancellation>,
    /// Whether the tables of a folded core may be built on two hard multipliers, which saves much of its logic.
    pub has_spare_multipliers: bool,
    /// Its lanes and options.
    pub hardware: Hardware,
    /// How many different sets of coefficients it powers up with. They repeat in the others.
    pub learned_sets: usize,
}

/// Which coefficients a term has. An engine adapts just these.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Sharing {
    /// One, for all of several regions.
    Shared,
    /// One in each of these regions.
    Separate(Vec<usize>),
}

impl Sharing {
    fn of(sets: &[Piecewise], term: usize) -> Self {
        let weighted = || sets.iter().map(|set| &set.terms[term]);
        let is_held = |&region: &usize| weighted().any(|term| term.in_region(region).is_some());
        let held: Vec<usize> = (0..sets[0].regions()).filter(is_held).collect();
        match held.len() {
            0 => Self::Separate((0..sets[0].regions()).collect()),
            2.. if weighted().all(|term| term.coefficients.len() == 1) => Self::Shared,
            _ => Self::Separate(held),
        }
    }
}

/// The values that weigh a structure's terms, in floating point.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Coefficients {
    /// For each term: one for each region, `None` where the region lacks the term; or one that all regions share.
    pub by_term: Vec<Vec<Option<Sample>>>,
}

impl Coefficients {
    /// Those that `function` has.
    pub fn of(function: &Piecewise) -> Self {
        Self { by_term: function.terms.iter().map(|weighted| weighted.coefficients.clone()).collect() }
    }

    /// `function` with these in place of its own.
    pub fn put_into(&self, mut function: Piecewise) -> Piecewise {
        assert_eq!(function.terms.len(), self.by_term.len(), "coefficients are for one structure");
        function.terms.iter_mut().zip(&self.by_term).for_each(|(weighted, own)| weighted.coefficients.clone_from(own));
        function
    }
}

impl Structure {
    /// For the terms and regions that the `sets` share, with no interpolator and no crest factor reduction.
    pub fn new(sets: &[Piecewise], drive_limit: f64, formats: Formats, hardware: &Hardware) -> Self {
        let function = &sets[0];
        Self {
            terms: function.terms.iter().map(|weighted| weighted.term.clone()).collect(),
            sharing: (0..function.terms.len()).map(|term| Sharing::of(sets, term)).collect(),
            edges: function.edges.clone(),
            envelope_limit: function.envelope_limit,
            drive_limit,
            formats,
            half_bands: Vec::new(),
            cfr: None,
            has_spare_multipliers: false,
            hardware: hardware.clone(),
            learned_sets: sets.len(),
        }
    }

    /// The same with this ahead of the correction.
    pub fn with_cfr(self, cfr: Option<&PeakCancellation>) -> Self {
        Self { cfr: cfr.cloned(), ..self }
    }

    /// The same with an interpolator of these filters.
    pub fn with_half_bands(self, half_bands: &[HalfBand]) -> Self {
        Self { half_bands: half_bands.to_vec(), ..self }
    }

    /// Its terms and regions with all coefficients zero.
    pub fn unity(&self) -> Piecewise {
        Piecewise::identity(self.terms.clone(), self.edges.clone(), self.envelope_limit)
    }
}
