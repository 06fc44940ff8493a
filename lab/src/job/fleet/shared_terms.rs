//! One structure whose sets imitate the drives of all groups.

use pwdpd_measure::{Figures, LimitMargins};
use pwdpd_model::float::Piecewise;
use pwdpd_model::float::cfr::PeakCancellation;
use pwdpd_model::float::signal::limited;
use pwdpd_model::float::spectrum::Spectrum;
use pwdpd_model::learn::MARGIN;
use pwdpd_model::search::Example;
use pwdpd_model::{Error, Predistorter, Sample};

use super::antennas::stored_order;
use super::blend::SetGroup;
use super::{Fleet, Targets};
use crate::job::baseline::Baseline;
use crate::job::captures::Captures;
use crate::job::imitation::Imitation;
use crate::job::predictor::bit_true_drive;
use crate::job::quantiser::{Quantiser, check_fits};
use crate::job::search::try_each_size;
use crate::job::shortlist::{Offer, Shortlist};
use crate::job::structure::structure;
use crate::job::task::Context;
use crate::method::TermChoice;

/// Predicts each condition's figures on the samples that designs are compared on.
struct ConditionModels<'a> {
    signal: &'a [Sample],
    baseline: &'a Baseline,
    /// Each with the place of its group, and the error that is expected beyond it.
    models: Vec<(&'a Captures, usize, Spectrum)>,
}

impl<'a> ConditionModels<'a> {
    fn new(fleet: &'a Fleet, groups: &[SetGroup], targets: &'a Targets) -> Result<Self, Error> {
        let compared = &targets.imitations[0].compared;
        let mut models = Vec::new();
        for (subject, set) in fleet.subjects.iter().zip(SetGroup::sets_by_member(groups)) {
            let (captures, place) =
                (subject.captures.expect("conditions are captured"), SetGroup::place_of(groups, set));
            let uncertainty = captures.training_uncertainty(&targets.imitations[place].sent[compared.clone()])?;
            models.push((captures, place, uncertainty.spectrum()));
        }
        Ok(Self { signal: &targets.imitations[0].signal[..compared.end], baseline: &targets.baseline, models })
    }

    /// For a drive for each group.
    fn figures(&self, drives: &[Vec<Sample>]) -> Vec<Figures> {
        let inner = || MARGIN..self.signal.len() - MARGIN;
        let of = |(captures, place, uncertainty): &(&Captures, usize, Spectrum)| {
            let output = captures.output(&drives[*place]);
            self.baseline.figures_of(uncertainty, &self.signal[inner()], &output[inner()], 1.0)
        };
        self.models.iter().map(of).collect()
    }
}

/// Also gives the designs that a search passed through, with the figures of their worst conditions.
pub(super) fn find(
    fleet: &Fleet,
    groups: &[SetGroup],
    targets: &Targets,
    cfr: Option<&PeakCancellation>,
) -> Result<(Predistorter, Vec<Offer>), Error> {
    let (Context { design, method, .. }, Targets { imitations, baseline, linear }) = (&fleet.context, targets);
    let (models, limit) = (ConditionModels::new(fleet, groups, targets)?, baseline.levels.relative_limit());
    let quantiser = Quantiser::new(design, baseline, cfr, &imitations[0].slow);
    let by_aclr = |a: &Figures, b: &Figures| a.aclr_db.total_cmp(&b.aclr_db);
    let build = |mut terms: Piecewise| {
        terms.coefficients_mut().for_each(|coefficient| *coefficient = Sample::ZERO);
        let fitted = imitations.iter().map(|imitation| imitation.equations(&terms, baseline.channel()).solve());
        let sets: Vec<Piecewise> = fitted.collect::<Result<_, _>>()?;
        let drives: Vec<_> = sets.iter().map(|set| limited(&set.apply(models.signal), limit)).collect();
        // The words must be long enough for the cleanest condition.
        let best = models.figures(&drives).into_iter().max_by(by_aclr).expect("there is a condition");
        let stored: Vec<Piecewise> =
            stored_order(groups, &design.hardware).into_iter().map(|place| sets[place].clone()).collect();
        let predistorter = quantiser.quantise(&stored, best.aclr_db, best.in_band_error_db)?;
        let banks = predistorter.banks();
        let drives: Vec<_> =
            groups.iter().map(|group| bit_true_drive(&predistorter, &banks[group.set], models.signal)).collect();
        let each = models.figures(&drives);
        let mut worst = each.iter().copied().min_by(by_aclr).expect("there is a condition");
        worst.margins = each.iter().filter_map(|figures| figures.margins).reduce(LimitMargins::worse);
        Ok((predistorter, worst))
    };
    if let TermChoice::Family { terms, .. } = &method.terms {
        let (predistorter, _) = build(structure(terms, &method.regions, baseline, *linear)?)?;
        return check_fits(&predistorter).map(|()| (predistorter, Vec::new()));
    }
    let shortlist = Shortlist::new(design, cfr, &build);
    try_each_size(&fleet.context, baseline, imitations, &examples(imitations), shortlist)
}

/// Only the ideal drives share their input, and so their covariance. The other examples count once the terms are known.
fn examples(imitations: &[Imitation]) -> Vec<Example<'_>> {
    let mut examples = imitations[0].examples();
    for later in &imitations[1..] {
        examples.truncate(1);
        examples[0].drives.append(&mut later.examples()[0].drives);
    }
    examples
}
