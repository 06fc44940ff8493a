//! Giving a function its datapath and its word lengths, within the design's part.

use pwdpd_model::check::limits::STORED_SAMPLES;
use pwdpd_model::float::cfr::PeakCancellation;
use pwdpd_model::float::{Envelope, Phasor, Piecewise, Term};
use pwdpd_model::plan::Plan;
use pwdpd_model::settings::{Hardware, SlowEnvelope};
use pwdpd_model::structure::Structure;
use pwdpd_model::word_lengths::{Linearity, starting_formats};
use pwdpd_model::{Error, Predistorter, Requirements, Sample};

use super::baseline::Baseline;
use super::lengthen::{at_working_power, with_gaps};
use crate::Design;

/// No budget is taken that leaves fewer for a sample.
const FEWEST_PRODUCTS: usize = 8;

pub(crate) struct Quantiser<'a> {
    design: &'a Design,
    baseline: &'a Baseline,
    cfr: Option<&'a PeakCancellation>,
    /// What word lengths are tried on, without and with slow terms.
    training: [Vec<Sample>; 2],
}

impl<'a> Quantiser<'a> {
    /// For functions that use no other envelopes than these `slow` ones.
    pub(crate) fn new(
        design: &'a Design,
        baseline: &'a Baseline,
        cfr: Option<&'a PeakCancellation>,
        slow: &[SlowEnvelope],
    ) -> Self {
        let (signal, channel) = (&baseline.training, baseline.channel());
        let with_slow = if slow.is_empty() { Vec::new() } else { with_gaps(signal, channel, slow, STORED_SAMPLES) };
        Self { design, baseline, cfr, training: [at_working_power(signal, channel), with_slow] }
    }

    /// For `sets` of one structure that do this well in floating point. The result may be too large for the part.
    pub(crate) fn quantise(
        &self,
        sets: &[Piecewise],
        aclr_db: f64,
        in_band_error_db: f64,
    ) -> Result<Predistorter, Error> {
        let Self { design, baseline, .. } = *self;
        let requirements = Requirements {
            sample_rate: design.signal.sample_rate,
            full_scale: baseline.levels.full_scale,
            drive_limit: baseline.levels.drive_limit,
            learning: design.learning.clone(),
            hardware: design.hardware.clone(),
            max_multipliers: design.basis.max_multipliers,
            cfr: self.cfr.cloned(),
        };
        let linearity = Linearity { channel: baseline.channel().clone(), aclr_db, in_band_error_db };
        let training = &self.training[usize::from(!sets[0].slow_envelopes().is_empty())];
        Predistorter::new(sets, training, linearity, requirements)
    }
}

/// Refuses a predistorter that is too large for its part.
pub(super) fn check_fits(predistorter: &Predistorter) -> Result<(), Error> {
    predistorter.plan().check_part(predistorter.learning())
}

/// Refuses `function` if it is too large for the part even before its words are made longer.
pub(super) fn check_could_fit(
    function: &Piecewise,
    design: &Design,
    cfr: Option<&PeakCancellation>,
) -> Result<(), Error> {
    let check = |core: Hardware| {
        let sets = std::slice::from_ref(function);
        let structure = Structure::new(sets, 1.0, starting_formats(sets, &core)?, &core).with_cfr(cfr);
        Plan::new(&structure).check_part(&design.learning)
    };
    let cores = design.hardware.alternatives(&design.learning, design.basis.max_multipliers);
    cores.into_iter().rev().map(check).reduce(Result::or).filter(|_| design.hardware.part.is_some()).unwrap_or(Ok(()))
}

/// Refuses a budget or a part that no predistorter fits, before a bench is kept busy.
pub(super) fn check_smallest_fits(design: &Design) -> Result<(), Error> {
    if let Some(most) = design.most_products().filter(|&most| most < FEWEST_PRODUCTS) {
        let least = FEWEST_PRODUCTS.div_ceil(design.hardware.clocks_per_sample);
        let problem =
            format!("no predistorter needs just {most} products a sample; give at least {least}, or more clocks");
        return Err(Error::setting("basis.max_multipliers", problem));
    }
    let terms = [0, 2].map(|power| Term::new(Phasor::sample(0), Envelope::power(0, power)));
    check_could_fit(&Piecewise::identity(terms.to_vec(), Vec::new(), 1.0), design, None)
}
