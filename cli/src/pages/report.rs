//! `report.html`: what a predistorter achieves.

use askama::Template;
use pwdpd_codegen::view::Core;
use pwdpd_lab::{BurstStart, Outcome, Report, Traces};
use pwdpd_measure::GAIN_RANGE_DB;
use pwdpd_measure::plot::{Chart, Style};
use pwdpd_model::cost::Cost;
use pwdpd_model::float::signal::{decibels, peak};

use super::signal_charts::{ccdf_chart, spectrum_chart, standard_charts, transfer_charts};
use super::{Page, power_charts, size_chart};
use crate::condition_table::{ConditionRow, condition_rows};
use crate::job_setup::Setup;
use crate::results::{self, ResultRow};

/// What became of the verification, as a sentence.
#[derive(Clone)]
pub(crate) enum Check {
    /// The core equals the model.
    Passed(String),
    /// It differs.
    Failed(String),
    /// It could not be simulated.
    NotRun(String),
}

/// The report on what was learned, with its charts drawn.
#[derive(Template)]
#[template(path = "pages/report.html")]
pub struct ReportContent<'a> {
    report: &'a Report,
    rows: Vec<ResultRow>,
    conditions: Vec<ConditionRow<'a>>,
    core: Core<'a>,
    estimate: Cost,
    source: &'a str,
    origin: String,
    /// `None` if no core was generated.
    pub(crate) check: Option<Check>,
    /// SVG, whose text is escaped already.
    charts: Vec<String>,
    condition_charts: Vec<String>,
}

impl<'a> ReportContent<'a> {
    /// For what was learned from `setup`.
    pub fn new(setup: &'a Setup, outcome: &'a Outcome) -> Self {
        let (report, core) = (&outcome.report, Core::new(&outcome.predistorter));
        let mut convergence =
            Chart::new("The error in each round of learning", "Round", "Error relative to the signal, dB");
        convergence.add(
            if report.predicted { "on the fitted model" } else { "observed" },
            Style::Marked,
            (1..).map(f64::from).zip(report.convergence_db.iter().copied()),
        );
        let sample_rate = setup.loaded.design.signal.sample_rate;
        let traces = &outcome.traces;
        let labels = [labelled("no DPD", traces.no_dpd_is_predicted), labelled("fixed", report.predicted)];
        let by_standard = traces
            .readings
            .as_ref()
            .zip(sample_rate)
            .map(|([no_dpd, fixed], rate)| standard_charts(&[(&labels[0], no_dpd), (&labels[1], fixed)], rate));
        let mut charts = by_standard.unwrap_or_else(|| vec![spectra(traces, report.predicted, sample_rate)]);
        let ccdf = ccdf_chart(&[
            (&labels[0], &traces.no_dpd.output),
            (&labels[1], &traces.fixed.output),
            ("signal", &traces.fixed.input),
        ]);
        charts.extend(transfer_curves(outcome).into_iter().chain([ccdf, convergence]).chain(size_chart(report)));
        charts.extend(report.output_power.iter().flat_map(power_charts).chain(burst_starts(report)));
        Self {
            report,
            rows: results::rows(outcome),
            conditions: condition_rows(report),
            condition_charts: condition_spectra(outcome, sample_rate).map(|chart| chart.svg()).collect(),
            estimate: core.predistorter.cost(),
            core,
            source: &setup.source,
            origin: setup.plant.provenance_of_rows(),
            check: None,
            charts: charts.iter().map(Chart::svg).collect(),
        }
    }

    /// As a page of its own.
    pub fn page(&self) -> Page {
        Page { title: format!("{}: predistorter report", self.core.name), content: self.to_string() }
    }

    /// A CSS class, and the sentence.
    fn verdict(&self) -> (&'static str, String) {
        match &self.check {
            Some(Check::Passed(sentence)) => ("passed", sentence.clone()),
            Some(Check::Failed(difference)) => ("failed", format!("FAILED: {difference}")),
            Some(Check::NotRun(sentence)) => ("not-run", sentence.clone()),
            None if self.report.refit.is_some() => {
                let design = self.core.design_id;
                (
                    "no-core",
                    format!("These coefficients are in state.bin, for the core whose DESIGN is {design:#010x}."),
                )
            }
            None => ("no-core", "No core was generated or verified in this run, which only learned.".to_owned()),
        }
    }
}

fn labelled(name: &str, predicted: bool) -> String {
    if predicted { format!("{name} (predicted)") } else { name.to_owned() }
}

fn spectra(traces: &Traces, predicted: bool, sample_rate: Option<f64>) -> Chart {
    let (mut chart, rate) = spectrum_chart("Output spectrum", sample_rate);
    let series = [
        (labelled("no DPD", traces.no_dpd_is_predicted), Style::Line, &traces.no_dpd),
        (labelled("float", predicted), Style::Line, &traces.float),
        (labelled("fixed", predicted), Style::Dashed, &traces.fixed),
    ];
    for (label, style, trace) in series {
        let spectrum = trace.spectrum(&traces.channel);
        chart.add_spectrum(label, style, &spectrum, &traces.channel, rate);
    }
    chart
}

fn condition_spectra(
    Outcome { report, traces, .. }: &Outcome,
    sample_rate: Option<f64>,
) -> impl Iterator<Item = Chart> {
    report.conditions.iter().zip(&traces.conditions).map(move |(condition, spectra)| {
        let (mut chart, rate) = spectrum_chart(&format!("Output spectrum: {}", condition.name), sample_rate);
        let series = [
            (labelled("no DPD", spectra.no_dpd_is_predicted), &spectra.no_dpd),
            (labelled(&format!("set {}", condition.set), report.predicted), &spectra.fixed),
        ];
        series.into_iter().for_each(|(label, of)| chart.add_spectrum(label, Style::Line, of, &traces.channel, rate));
        chart
    })
}

fn burst_starts(report: &Report) -> Option<Chart> {
    let mut chart = Chart::new("The first 512 samples of each burst", "Burst", "NMSE, dB");
    let of_each = |db: fn(&BurstStart) -> f64| (1..).map(f64::from).zip(report.bursts.iter().map(db));
    chart.add("no DPD", Style::Marked, of_each(|burst| burst.no_dpd_db));
    chart.add(labelled("fixed", report.predicted), Style::Marked, of_each(|burst| burst.fixed_db));
    (report.bursts.len() > 1).then_some(chart)
}

fn transfer_curves(Outcome { traces, report, predistorter, .. }: &Outcome) -> [Chart; 2] {
    let Traces { no_dpd, fixed, no_dpd_is_predicted, .. } = traces;
    let [mut am_am, mut am_pm] = transfer_charts(
        ", with the region edges",
        &[
            (&labelled("no DPD", *no_dpd_is_predicted), &no_dpd.input, &no_dpd.output),
            (&labelled("fixed", report.predicted), &fixed.input, &fixed.output),
        ],
    );
    let top = peak(&traces.no_dpd.input);
    let edges = predistorter.function().edges.iter().map(|edge| 2.0 * decibels(edge / top));
    am_am.edges = edges.filter(|db| (-GAIN_RANGE_DB..0.0).contains(db)).collect();
    am_pm.edges.clone_from(&am_am.edges);
    [am_am, am_pm]
}
