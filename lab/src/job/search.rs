//! `basis.family: search`: choose terms that imitate the ideal drive.

use pwdpd_amplifiers::{FittedAmplifier, Uncertainty};
use pwdpd_measure::working_power::working_ranges;
use pwdpd_model::float::spectrum::Spectrum;
use pwdpd_model::float::{Channel, Piecewise};
use pwdpd_model::learn::{EdgeSearch, partition};
use pwdpd_model::search::{Example, Search, terms_to_split};
use pwdpd_model::settings::{Datapath, RegionMethod, Regions};
use pwdpd_model::{Error, Predistorter};

use super::baseline::Baseline;
use super::imitation::Imitation;
use super::predictor::Predictor;
use super::quantiser::Quantiser;
use super::shortlist::{Offer, Shortlist};
use super::sizes::SearchedSizes;
use super::task::{Context, LearningTask};
use crate::method::SearchExtent;

/// The model that predicts each size's figures is fitted to this many samples.
const PREDICTOR_SAMPLES: usize = 8000;
/// The search splits a term by region only where that lowers the error, so it does no harm to always give it some
/// regions.
const OFFERED_REGIONS: std::ops::RangeInclusive<usize> = 3..=5;

pub(crate) struct Found {
    pub predistorter: Predistorter,
    /// The error of each round toward the ideal drive.
    pub convergence_db: Vec<f64>,
    pub sizes: SearchedSizes,
}

pub(crate) fn search(task: &mut LearningTask, extent: SearchExtent) -> Result<Found, Error> {
    let imitation = Imitation::learn(task, extent)?;
    let LearningTask { design, method, baseline, cfr, stop, .. } = *task;
    let Imitation { signal, sent, slow, compared, uncertainty, .. } = &imitation;

    let model = model_near_the_drive(&imitation, baseline.channel())?;
    let uncertainty = uncertainty.as_ref().map_or(Spectrum::silent(1), Uncertainty::spectrum);
    let (input, output) =
        ([&signal[..compared.start], &signal[compared.clone()]], &imitation.ideal.output[compared.clone()]);
    let predictor = Predictor::new(&model, baseline, input, &sent[compared.clone()], output, &uncertainty);
    let quantiser = Quantiser::new(design, baseline, cfr, slow);
    let build = |function: Piecewise| {
        let float = predictor.figures(&function);
        let predistorter = quantiser.quantise(&[function], float.aclr_db, float.in_band_error_db)?;
        let figures = predictor.bit_true_figures(&predistorter);
        Ok((predistorter, figures))
    };
    let (context, shortlist) =
        (Context { design, method, on_block: task.on_block, stop }, Shortlist::new(design, cfr, &build));
    let (predistorter, designs) =
        try_each_size(&context, baseline, std::slice::from_ref(&imitation), &imitation.examples(), shortlist)?;
    Ok(Found { predistorter, convergence_db: imitation.ideal.convergence_db, sizes: SearchedSizes { designs, model } })
}

fn edges(regions: &Regions, baseline: &Baseline, ideal: &Example) -> Result<Vec<f64>, Error> {
    if regions.method != RegionMethod::Auto {
        let (input, output) = baseline.observed_training();
        return partition(regions, input, output, baseline.levels.full_scale, input.len() / 50);
    }
    let (terms, envelope_limit) = (&terms_to_split(), baseline.levels.envelope_limit());
    let search = EdgeSearch { terms, envelope_limit, regions: OFFERED_REGIONS, fewest: ideal.input.len() / 100 };
    Ok(search.run(ideal.input, ideal.drives[0]))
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

/// Gives the chosen design, and all of them. The `examples` are those of the `imitations`, one for each set.
pub(super) fn try_each_size(
    Context { design, method, stop, .. }: &Context,
    baseline: &Baseline,
    imitations: &[Imitation],
    examples: &[Example],
    mut shortlist: Shortlist,
) -> Result<(Predistorter, Vec<Offer>), Error> {
    let mean = |of: fn(&Imitation) -> f64| imitations.iter().map(of).sum::<f64>() / imitations.len() as f64;
    let search = Search {
        examples,
        channel: baseline.channel(),
        envelope_limit: baseline.levels.envelope_limit(),
        edges: &edges(&method.regions, baseline, &examples[0])?,
        slow: &imitations[0].slow,
        ridge: mean(|imitation| imitation.ridge),
        floor: mean(|imitation| imitation.floor),
    };
    let extent = method.extent();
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
            && imitations[0].uncertainty.is_none();
        search.by_multipliers(extent.most_coefficients, most_multipliers, tables, doubles_tables, visit)
    };
    shortlist.choose(with_more_tables)
}
