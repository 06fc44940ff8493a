//! `basis.family: search`: find the ideal drive, and choose terms that imitate it.

use pwdpd_amplifiers::{Doubt, FittedAmplifier};
use pwdpd_measure::capture::{FEWEST_SAMPLES, Sketch};
use pwdpd_measure::working_power::working_ranges;
use pwdpd_model::check::limits::SLOW_ENVELOPES;
use pwdpd_model::float::Piecewise;
use pwdpd_model::float::signal::{least_squares_gain, limited, mean_power, scaled};
use pwdpd_model::float::spectrum::Spectrum;
use pwdpd_model::learn::{EdgeSearch, IdealDrive, partition};
use pwdpd_model::search::{Example, Search, terms_to_split};
use pwdpd_model::settings::{Datapath, RegionMethod, SlowEnvelope};
use pwdpd_model::{Error, Observation, Predistorter, Sample};

use super::lengthen::{at_working_power, lengthened, with_gaps};
use super::predictor::Predictor;
use super::quantiser::Quantiser;
use super::shortlist::Shortlist;
use super::sizes::SearchedSizes;
use super::task::LearningTask;
use crate::method::SearchExtent;

/// Limits on the length of the signal that is sent: for each coefficient, in all, and in all for a fitted model.
const SAMPLES_PER_COEFFICIENT: usize = 200;
const LIVE_SAMPLES: (usize, usize) = (90_000, 200_000);
const MODEL_SAMPLES: (usize, usize) = (48_000, 100_000);
/// The samples on which sizes are compared: a share of the signal, from its start, and at most this many.
const COMPARED_PARTS: usize = 5;
const MOST_COMPARED: usize = 16_384;
/// The model that predicts each size's figures is fitted to this many samples.
const PREDICTOR_SAMPLES: usize = 8000;
/// The search splits a term by region only where that lowers the error, so it does no harm to always give it some
/// regions.
const OFFERED_REGIONS: std::ops::RangeInclusive<usize> = 3..=5;
/// The ridge is at least this share of the power of a fitted model's doubt.
const RIDGE_OF_DOUBT: f64 = 0.1;

pub(crate) struct Found {
    pub predistorter: Predistorter,
    /// The error of each round toward the ideal drive.
    pub convergence_db: Vec<f64>,
    pub sizes: SearchedSizes,
}

/// The slow envelopes that the ideal drive follows. It is longer and less noisy than one output, and is what counts.
fn envelopes_of(signal: &[Sample], ideal: &IdealDrive) -> Option<Vec<SlowEnvelope>> {
    let mut drive = Observation::new(ideal.drive.clone());
    drive.valid = ideal.valid.clone();
    Sketch::fit(signal, &drive).slow.map(|gain| gain.envelopes(SLOW_ENVELOPES))
}

pub(crate) fn search(task: &mut LearningTask, extent: SearchExtent) -> Result<Found, Error> {
    let LearningTask { design, method, baseline, captures, cfr, stop, .. } = *task;
    let (levels, target) = (baseline.levels, task.target());
    let (fewest, longest) = if captures.is_some() { MODEL_SAMPLES } else { LIVE_SAMPLES };
    let wanted = (SAMPLES_PER_COEFFICIENT * extent.most_coefficients).clamp(fewest, longest);
    let length = method.learning.block_size.unwrap_or(if extent.keeps_length {
        wanted.min(baseline.input.len())
    } else {
        wanted
    });
    let shown = || baseline.slow_memory().map_or(Vec::new(), |gain| gain.envelopes(SLOW_ENVELOPES));
    let (mut slow, length) = (design.basis.slow.clone().unwrap_or_else(shown), length.max(FEWEST_SAMPLES));
    let signal = match &slow[..] {
        [] => lengthened(&at_working_power(&baseline.training, baseline.channel()), length),
        slow => with_gaps(&baseline.training, baseline.channel(), slow, length),
    };
    let learning = task.float_learning();
    let ideal = IdealDrive::learn(&signal, task.amplifier, target, levels.relative_limit(), &learning, task.on_block)?;

    if design.basis.slow.is_none() && !slow.is_empty() {
        slow = envelopes_of(&signal, &ideal).unwrap_or(slow);
    }
    let compared = ideal.valid.start..ideal.valid.start + (ideal.valid.len() / COMPARED_PARTS).min(MOST_COMPARED);
    let fitted = compared.end..ideal.valid.end;
    let sent = limited(&ideal.drive, levels.relative_limit());
    let doubt = captures.map(|captures| captures.training_doubt(&sent[compared.clone()])).transpose()?;
    let floor = doubt.as_ref().map_or(0.0, Doubt::within_the_form) * mean_power(&signal);
    let doubt = doubt.as_ref().map_or(Spectrum::silent(1), Doubt::spectrum);
    // Finer detail than the model has is not worth imitating.
    let ridge = method.learning.ridge.max(RIDGE_OF_DOUBT * floor / levels.envelope_limit().powi(2));
    let mut examples = vec![Example {
        lead: &signal[..fitted.start],
        input: &signal[fitted.clone()],
        drive: &ideal.drive[fitted.clone()],
    }];
    let (input, output) = baseline.observed_training();
    // A plain capture never shows the amplifier a drive outside the band, so there the ideal drive depends on the
    // model's guess. The captured input is the exact drive for its own distorted output, and needs no guess.
    let (plain, distorted);
    if captures.is_some_and(|captures| captures.are_plain() && !captures.model.is_simple && slow.is_empty()) {
        let back_off = target.gain(input, input, output, &[]).norm() / least_squares_gain(input, output).norm();
        plain = limited(&scaled(&signal[fitted.clone()], back_off.min(1.0)), levels.relative_limit());
        let output = task.amplifier.transmit(&plain)?.samples;
        distorted = scaled(&output, target.gain(&plain, &plain, &output, &[]).inv());
        examples.push(Example { lead: &[], input: &distorted, drive: &plain });
    }
    let edges = if method.regions.method == RegionMethod::Auto {
        let (terms, fewest) = (&terms_to_split(), fitted.len() / 100);
        let search = EdgeSearch { terms, envelope_limit: levels.envelope_limit(), regions: OFFERED_REGIONS, fewest };
        search.run(examples[0].input, examples[0].drive)
    } else {
        partition(&method.regions, input, output, levels.full_scale, input.len() / 50)?
    };
    let search = Search {
        examples: &examples,
        channel: baseline.channel(),
        envelope_limit: levels.envelope_limit(),
        edges: &edges,
        slow: &slow,
        ridge,
        floor,
    };

    let bursts = working_ranges(&signal[fitted.clone()], baseline.channel());
    let longest = bursts.iter().max_by_key(|burst| burst.len()).filter(|_| !slow.is_empty());
    let first =
        fitted.start + longest.map_or(0, |burst| burst.start.min(fitted.len().saturating_sub(PREDICTOR_SAMPLES)));
    let modelled = first..fitted.end.min(first + PREDICTOR_SAMPLES);
    let model = FittedAmplifier::fit_roughly(&sent[modelled.clone()], &ideal.output[modelled])?;
    let predictor = Predictor::new(
        &model,
        baseline,
        [&signal[..compared.start], &signal[compared.clone()]],
        &sent[compared.clone()],
        &ideal.output[compared],
        &doubt,
    );
    let mut shortlist = Shortlist::new(design, cfr, Quantiser::new(design, baseline, cfr, &slow), &predictor);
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
    let (predistorter, designs) = shortlist.choose(with_more_tables)?;
    Ok(Found { predistorter, convergence_db: ideal.convergence_db, sizes: SearchedSizes { designs, model } })
}
