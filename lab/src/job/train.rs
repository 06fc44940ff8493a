//! From the baseline to a predistorter.

use pwdpd_model::float::{Piecewise, family_terms};
use pwdpd_model::learn::{
    ClosedLoop, FixedLearner, FloatLearner, IndirectLearner, MARGIN, Target, fit, partition, penalties, prune,
    regions_pay,
};
use pwdpd_model::settings::{Arithmetic, RegionMethod, Rule, limits};
use pwdpd_model::{Amplifier, Error, Observation, Predistorter, Sample};

use super::search::{search, wants_search};
use super::{Baseline, Job, Levels, TradeOff};
use crate::{Design, Figures};
use pwdpd_model::plan::{Linearity, starting_formats};

/// A region needs this many samples for each of its coefficients.
const SAMPLES_PER_COEFFICIENT: usize = 8;

/// The engine's formats must be fixed before it has learned anything: for this linearity.
const ENGINE_LINEARITY_DB: f64 = 60.0;

pub struct Trained {
    pub function: Piecewise,
    /// The predistorter, if learning has already settled its word lengths.
    settled: Option<Predistorter>,
    /// The error that each block saw.
    pub convergence_db: Vec<f64>,
    pub trade_off: Vec<TradeOff>,
}

impl Trained {
    pub fn new(function: Piecewise, convergence_db: Vec<f64>) -> Self {
        Self { function, settled: None, convergence_db, trade_off: Vec::new() }
    }

    /// `float` is how well the function does before it is quantised.
    pub fn quantised(&self, design: &Design, baseline: &Baseline, float: Figures) -> Result<Predistorter, Error> {
        if let Some(settled) = &self.settled {
            return Ok(settled.clone());
        }
        quantise(self.function.clone(), design, baseline, float.aclr_db, float.in_band_error_db)
    }
}

fn is_affordable(predistorter: &Predistorter, design: &Design) -> bool {
    design.basis.max_multipliers.is_none_or(|most| predistorter.plan().multipliers(design.hardware.multiplier) <= most)
}

fn quantise(
    function: Piecewise,
    design: &Design,
    baseline: &Baseline,
    aclr_db: f64,
    in_band_error_db: f64,
) -> Result<Predistorter, Error> {
    let Levels { full_scale, drive_limit, .. } = baseline.levels;
    let linearity = Linearity { channel: baseline.channel, aclr_db, in_band_error_db };
    let (learning, hardware) = (design.learning.clone(), design.hardware.clone());
    let training = &baseline.input[..baseline.split];
    let predistorter = Predistorter::new(function, training, full_scale, drive_limit, learning, hardware, linearity)?;
    if is_affordable(&predistorter, design) {
        return Ok(predistorter);
    }
    // The budget outranks the loss: go back to the word lengths that the search counted with.
    let mut hardware = design.hardware.clone();
    let counted = starting_formats(predistorter.function(), &hardware)?;
    let formats = &mut hardware.formats;
    (formats.envelope.bits, formats.carrier.bits) = (Some(counted.envelope.bits), Some(counted.carrier.bits));
    (formats.coefficient.bits, formats.gain.bits) = (Some(counted.coefficient.bits), Some(counted.gain.bits));
    predistorter.with_hardware(hardware)
}

pub fn train(
    job: &mut Job,
    baseline: &Baseline,
    amplifier: &mut dyn Amplifier,
    model_error: Option<f64>,
) -> Result<Trained, Error> {
    let (design, from_capture) = (job.design, model_error.is_some());
    let training = &baseline.input[..baseline.split];
    let seen = baseline.output.valid_within(MARGIN..baseline.split);
    let (input, output) = (&training[seen.clone()], &baseline.output.samples[seen]);
    let target = Target::new(design.learning.target_gain, input, output);
    let (mut function, trade_off) = if wants_search(design, from_capture) {
        let found = search(job, baseline, amplifier, target, model_error)?;
        if design.learning.arithmetic == Arithmetic::Float {
            return Ok(found);
        }
        (found.function, found.trade_off)
    } else {
        (structure(design, baseline, input, output)?, Vec::new())
    };
    let on_block = &mut job.on_block;

    let mut first = Observation::new(baseline.output.samples[..baseline.split].to_vec());
    first.valid = baseline.output.valid_within(0..baseline.split);
    let settings = &mut design.learning.clone();
    if from_capture && settings.rule == Rule::Ila {
        // The capture itself is the one block. More would learn the fitted model, which knows less.
        (settings.blocks, settings.block_size) = (1, Some(training.len()));
    }
    let closed_loop = ClosedLoop { training, first: &first, target, settings };
    let (error, start) = closed_loop.first_error();
    if let Some(threshold_db) = settings.prune_db {
        prune(&mut function, training, &error, start, settings.ridge, threshold_db);
    }
    design.hardware.check_terms(settings, function.terms.len())?;

    if settings.arithmetic == Arithmetic::Fixed {
        // The coefficients that would cancel the first error show what ranges to expect.
        let (range, mut wanted) = (start..start + error.len(), training.to_vec());
        wanted[range.clone()].iter_mut().zip(&error).for_each(|(wanted, error)| *wanted -= error);
        let ridge = penalties(&function, settings.ridge);
        fit(&mut function, training, &wanted, range, &ridge)?;
        let guess = quantise(function, design, baseline, ENGINE_LINEARITY_DB, -ENGINE_LINEARITY_DB)?;
        let mut roomier = (1..=Predistorter::ENGINE_HEADROOM).rev().map(|bits| guess.clone().with_headroom(bits));
        let guess = roomier.find(|roomier| is_affordable(roomier, design)).unwrap_or(guess);
        let plan = guess.plan();
        let engine_plan = guess.engine_plan(&plan);
        let mut learner = FixedLearner::new(&plan, &engine_plan, training);
        let convergence_db = closed_loop.run(&mut learner, amplifier, on_block)?;
        let learned = guess.with_bank(learner.bank());
        return Ok(Trained { function: learned.function().clone(), settled: Some(learned), convergence_db, trade_off });
    }
    let drive_limit = baseline.levels.relative_limit();
    if settings.rule == Rule::Ila {
        let mut learner = IndirectLearner::new(function, training, drive_limit, settings.ridge);
        let convergence_db = closed_loop.run(&mut learner, amplifier, on_block)?;
        return Ok(Trained::new(learner.into_function(), convergence_db));
    }
    let mut learner = FloatLearner::new(function, training, drive_limit, settings)?;
    if job.whiten_before_splitting {
        learner = learner.whitened_before_splitting()?;
    }
    let convergence_db = closed_loop.run(&mut learner, amplifier, on_block)?;
    Ok(Trained::new(learner.into_function(), convergence_db))
}

/// The terms and regions that the design asks for, with zero coefficients.
fn structure(design: &Design, baseline: &Baseline, input: &[Sample], output: &[Sample]) -> Result<Piecewise, Error> {
    let terms = family_terms(&design.basis);
    let fewest = (SAMPLES_PER_COEFFICIENT * terms.len()).max(input.len() / 100);
    let edges = partition(&design.regions, input, output, baseline.levels.full_scale, fewest)?;
    let identity = |edges: Vec<f64>| Piecewise::identity(terms.clone(), edges, baseline.levels.envelope_limit());
    let mut function = identity(edges);
    let optional = design.regions.method == RegionMethod::Auto && function.regions() > 1;
    if optional && (function.coefficients().count() > limits::COEFFICIENTS || !regions_pay(&function, input, output)?) {
        function = identity(Vec::new());
    }

    let orders = &design.regions.orders;
    if !orders.is_empty() && orders.len() != function.regions() {
        let problem = format!("{} orders for {} regions; give one for each", orders.len(), function.regions());
        return Err(Error::setting("regions.orders", problem));
    }
    for weighted in &mut function.terms {
        let too_high =
            weighted.coefficients.iter_mut().zip(orders).filter(|(_, order)| weighted.term.degree() > **order);
        too_high.for_each(|(coefficient, _)| *coefficient = None);
    }
    function.drop_unused_terms();

    let count = function.coefficients().count();
    if count > limits::COEFFICIENTS.min(input.len() / 2) {
        let most = format!("{} and half of the {} training samples", limits::COEFFICIENTS, input.len());
        let problem = format!("{count} coefficients are too many: the limits are {most}; use fewer terms or regions");
        return Err(Error::setting("basis", problem));
    }
    Ok(function)
}
