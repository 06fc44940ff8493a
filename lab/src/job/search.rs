//! `basis.family: search`: choose terms that imitate the ideal drive.

use pwdpd_amplifiers::{FittedAmplifier, Uncertainty};
use pwdpd_measure::working_power::working_ranges;
use pwdpd_model::float::signal::mean_power;
use pwdpd_model::float::spectrum::Spectrum;
use pwdpd_model::float::{Channel, Piecewise};
use pwdpd_model::learn::{EdgeSearch, partition};
use pwdpd_model::search::{Example, Search, terms_to_split};
use pwdpd_model::settings::{Datapath, RegionMethod};
use pwdpd_model::{Error, Predistorter};

use super::imitation::Imitation;
use super::predictor::Predictor;
use super::quantiser::Quantiser;
use super::shortlist::{Offer, Shortlist};
use super::sizes::SearchedSizes;
use super::task::LearningTask;
use crate::method::SearchExtent;

/// The model that predicts each size's figures is fitted to this many samples.
const PREDICTOR_SAMPLES: usize = 8000;
/// The search splits a term by region only where that lowers the error, so it does no harm to always give it some
/// regions.
const OFFERED_REGIONS: std::ops::RangeInclusive<usize> = 3..=5;
/// The ridge is at least this share of the power of a fitted model's uncertainty.
const RIDGE_OF_DOUBT: f64 = 0.1;

pub(crate) struct Found {
    pub predistorter: Predistorter,
    /// The error of each round toward the ideal drive.
    pub convergence_db: Vec<f64>,
    pub sizes: SearchedSizes,
}

pub(crate) fn search(task: &mut LearningTask, extent: SearchExtent) -> Result<Found, Error> {
    let imitation = Imitation::learn(task, extent)?;
    let LearningTask { design, method, baseline, captures, cfr, .. } = *task;
    let Imitation { signal, sent, slow, compared, .. } = &imitation;
    let uncertainty = captures.map(|captures| captures.training_uncertainty(&sent[compared.clone()])).transpose()?;

    let (examples, envelope_limit) = (imitation.examples(), baseline.levels.envelope_limit());
    // Finer detail than the model has is not worth imitating.
    let floor = uncertainty.as_ref().map_or(0.0, Uncertainty::within_the_form) * mean_power(signal);
    let ridge = method.learning.ridge.max(RIDGE_OF_DOUBT * floor / envelope_limit.powi(2));
    let (edges, channel) = (&edges(task, &examples[0])?, baseline.channel());
    let search = Search { examples: &examples, channel, envelope_limit, edges, slow, ridge, floor };

    let model = model_near_the_drive(&imitation, channel)?;
    let uncertainty = uncertainty.as_ref().map_or(Spectrum::silent(1), Uncertainty::spectrum);
    let (input, output) =
        ([&signal[..compared.start], &signal[compared.clone()]], &imitation.ideal.output[compared.clone()]);
    let predictor = Predictor::new(&model, baseline, input, &sent[compared.clone()], output, &uncertainty);
    let shortlist = Shortlist::new(design, cfr, Quantiser::new(design, baseline, cfr, slow), &predictor);
    let (predistorter, designs) = try_each_size(task, extent, &search, shortlist)?;
    Ok(Found { predistorter, convergence_db: imitation.ideal.convergence_db, sizes: SearchedSizes { designs, model } })
}

fn edges(task: &LearningTask, ideal: &Example) -> Result<Vec<f64>, Error> {
    let (regions, levels) = (&task.method.regions, task.baseline.levels);
    if regions.method != RegionMethod::Auto {
        let (input, output) = task.baseline.observed_training();
        return partition(regions, input, output, levels.full_scale, input.len() / 50);
    }
    let (terms, fewest) = (&terms_to_split(), ideal.input.len() / 100);
    let search = EdgeSearch { terms, envelope_limit: levels.envelope_limit(), regions: OFFERED_REGIONS, fewest };
    Ok(search.run(ideal.input, ideal.drive))
}

/// With slow terms the signal has gaps, so the model is fitted to its longest burst.
fn model_near_the_drive(imitation: &Imitation, channel: &Channel) -> Result<FittedAmplifier, Error> {
    let Imitation { signal, ideal, sent, slow, fitted, .. } = imitation;
    let bursts = working_ranges(&signal[fitted.clone()], channel);
    let longest = bursts.iter().max_by_key(|burst| burst.len()).filter(|_| !slow.is_empty());
    let first =
        fitted.start + longest.map_or(0, |burst| burst.start.min(fitted.len().saturating_sub(PREDICTOR_SAMPLES)));
    let modelled = first..fitted.end.min(first + PREDICTOR_SAMPLES);
    FittedAmplifier::fit_roughly(&sent[modelled.clone()], &ideal.output[modelled])
}

/// Gives the chosen design, and all of them.
fn try_each_size(
    task: &LearningTask,
    extent: SearchExtent,
    search: &Search,
    mut shortlist: Shortlist,
) -> Result<(Predistorter, Vec<Offer>), Error> {
    let LearningTask { design, captures, stop, .. } = *task;
    let tables: Vec<bool> = shortlist.cores.iter().rev().map(|core| core.datapath == Datapath::Table).collect();
    let (most_multipliers, visit) =
        (shortlist.most_multipliers(), |function: Piecewise| shortlist.offer(function) && !stop.is_stopped());
    let with_more_tables = if extent.counts_coefficients {
        search.by_coefficients(extent.most_coefficients, tables[0], visit);
        None
    } else {
        // Tables give more for any number of multipliers, so the other datapath is of use only where RAM may run out.
        let tables = if design.hardware.part.is_some() { &tables[..] } else { &tables[..1] };
        // The engine would need multipliers for the further terms, and a fitted model is too unsure of their gains.
        let doubles_tables = design.basis.max_multipliers.is_some()
            && !design.hardware.needs_engine(&design.learning)
            && captures.is_none();
        search.by_multipliers(extent.most_coefficients, most_multipliers, tables, doubles_tables, visit)
    };
    shortlist.choose(with_more_tables)
}
