//! What `learn` and `run` print.

use pwdpd_lab::{Report, TradeOff};

use crate::say;

/// `origin` says where the figures come from.
pub(crate) fn print(report: &Report, origin: &str) {
    print_trade_off(&report.trade_off);
    let Report { coefficients, regions, multipliers, .. } = report;
    say!("Learned {coefficients} complex coefficients in {regions} region(s); {multipliers} multipliers a sample.");
    say!("On {} held-out samples, {origin}:", report.held_out_samples);
    say!("  {:<20}{:>9}{:>9}{:>12}{:>10}", "", "ACLR dB", "NMSE dB", "in-band dB", "power dB");
    let rows = [
        ("no DPD", report.no_dpd),
        ("no DPD, backed off", report.backed_off),
        ("float", report.float),
        ("fixed", report.fixed),
    ];
    for (name, row) in rows {
        let (aclr, nmse, in_band, power) = (row.aclr_db, row.nmse_db, row.in_band_error_db, row.output_power_db);
        say!("  {name:<20}{aclr:>9.2}{nmse:>9.2}{in_band:>12.2}{power:>10.2}");
    }
    if let Some(nmse) = report.model_nmse_db {
        say!("The fitted model's held-out NMSE is {nmse:.1} dB. The real amplifier usually does worse than predicted.");
    }
}

pub(crate) fn print_notes(notes: &[String]) {
    for note in notes {
        say!("Note: {note}");
    }
}

/// Each design that costs clearly more than the one before it, and the chosen one.
fn print_trade_off(designs: &[TradeOff]) {
    if designs.is_empty() {
        return;
    }
    say!("Designs found, with predicted figures. Pick another with --set basis.max_coefficients=N:");
    say!("  {:>12}{:>13}{:>9}{:>12}", "coefficients", "multipliers", "ACLR dB", "in-band dB");
    let mut last_shown = 0;
    for TradeOff { coefficients, multipliers, aclr_db, in_band_error_db, chosen, .. } in designs {
        if *chosen || 3 * multipliers >= 4 * last_shown {
            let mark = if *chosen { "  <- chosen" } else { "" };
            say!("  {coefficients:>12}{multipliers:>13}{aclr_db:>9.1}{in_band_error_db:>12.1}{mark}");
            last_shown = *multipliers;
        }
    }
}
