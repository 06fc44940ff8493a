//! Algorithm 2 at several thresholds.

use pwdpd_model::Error;

use super::testbed::{Testbed, Variant};
use super::{OnStep, Study};
use pwdpd_measure::plot::{Chart, Style};

pub(crate) fn run(progress: OnStep) -> Result<Study, Error> {
    let testbed = Testbed::at(43.3);
    let mut study = Study::default();
    let mut chart =
        Chart::new("Pruning at 43.3 dBm EIRP (simulated)", "Coefficients kept", "ACLR by total radiated power, dB");
    chart.limit = Some(("FR2 limit", testbed.limits.aclr_db));
    for variant in [Variant::Piecewise, Variant::BitTrue] {
        let mut points = Vec::new();
        for threshold_db in [Some(-30.0), Some(-40.0), Some(-50.0), Some(-60.0), Some(-70.0), Some(-80.0), None] {
            let setting = threshold_db.map_or("no pruning".to_owned(), |db| format!("{db} dB"));
            progress(&format!("{}, {setting}", variant.label()));
            let mut design = testbed.design()?;
            design.learning.prune_db = threshold_db;
            let outcome = variant.learn(&design, &testbed.training, &mut testbed.observed())?;
            let (kept, measured) =
                (outcome.report.coefficients, testbed.measure(&variant.predistort(&outcome, &testbed.test.samples)));
            points.push((kept as f64, measured.trp_aclr_db));
            let paper = match threshold_db {
                Some(-40.0) => "96 kept, similar linearity",
                Some(-60.0) => "",
                None => "348",
                _ => continue,
            };
            study.found(format!("{}, {setting}", variant.label()), format!("{kept} kept; {measured}"), paper);
        }
        chart.add(variant.label(), Style::Marked, points);
    }
    study.charts.push(chart);
    Ok(study)
}
