//! What a job is to do.

use pwdpd_measure::standard::StandardGoal;
use pwdpd_model::settings::Basis;
use pwdpd_model::{Error, Predistorter};

use crate::Design;

/// What a job is to do with the amplifier.
#[derive(Clone, Copy, Default)]
#[non_exhaustive]
pub enum Goal<'a> {
    /// Find a structure, and coefficients for it.
    #[default]
    Learn,
    /// Find new coefficients for the core that was generated from this predistorter.
    ///
    /// They go into the set with this number. With no number they go into all, which must be alike so far.
    Refit(&'a Predistorter, Option<usize>),
    /// Say what this predistorter gives in the set with this number, or else in the best of its sets.
    ///
    /// The report's `conditions` then has one entry for each amplifier, even if there is only one.
    Evaluate(&'a Predistorter, Option<usize>),
}

impl<'a> Goal<'a> {
    /// The predistorter whose structure is given, if there is one.
    pub(crate) fn core(self) -> Option<&'a Predistorter> {
        match self {
            Self::Learn => None,
            Self::Refit(core, _) | Self::Evaluate(core, _) => Some(core),
        }
    }

    /// A captured output may have just one sample in so many: as `design` says, or else as a given core's receiver has.
    #[cfg_attr(doc, doc(hidden))]
    pub fn decimation(self, design: &Design) -> usize {
        let of_core = self.core().filter(|_| design.hardware.observation.decimation == 1).map(Predistorter::hardware);
        of_core.unwrap_or(&design.hardware).observation.decimation
    }

    /// `design` with all that a given core has settled, or else with the lanes or the folding that its clock needs.
    pub(crate) fn settled(self, design: &Design) -> Result<Design, Error> {
        let mut design = design.clone();
        let Some(core) = self.core() else {
            design.hardware = design.hardware.for_sample_rate(design.signal.sample_rate)?;
            return Ok(design);
        };
        design.signal.sample_rate.into_iter().try_for_each(|rate| core.check_capture_rate(rate))?;
        (design.basis, design.cfr) = (Basis::default(), Default::default());
        design.basis.slow = Some(core.function().slow_envelopes());
        let decimation = self.decimation(&design);
        design.hardware = core.hardware().clone();
        design.hardware.observation.decimation = decimation;
        design.signal.drive_limit = Some(core.drive_limit());
        if matches!(self, Self::Evaluate(..)) {
            design.output_power = Default::default();
        }
        design.standard.goal.take_if(|goal| *goal == StandardGoal::SmallestCore || matches!(self, Self::Evaluate(..)));
        Ok(design)
    }
}
