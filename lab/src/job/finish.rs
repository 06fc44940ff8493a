//! From trained coefficients to the predistorter and its report.

use pwdpd_measure::Figures;
use pwdpd_model::float::signal::least_squares_gain;
use pwdpd_model::float::spectrum::Spectrum;
use pwdpd_model::{Error, Observation, Predistorter};

use super::Outcome;
use super::allowance::Allowance;
use super::assessment::Assessment;
use super::reduction::CfrFigures;
use super::report::{CarrierFigures, Measured, Report, TwoTones};
use super::sizes::trade_off_table;
use super::task::LearningTask;
use super::train::Trained;

/// A predistorter that has been tried. The report's notes, warnings and number of transmissions are left empty.
pub(super) struct TriedOutcome {
    pub outcome: Outcome,
    /// If there are limits on the output, the figures of the whole signal.
    pub whole: Figures,
    /// In floating point, and without the error of any crest factor reduction.
    pub linearity: Figures,
    /// The share of the figures' allowance that is for a fitted model.
    pub model_error: Spectrum,
}

pub(super) fn finish(
    task: &mut LearningTask,
    trained: Trained,
    cfr: Option<CfrFigures>,
) -> Result<TriedOutcome, Error> {
    let (baseline, no_dpd) = (task.baseline, task.original.trace(&task.original.output)?);
    let allowance = Allowance::new(task, &trained)?;
    let linearity = baseline.figures(&allowance.trace(baseline, &trained.response)?);
    let probe_gain_db = allowance.aclr_after_a_probe_db(task, &trained)?.map(|db| (db - linearity.aclr_db).max(0.0));

    let Trained { function, settled, response, convergence_db, sizes } = trained;
    let predistorter = match settled {
        Some(predistorter) => predistorter,
        None => task.quantise(function, linearity.aclr_db, linearity.in_band_error_db)?,
    };
    let assessment = Assessment::run(task, &predistorter, &allowance, no_dpd, &response)?;
    let mut report = Report { probe_gain_db, cfr, convergence_db, ..report(task, &predistorter, &assessment)? };
    if let Some(sizes) = sizes {
        report.trade_off = trade_off_table(&sizes.designs, &predistorter, &report, &linearity);
    }
    let outcome = Outcome { predistorter, report, traces: assessment.traces };
    Ok(TriedOutcome { outcome, whole: assessment.whole, linearity, model_error: allowance.of_model() })
}

/// What the predistorter and its assessment tell. What only the learning knows is left empty.
fn report(task: &LearningTask, predistorter: &Predistorter, assessment: &Assessment) -> Result<Report, Error> {
    let LearningTask { design, method, baseline, original, captures, sees_adjacent_channels, .. } = *task;
    let (channel, traces) = (baseline.channel(), &assessment.traces);
    let (function, lane) = (predistorter.function(), predistorter.plan().cost_per_lane());
    let drives =
        captures.map_or(Vec::new(), |captures| captures.responses_to_drives(&original.input, design.signal.alignment));
    let measured = |(capture, output): (usize, Observation)| {
        Some(Measured { capture, figures: original.figures(&original.trace(&output).ok()?) })
    };
    let spectra = [&traces.no_dpd, &traces.fixed].map(|trace| trace.spectrum(channel));
    let standard = traces.readings.as_ref().map(|[no_dpd, fixed]| {
        let mut compliance = fixed.compliance.clone();
        let mut plain = no_dpd.compliance.clone();
        (compliance.predicted, plain.predicted) = (captures.is_some(), traces.no_dpd_is_predicted);
        compliance.no_dpd = Some(Box::new(plain));
        compliance
    });
    Ok(Report {
        format_version: 1,
        method: method.to_string(),
        expected_aclr_db: sees_adjacent_channels.then_some(assessment.expected_aclr_db),
        input_aclr_db: baseline.layout.aclr_db(&traces.fixed.input, &traces.fixed.input),
        probe_gain_db: None,
        coefficients: predistorter.coefficient_count(),
        regions: function.regions(),
        region_edges: function.edges.iter().map(|edge| edge * baseline.levels.full_scale).collect(),
        predicted: captures.is_some(),
        model_nmse_db: captures.map(|captures| captures.model_nmse_db()).transpose()?,
        linearised_gain: least_squares_gain(&traces.fixed.input, &traces.fixed.output).norm(),
        multipliers: lane.multipliers,
        block_rams: lane.block_rams,
        datapath: predistorter.hardware().datapath,
        trade_off: Vec::new(),
        no_dpd: original.figures(&traces.no_dpd),
        backed_off: assessment.backed_off,
        float: assessment.float,
        fixed: assessment.fixed,
        measured: drives.into_iter().filter_map(measured).collect(),
        weaker_traffic: assessment.weaker_traffic.clone(),
        conditions: Vec::new(),
        refit: None,
        carriers: if sees_adjacent_channels && standard.is_none() {
            CarrierFigures::all(&baseline.layout, design.signal.sample_rate, &spectra)
        } else {
            Vec::new()
        },
        two_tones: TwoTones::new(&baseline.layout, &spectra).filter(|_| sees_adjacent_channels),
        standard,
        cfr: None,
        output_power: None,
        slow_envelopes: function.slow_envelopes(),
        bursts: assessment.bursts.clone(),
        convergence_db: Vec::new(),
        training_samples: baseline.training.len(),
        held_out_samples: traces.no_dpd.input.len(),
        transmissions: 0,
        notes: Vec::new(),
        warnings: Vec::new(),
    })
}
