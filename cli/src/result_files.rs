//! The files that learning leaves in its folder.

use pwdpd_files::predistorter_json;
use pwdpd_lab::{Design, Outcome, OutputPower};
use pwdpd_model::settings::Family;

use crate::pages::{Page, power_charts, size_chart};

const PREDISTORTER: &str = "predistorter.json";
const REPORT: &str = "report.json";
pub(crate) const PAGE: &str = "report.html";
const SIZE_CHART: &str = "trade-off.svg";
const POWER_CHART: &str = "output-power.svg";

/// Those that learning by this design may write.
pub(crate) fn expected_names(design: &Design) -> Vec<&'static str> {
    let mut names = vec![PREDISTORTER, REPORT, PAGE];
    names.extend(matches!(design.basis.family, Family::Auto | Family::Search).then_some(SIZE_CHART));
    names.extend((design.output_power != OutputPower::default()).then_some(POWER_CHART));
    names
}

/// The name and the text of each. A chart that this outcome does not have has no text.
pub fn result_files(
    Outcome { predistorter, report, .. }: &Outcome,
    page: &Page,
) -> [(&'static str, Option<String>); 5] {
    let of_power = report.output_power.as_ref().and_then(|trade| power_charts(trade).into_iter().next());
    [
        (PREDISTORTER, Some(predistorter_json(predistorter))),
        (REPORT, Some(serde_json::to_string_pretty(report).expect("a report is plain data") + "\n")),
        (PAGE, Some(page.to_string())),
        (SIZE_CHART, size_chart(report).map(|chart| chart.svg())),
        (POWER_CHART, of_power.map(|chart| chart.svg())),
    ]
}
