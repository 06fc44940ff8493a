//! The files that learning leaves in its folder.

use pwdpd_files::predistorter_json;
use pwdpd_lab::Outcome;

use crate::pages::{Page, power_charts, size_chart};

/// The name and the text of each. A chart that this outcome does not have has no text.
pub fn result_files(
    Outcome { predistorter, report, .. }: &Outcome,
    page: &Page,
) -> [(&'static str, Option<String>); 5] {
    let of_power = report.output_power.as_ref().and_then(|trade| power_charts(trade).into_iter().next());
    [
        ("predistorter.json", Some(predistorter_json(predistorter))),
        ("report.json", Some(serde_json::to_string_pretty(report).expect("a report is plain data") + "\n")),
        ("report.html", Some(page.to_string())),
        ("trade-off.svg", size_chart(report).map(|chart| chart.svg())),
        ("output-power.svg", of_power.map(|chart| chart.svg())),
    ]
}
