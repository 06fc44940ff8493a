//! Pages with plots. Each is one HTML file that needs no other.

mod inspection;
mod report;
mod trade_offs;

use askama::Template;
pub use inspection::inspection_page;
use pwdpd_measure::TransferCurve;
use pwdpd_measure::plot::{Chart, Style};
use pwdpd_model::Sample;
pub(crate) use report::Check;
pub use report::ReportContent;
pub(crate) use trade_offs::{power_charts, size_chart};

const CURVE_POINTS: usize = 1200;

/// It displays as a whole HTML document.
#[derive(Template)]
#[template(path = "pages/frame.html")]
pub struct Page {
    title: String,
    /// What a notebook shows.
    pub content: String,
}

/// With no series yet. Frequencies must be multiplied by the number beside it.
fn spectrum_chart(title: &str, sample_rate: Option<f64>) -> (Chart, f64) {
    let axis = if sample_rate.is_some() { "Frequency, MHz" } else { "Frequency ÷ sample rate" };
    (Chart::new(title, axis, "Power density, dB"), sample_rate.map_or(1.0, |rate| rate / 1e6))
}

/// AM/AM and AM/PM of each labelled input and output.
fn transfer_charts(remark: &str, series: &[(&str, &[Sample], &[Sample])]) -> [Chart; 2] {
    let across = "Input magnitude (peak = 1)";
    let mut am_am = Chart::new(format!("AM/AM{remark}"), across, "Output magnitude ÷ mean gain");
    let mut am_pm = Chart::new(format!("AM/PM{remark}"), across, "Phase shift, degrees");
    for &(label, input, output) in series {
        let curve = TransferCurve::new(input, output, CURVE_POINTS);
        am_am.add(label, Style::Dots, curve.am_am);
        am_pm.add(label, Style::Dots, curve.am_pm);
    }
    [am_am, am_pm]
}
