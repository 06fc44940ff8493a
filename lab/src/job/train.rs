//! From the baseline to the best coefficients that the method finds.

use pwdpd_model::engine::EnginePlan;
use pwdpd_model::float::{Piecewise, fit, penalties};
use pwdpd_model::learn::{ClosedLoop, Drive, FixedLearner, FloatLearner, IndirectLearner, Learned, Learner, prune};
use pwdpd_model::settings::{Arithmetic, Learning, Rule, SlowEnvelope};
use pwdpd_model::{Error, Observation, Predistorter, Sample};

use super::quantiser::check_could_fit;
use super::search::search;
use super::sizes::SearchedSizes;
use super::structure::structure;
use super::task::LearningTask;
use crate::method::TermChoice;

/// The engine's formats must be fixed before it has learned anything: for this linearity.
const ENGINE_LINEARITY_DB: f64 = 60.0;

const SUGGESTED_ENVELOPES: usize = 3;

pub(crate) struct Trained {
    pub function: Piecewise,
    /// The predistorter, if learning has already settled its word lengths.
    pub(crate) settled: Option<Predistorter>,
    /// What the amplifier makes of the whole signal with `function`.
    pub(crate) response: Observation,
    /// The error that each block saw.
    pub convergence_db: Vec<f64>,
    /// After a search.
    pub sizes: Option<SearchedSizes>,
}

impl Trained {
    /// With nothing learned.
    pub(crate) fn given(task: &mut LearningTask, predistorter: Predistorter) -> Result<Self, Error> {
        let (function, (_, response)) = (predistorter.function().clone(), transmit(task, predistorter.function())?);
        Ok(Self { function, settled: Some(predistorter), response, convergence_db: Vec::new(), sizes: None })
    }
}

pub(crate) fn train(task: &mut LearningTask) -> Result<Trained, Error> {
    let method = task.method;
    match method.terms {
        TermChoice::Family { ref terms, .. } => {
            point_out_slow_memory(task);
            let function = structure(terms, &method.regions, task.baseline, task.target())?;
            if method.learning.prune_db.is_none() {
                check_could_fit(&function, task.design, task.cfr)?;
            }
            close_loop(task, function)
        }
        TermChoice::Search(extent) => {
            let found = search(task, extent)?;
            let function = found.predistorter.function().clone();
            if method.learning.arithmetic == Arithmetic::Fixed {
                let learn = if function.slow_envelopes().is_empty() { close_loop } else { keep_adapting };
                return Ok(Trained { sizes: Some(found.sizes), ..learn(task, function)? });
            }
            let (convergence_db, sizes) = (found.convergence_db, Some(found.sizes));
            Ok(Trained { convergence_db, sizes, ..Trained::given(task, found.predistorter)? })
        }
        TermChoice::Given { .. } => unreachable!("a given core is refitted or evaluated"),
    }
}

fn point_out_slow_memory(task: &mut LearningTask) {
    let Some(gain) = task.design.basis.slow.is_none().then(|| task.baseline.slow_memory()).flatten() else { return };
    let entry = |slow: SlowEnvelope| format!("{{of: {}, rise: {}, fall: {}}}", slow.of, slow.rise, slow.fall);
    let entries: Vec<String> = gain.slow_envelopes().take(SUGGESTED_ENVELOPES).map(entry).collect();
    task.messages.note(format!(
        "The amplifier has slow memory, and this basis has no terms for it. Use basis.family=search, or set \
         basis.slow to [{}].",
        entries.join(", ")
    ));
}

fn transmit(task: &mut LearningTask, function: &Piecewise) -> Result<(Drive, Observation), Error> {
    let drive = Drive::limiting(&function.apply(&task.baseline.input), task.baseline.levels.relative_limit());
    let response = task.amplifier.transmit(&drive.limited)?;
    Ok((drive, response))
}

/// The engine's blocks are no longer than the core records.
fn block_settings(task: &LearningTask) -> Learning {
    let mut settings = task.closed_loop_settings();
    if settings.arithmetic != Arithmetic::Fixed {
        return settings;
    }
    let longest = EnginePlan::long_block(&task.design.hardware, &settings);
    settings.block_size = Some(EnginePlan::block_within(longest, &settings));
    settings
}

/// Runs the engine on from the coefficients of `function`, and gives what it ends with.
///
/// It takes each block's mean gain for the feedback's, and so would learn memory longer than a block only slowly.
fn keep_adapting(task: &mut LearningTask, function: Piecewise) -> Result<Trained, Error> {
    let (training, settings) = (&task.baseline.training[..], &block_settings(task));
    let start = task.quantise(function, ENGINE_LINEARITY_DB, -ENGINE_LINEARITY_DB)?;
    let plan = start.plan_from_correction();
    let mut learner = FixedLearner::new(&plan, &start.learning_engine_plan(), training).with_step(settings.step);
    let first = task.amplifier.transmit(&learner.drive(0..training.len()).limited)?;
    let closed_loop = ClosedLoop { training, first: &first, target: task.target(), settings, sends_lead: true };
    let Learned { convergence_db, last, .. } = closed_loop.run(&mut learner, task.amplifier, task.on_block)?;
    task.messages.note("With slow terms, the engine starts from the coefficients that the search found.");
    Ok(Trained { convergence_db, ..Trained::given(task, start.with_bank(&last))? })
}

/// Learns the coefficients of `function` block by block, from no predistortion.
fn close_loop(task: &mut LearningTask, mut function: Piecewise) -> Result<Trained, Error> {
    let (baseline, settings) = (task.baseline, &block_settings(task));
    let (training, drive_limit) = (&baseline.training[..], baseline.levels.relative_limit());
    let sends_lead = !function.slow_envelopes().is_empty();
    let closed_loop = ClosedLoop { training, first: &baseline.first, target: task.target(), settings, sends_lead };
    let (error, start) = closed_loop.first_error();
    if let Some(threshold_db) = settings.prune_db {
        prune(&mut function, training, &error, start, settings.ridge, threshold_db);
    }
    task.design.hardware.check_terms(settings, function.terms.len())?;

    if settings.arithmetic == Arithmetic::Fixed {
        let guess = engine_formats(task, function, &error, start)?;
        let plan = guess.plan_from_correction();
        let engine_plan = guess.learning_engine_plan();
        let mut learner = FixedLearner::new(&plan, &engine_plan, training)
            .with_step(settings.step)
            .starting_at_unity(settings.blocks);
        let learned = closed_loop.run(&mut learner, task.amplifier, task.on_block)?;
        return keep_best(task, &closed_loop, learned, |bank| {
            let settled = guess.clone().with_bank(&bank);
            (settled.function().clone(), Some(settled))
        });
    }
    let learned = if settings.rule == Rule::Ila {
        let mut learner = IndirectLearner::new(function, training, drive_limit, settings.ridge);
        closed_loop.run(&mut learner, task.amplifier, task.on_block)?
    } else {
        let mut learner = FloatLearner::new(function, training, drive_limit, settings, task.method.whitening)?;
        closed_loop.run(&mut learner, task.amplifier, task.on_block)?
    };
    keep_best(task, &closed_loop, learned, |function| (function, None))
}

/// The coefficients that would cancel the first `error`, which begins at `start`, show what ranges to expect.
fn engine_formats(
    task: &LearningTask,
    mut function: Piecewise,
    error: &[Sample],
    start: usize,
) -> Result<Predistorter, Error> {
    let training = &task.baseline.training[..];
    let (range, mut wanted) = (start..start + error.len(), training.to_vec());
    wanted[range.clone()].iter_mut().zip(error).for_each(|(wanted, error)| *wanted -= error);
    let ridge = penalties(&function, task.method.learning.ridge);
    fit(&mut function, training, &wanted, range, &ridge)?;
    task.quantise(function, ENGINE_LINEARITY_DB, -ENGINE_LINEARITY_DB)
}

/// Tries the last update, in the transmission that the report needs anyway, and goes back if it did harm.
fn keep_best<T>(
    task: &mut LearningTask,
    closed_loop: &ClosedLoop,
    Learned { convergence_db, last, best }: Learned<T>,
    unpack: impl Fn(T) -> (Piecewise, Option<Predistorter>),
) -> Result<Trained, Error> {
    let (mut function, mut settled) = unpack(last);
    let (drive, mut response) = transmit(task, &function)?;
    if let Some((coefficients, trial)) = best.filter(|(_, trial)| closed_loop.does_worse(&drive, &response, trial)) {
        (function, settled) = unpack(coefficients);
        (_, response) = transmit(task, &function)?;
        match trial.updates {
            0 => task
                .messages
                .warn("No update lowered the error, so the result does NOT predistort; lower learning.step."),
            kept => task.messages.note(format!(
                "The error was lowest after update {kept} of {}, so that is kept.",
                convergence_db.len()
            )),
        }
    }
    Ok(Trained { function, settled, response, convergence_db, sizes: None })
}
