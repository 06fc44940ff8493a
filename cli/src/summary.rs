//! What `learn` and `run` print.

use pwdpd_lab::Report;

use crate::say;

/// `origin` says where the figures come from.
pub fn print(report: &Report, origin: &str) {
    say!("Learned {} complex coefficients in {} region(s).", report.coefficients, report.regions);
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
    for note in &report.notes {
        say!("Note: {note}");
    }
}
