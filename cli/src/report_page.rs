//! `report.html`: one page that needs no other file.

use askama::Template;
use pwdpd_codegen::estimate::Estimate;
use pwdpd_codegen::view::Core;
use pwdpd_lab::{BurstStart, Outcome, PowerTrade, Report, Trace, Traces};
use pwdpd_measure::TransferCurve;
use pwdpd_measure::plot::{Chart, Style};
use pwdpd_model::float::signal::peak;

use crate::results::{self, ResultRow};

const CURVE_POINTS: usize = 1200;

/// What became of the verification, as a sentence.
pub(crate) enum Check {
    Passed(String),
    Failed(String),
    NotRun(String),
}

#[derive(Template)]
#[template(path = "report.html")]
pub(crate) struct ReportPage<'a> {
    report: &'a Report,
    rows: Vec<ResultRow>,
    core: Core<'a>,
    estimate: Estimate,
    source: &'a str,
    origin: &'a str,
    check: &'a Check,
    /// SVG. It holds no text of the user's, so it goes in as it is.
    charts: Vec<String>,
}

impl<'a> ReportPage<'a> {
    pub(crate) fn new(
        outcome: &'a Outcome,
        source: &'a str,
        origin: &'a str,
        sample_rate: Option<f64>,
        check: &'a Check,
    ) -> Self {
        let (report, core) = (&outcome.report, Core::new(&outcome.predistorter));
        let mut convergence = Chart::new("Convergence", "Block", "Error against the signal, dB");
        convergence.add(
            if report.predicted { "on the fitted model" } else { "observed" },
            Style::Marked,
            (1..).map(f64::from).zip(report.convergence_db.iter().copied()),
        );
        let mut charts = vec![spectra(&outcome.traces, report.predicted, sample_rate)];
        charts.extend(transfer_curves(outcome).into_iter().chain([convergence]).chain(report.trade_off_chart()));
        charts.extend(report.output_power.iter().flat_map(PowerTrade::charts).chain(burst_starts(report)));
        Self {
            report,
            rows: results::rows(outcome),
            estimate: Estimate::new(&core),
            core,
            source,
            origin,
            check,
            charts: charts.iter().map(Chart::svg).collect(),
        }
    }

    /// A CSS class, and the sentence.
    fn verdict(&self) -> (&'static str, String) {
        match self.check {
            Check::Passed(sentence) => ("passed", sentence.clone()),
            Check::Failed(difference) => ("failed", format!("FAILED: {difference}")),
            Check::NotRun(sentence) => ("not-run", sentence.clone()),
        }
    }
}

fn labelled(name: &str, predicted: bool) -> String {
    if predicted { format!("{name} (predicted)") } else { name.to_owned() }
}

fn spectra(traces: &Traces, predicted: bool, sample_rate: Option<f64>) -> Chart {
    let axis = if sample_rate.is_some() { "Frequency, MHz" } else { "Frequency over the sample rate" };
    let mut chart = Chart::new("Output spectrum", axis, "Power density, dB");
    let series = [
        (labelled("no DPD", traces.no_dpd_is_predicted), Style::Line, &traces.no_dpd),
        (labelled("float", predicted), Style::Line, &traces.float),
        (labelled("fixed", predicted), Style::Dashed, &traces.fixed),
    ];
    for (label, style, trace) in series {
        let spectrum = trace.spectrum(&traces.channel);
        chart.add_spectrum(label, style, &spectrum, &traces.channel, sample_rate.map_or(1.0, |rate| rate / 1e6));
    }
    chart
}

fn burst_starts(report: &Report) -> Option<Chart> {
    let mut chart = Chart::new("The first 512 samples of each burst", "Burst", "NMSE, dB");
    let of_each = |db: fn(&BurstStart) -> f64| (1..).map(f64::from).zip(report.bursts.iter().map(db));
    chart.add("no DPD", Style::Marked, of_each(|burst| burst.no_dpd_db));
    chart.add(labelled("fixed", report.predicted), Style::Marked, of_each(|burst| burst.fixed_db));
    (report.bursts.len() > 1).then_some(chart)
}

fn transfer_curves(Outcome { traces, report, predistorter, .. }: &Outcome) -> [Chart; 2] {
    let mut am_am = Chart::new(
        "AM/AM, with the region edges",
        "Input magnitude over its peak",
        "Output magnitude over the mean gain",
    );
    let mut am_pm = Chart::new("AM/PM, with the region edges", "Input magnitude over its peak", "Phase shift, degrees");
    for (label, Trace { input, output, .. }) in [
        (labelled("no DPD", traces.no_dpd_is_predicted), &traces.no_dpd),
        (labelled("fixed", report.predicted), &traces.fixed),
    ] {
        let curve = TransferCurve::new(input, output, CURVE_POINTS);
        am_am.add(&label, Style::Dots, curve.am_am);
        am_pm.add(&label, Style::Dots, curve.am_pm);
    }
    let top = peak(&traces.no_dpd.input);
    let edges = predistorter.function().edges.iter().map(|edge| edge / top);
    am_am.edges = edges.filter(|&edge| edge < 1.0).collect();
    am_pm.edges.clone_from(&am_am.edges);
    [am_am, am_pm]
}
