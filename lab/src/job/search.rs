//! `basis.family: search`: find the ideal drive, choose terms that imitate it, and pick among the sizes.

use std::ops::Range;

use pwdpd_amplifiers::FittedAmplifier;
use pwdpd_measure::Figures;
use pwdpd_measure::capture::FEWEST_SAMPLES;
use pwdpd_model::float::Piecewise;
use pwdpd_model::float::signal::{difference, least_squares_gain, limited, mean_power, scaled, without_gaps};
use pwdpd_model::learn::{IdealDrive, MARGIN, partition};
use pwdpd_model::plan::Plan;
use pwdpd_model::search::{Example, Scarce, Search};
use pwdpd_model::settings::{Basis, Datapath};
use pwdpd_model::word_lengths::starting_formats;
use pwdpd_model::{Error, Sample};

use super::baseline::Baseline;
use super::lengthen::lengthened;
use super::report::TradeOff;
use super::task::LearningTask;
use crate::Design;

/// The length of the signal that is sent: by coefficient, and in all.
const SAMPLES_PER_COEFFICIENT: usize = 200;
const LIVE_SAMPLES: (usize, usize) = (90_000, 200_000);
/// A fitted model has less to tell.
const CAPTURE_SAMPLES: (usize, usize) = (24_000, 60_000);
/// The samples on which sizes are compared: a share of the signal, from its start, and at most this many.
const JUDGED_PARTS: usize = 5;
const MOST_JUDGED: usize = 16_384;
/// A larger design must be this much better to be chosen.
const WORTHWHILE_DB: f64 = 0.02;
/// Predictions are aimed this far beyond a target.
const TARGET_MARGIN_DB: f64 = 0.5;

pub(crate) struct Found {
    pub function: Piecewise,
    /// The error of each round toward the ideal drive.
    pub convergence_db: Vec<f64>,
    pub trade_off: Vec<TradeOff>,
}

/// `most` limits the coefficients.
pub(crate) fn search(task: &mut LearningTask, most: usize, scarce: Scarce) -> Result<Found, Error> {
    let LearningTask { design, method, baseline, model_error, .. } = *task;
    let (levels, target) = (baseline.levels, task.target());
    let (fewest, longest) = if model_error.is_some() { CAPTURE_SAMPLES } else { LIVE_SAMPLES };
    let length = method.learning.block_size.unwrap_or((SAMPLES_PER_COEFFICIENT * most).clamp(fewest, longest));
    let signal = lengthened(&without_gaps(baseline.training()), length.max(FEWEST_SAMPLES));
    let ideal =
        IdealDrive::learn(&signal, task.amplifier, target, levels.relative_limit(), &method.learning, task.on_block)?;

    let judged = ideal.valid.start..ideal.valid.start + (ideal.valid.len() / JUDGED_PARTS).min(MOST_JUDGED);
    let fitted = judged.end..ideal.valid.end;
    let mut examples = vec![Example { input: &signal[fitted.clone()], drive: &ideal.drive[fitted.clone()] }];
    let (input, output) = baseline.observed_training();
    let (plain, distorted);
    if model_error.is_some() {
        // A capture never shows the amplifier a drive outside the band, so there the ideal drive rests on a guess.
        // A plain drive is the ideal one for its own distorted output, and rests on none.
        let back_off = target.gain(input, input, output, &[]).norm() / least_squares_gain(input, output).norm();
        plain = scaled(&signal[fitted.clone()], back_off.min(1.0));
        let output = task.amplifier.transmit(&plain)?.samples;
        distorted = scaled(&output, target.gain(&plain, &plain, &output, &[]).inv());
        examples.push(Example { input: &distorted, drive: &plain });
    }
    let edges = partition(&method.regions, input, output, levels.full_scale, input.len() / 50)?;
    let basis = &design.basis;
    let search = Search {
        examples: &examples,
        channel: baseline.channel,
        envelope_limit: levels.envelope_limit(),
        edges: &edges,
        // Finer detail than the model has is not worth imitating.
        ridge: method.learning.ridge.max(0.1 * model_error.unwrap_or(0.0)),
        scarce,
        tables: design.hardware.datapath == Datapath::Table,
    };

    let judge = Judge::new(design, baseline, &signal, &ideal, judged, fitted)?;
    let mut found: Vec<(TradeOff, Piecewise)> = Vec::new();
    search.run(most, |function| {
        let Ok(row) = judge.trade_off(&function) else { return true };
        // The count can dip again as terms are swapped, so the search goes a little past the budget.
        let go_on = basis.max_multipliers.is_none_or(|most| row.multipliers <= most + most / 4)
            && !reaches_targets(basis, &row, 3.0 * TARGET_MARGIN_DB);
        found.push((row, function));
        go_on
    });
    let chosen = choose(basis, &found)?;
    found[chosen].0.chosen = true;
    let function = found[chosen].1.clone();
    let mut trade_off: Vec<TradeOff> = found.into_iter().map(|(row, _)| row).collect();
    trade_off.sort_by_key(|row| (row.multipliers, row.coefficients));
    Ok(Found { function, convergence_db: ideal.convergence_db, trade_off })
}

/// False if there are no targets.
fn reaches_targets(basis: &Basis, row: &TradeOff, margin_db: f64) -> bool {
    let aclr = basis.target_aclr_db.map(|wanted| row.aclr_db >= wanted + margin_db);
    let evm = basis.target_evm_db.map(|wanted| row.in_band_error_db <= wanted - margin_db);
    aclr.or(evm).is_some() && aclr != Some(false) && evm != Some(false)
}

/// Within the budget: the cheapest design that reaches the targets, or else the smallest that is as good as any.
fn choose(basis: &Basis, found: &[(TradeOff, Piecewise)]) -> Result<usize, Error> {
    let rows = found.iter().map(|(row, _)| row).enumerate();
    let affordable = rows.filter(|(_, row)| basis.max_multipliers.is_none_or(|most| row.multipliers <= most));
    let quality = |row: &TradeOff| (row.aclr_db - row.in_band_error_db) / 2.0;
    let best = affordable.clone().map(|(_, row)| quality(row)).fold(f64::MIN, f64::max);
    let cheapest = affordable
        .clone()
        .filter(|(_, row)| reaches_targets(basis, row, TARGET_MARGIN_DB))
        .min_by_key(|(_, row)| row.multipliers);
    let chosen = cheapest.or_else(|| affordable.clone().find(|(_, row)| quality(row) >= best - WORTHWHILE_DB));
    chosen
        .map(|(index, _)| index)
        .ok_or_else(|| Error::setting("basis.max_multipliers", "no design is this small; raise it"))
}

/// Predicts what the amplifier would make of a drive near the ideal one, without transmitting it.
struct Judge<'a> {
    design: &'a Design,
    baseline: &'a Baseline,
    input: &'a [Sample],
    model: FittedAmplifier,
    /// What was observed for the ideal drive, less what the model says for it. The model's own error cancels.
    offset: Vec<Sample>,
}

impl<'a> Judge<'a> {
    fn new(
        design: &'a Design,
        baseline: &'a Baseline,
        signal: &'a [Sample],
        ideal: &IdealDrive,
        judged: Range<usize>,
        fitted: Range<usize>,
    ) -> Result<Self, Error> {
        let (sent, fitted) = (
            limited(&ideal.drive, baseline.levels.relative_limit()),
            fitted.start..fitted.end.min(fitted.start + 5000),
        );
        let model = FittedAmplifier::fit(&sent[fitted.clone()], &ideal.output[fitted])?;
        let offset = difference(&ideal.output[judged.clone()], &model.output(&sent[judged.clone()]));
        Ok(Self { design, baseline, input: &signal[judged], model, offset })
    }

    fn trade_off(&self, function: &Piecewise) -> Result<TradeOff, Error> {
        let (hardware, limit) = (&self.design.hardware, self.baseline.levels.relative_limit());
        let mut output = self.model.output(&limited(&function.apply(self.input), limit));
        output.iter_mut().zip(&self.offset).for_each(|(output, offset)| *output += offset);
        let inner = MARGIN..self.input.len() - MARGIN;
        let figures =
            Figures::new(self.baseline.channel, &self.input[inner.clone()], &output[inner], mean_power(self.input));
        Ok(TradeOff {
            coefficients: function.coefficients().count(),
            multipliers: Plan::new(function, limit, &starting_formats(function, hardware)?)
                .multipliers(hardware.multiplier),
            aclr_db: figures.aclr_db,
            in_band_error_db: figures.in_band_error_db,
            chosen: false,
        })
    }
}
