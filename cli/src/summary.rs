//! What `learn` and `run` print.

use std::path::Path;

use pwdpd_lab::{Outcome, Report, Signal, TradeOff};

use crate::arguments::{BandFlags, Learn};
use crate::condition_table::{ConditionRow, condition_rows, worst_condition};
use crate::job_setup::Setup;
use crate::{results, say, verdict_table};

/// The first `said` notes have been printed, and so have the warnings of the `setup`.
pub(crate) fn print(outcome: &Outcome, setup: &Setup, said: usize) {
    let (report, origin) = (&outcome.report, setup.plant.provenance_of_rows());
    if report.expected_aclr_db.is_some() {
        print_trade_off(&report.trade_off);
    }
    let Report { coefficients, regions, multipliers, block_rams, .. } = report;
    let rams = if *block_rams > 0 { format!(" and {block_rams} block RAMs") } else { String::new() };
    say!(
        "Learned {coefficients} complex coefficients in {regions} region(s); {multipliers} multipliers{rams} per lane."
    );
    print_conditions(&condition_rows(report));
    let condition = worst_condition(report).map_or(String::new(), |name| format!(" of the worst condition, {name}"));
    say!("On {} held-out samples{condition}, {origin}:", report.held_out_samples);
    say!("  {:<30}{:>9}{:>9}{:>12}{:>10}", "", "ACLR dB", "NMSE dB", "in-band dB", "power dB");
    for results::ResultRow { name, cells: [aclr, nmse, in_band, power] } in results::rows(outcome) {
        say!("  {name:<30}{aclr:>9}{nmse:>9}{in_band:>12}{power:>10}");
    }
    results::details(report).iter().for_each(|sentence| say!("{sentence}"));
    report.standard.iter().for_each(verdict_table::print);
    print_notes(&results::other_notes(report, said));
    report
        .warnings
        .iter()
        .filter(|warning| !setup.warnings.contains(warning))
        .for_each(|warning| say!("Warning: {warning}"));
    say!("{}.", results::headline(report));
    report.standard.iter().for_each(|compliance| say!("{}", verdict_table::conclusion(compliance)));
}

fn print_conditions(rows: &[ConditionRow]) {
    let Some(width) = rows.iter().map(|row| row.name.chars().count().max(9)).max() else { return };
    say!("In each condition, with its own set; report.html has every set on every condition:");
    say!(
        "  {:<width$}{:>5}{:>11}{:>9}{:>12}{:>10}",
        "condition",
        "set",
        "no DPD dB",
        "ACLR dB",
        "in-band dB",
        "power dB"
    );
    for ConditionRow { name, set, cells: [no_dpd, aclr, in_band, power], .. } in rows {
        say!("  {name:<width$}{set:>5}{no_dpd:>11}{aclr:>9}{in_band:>12}{power:>10}");
    }
}

/// A path as a shell takes it.
pub(crate) fn quoted(path: &Path) -> String {
    shell_words::quote(&path.to_string_lossy()).into_owned()
}

/// After a plain capture: the commands that would get more from the same bench. `format` is the signal's flag.
pub(crate) fn advise_probe(report: &Report, Learn { inputs, out, .. }: &Learn, settings: &Signal, format: &str) {
    let Some(advice) = results::probe_advice(report) else { return };
    if report.refit.is_some() || !report.conditions.is_empty() {
        return say!("{advice} `pwdpd probe` writes one.");
    }
    let Some(signal) = settings.served.as_ref().or(settings.tx.as_ref()) else { return };
    // The signal is then another capture's input.
    if settings.served.is_none() && report.weaker_traffic.iter().any(|weaker| weaker.capture == 1) {
        return say!("{advice} Make it from the strongest traffic, with `pwdpd probe`.");
    }
    let (signal, band) = (quoted(signal), inputs.band.flags() + format);
    let design =
        inputs.design.iter().filter(|path| !path.is_dir()).map(|path| format!(" {}", quoted(path))).collect::<String>();
    let keys =
        inputs.settings.iter().map(|setting| format!(" --set {}", quoted(Path::new(setting)))).collect::<String>();
    say!("{advice} Write one, play it into a load, save the output as probe-output.csv, and learn again:");
    // `probe` takes no design, so it gets the whole band as flags.
    let Signal { sample_rate, bandwidth, carriers, .. } = *settings;
    say!(
        "  pwdpd probe {signal} probe.csv{}{format}",
        BandFlags { sample_rate, bandwidth, carriers, standard: inputs.band.standard }.flags()
    );
    say!(
        "  pwdpd run{design} --signal {signal} --tx probe.csv --rx probe-output.csv{band}{keys} --out {}",
        quoted(out)
    );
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
    say!("Some of the {} designs found, with predicted figures; report.html has all:", designs.len());
    say!("  {:>12}{:>13}{:>12}{:>9}{:>12}", "coefficients", "multipliers", "block RAMs", "ACLR dB", "in-band dB");
    let mut last_shown = 0;
    for TradeOff { coefficients, multipliers, block_rams, aclr_db, in_band_error_db, chosen, .. } in designs {
        if *chosen || 3 * multipliers >= 4 * last_shown {
            let mark = if *chosen { "  <- chosen" } else { "" };
            say!("  {coefficients:>12}{multipliers:>13}{block_rams:>12}{aclr_db:>9.1}{in_band_error_db:>12.1}{mark}");
            last_shown = *multipliers;
        }
    }
    say!("{}", results::ABOUT_DESIGNS);
}
