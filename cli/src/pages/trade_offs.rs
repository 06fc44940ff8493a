//! Charts of the choices that learning had: size against linearity, and output power against linearity.

use pwdpd_lab::{PowerTrade, Report, TradeOff};
use pwdpd_measure::plot::{Chart, Style};
use pwdpd_model::float::signal::decibels;

/// After a search: the designs that no cheaper one matches.
pub(crate) fn size_chart(report: &Report) -> Option<Chart> {
    let mut best = f64::MIN;
    let improves = |row: &&TradeOff| {
        let quality = row.aclr_db - row.in_band_error_db;
        best = best.max(quality);
        quality == best
    };
    let front: Vec<&TradeOff> = report.trade_off.iter().filter(improves).collect();
    let mut chart =
        Chart::new("Designs found (predicted); the line marks the chosen one", "Multipliers per lane", "dB");
    chart.add("ACLR", Style::Marked, front.iter().map(|row| (row.multipliers as f64, row.aclr_db)));
    chart.add(
        "in-band error, negated",
        Style::Marked,
        front.iter().map(|row| (row.multipliers as f64, -row.in_band_error_db)),
    );
    chart.edges.push(report.trade_off.iter().find(|row| row.chosen)?.multipliers as f64);
    Some(chart)
}

/// The choice of threshold, if there was one, and that of the gain.
pub(crate) fn power_charts(trade: &PowerTrade) -> Vec<Chart> {
    const POWER: &str = "Output power against no DPD, dB";
    let mut by_papr = Chart::new("The most output power within the limits (predicted)", "PAPR target, dB", POWER);
    let points = trade.by_papr.iter().filter_map(|at| Some((at.target_papr_db?, at.output_power_db)));
    by_papr.add("at the best gain", Style::Marked, points);
    by_papr.edges.extend(trade.chosen.target_papr_db);

    let mut by_gain = Chart::new("What more gain costs (predicted)", POWER, "dB");
    by_gain.add("ACLR", Style::Marked, trade.by_gain.iter().map(|at| (at.output_power_db, at.aclr_db)));
    let evm = trade.by_gain.iter().map(|at| (at.output_power_db, -2.0 * decibels(at.evm_percent / 100.0)));
    by_gain.add("in-band error, negated", Style::Marked, evm);
    by_gain.edges.push(trade.chosen.output_power_db);
    (!trade.by_papr.is_empty()).then_some(by_papr).into_iter().chain([by_gain]).collect()
}
