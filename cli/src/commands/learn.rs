//! `pwdpd learn` and `pwdpd run`.

use std::path::Path;

use pwdpd_amplifiers::Journal;
use pwdpd_codegen::folder::{Update, check_vacant};
use pwdpd_files::{Changes, FileError, predistorter_json, write_text};
use pwdpd_lab::method::Method;
use pwdpd_lab::{Job, Outcome};
use pwdpd_verification::vectors::core_files;

use super::core::{report_written, simulate};
use super::inputs::{Plant, Setup};
use crate::arguments::{Learn, Run};
use crate::failure::Failure;
use crate::progress::Progress;
use crate::report_page::{Check, ReportPage};
use crate::{say, summary};

/// Where a live run keeps its transmissions, in the folder for the results.
const TRANSMISSIONS: &str = "transmissions";

pub(crate) fn learn(arguments: &Learn) -> Result<(), Failure> {
    let (setup, outcome) = find_predistorter(arguments)?;
    save(Changes::default(), &setup, &outcome, &arguments.out)?;
    note_leftovers(&arguments.out, &["hdl", "report.html"]);
    Ok(())
}

pub(crate) fn run(Run { learn, simulator }: &Run) -> Result<(), Failure> {
    let (folder, page) = (learn.out.join("hdl"), learn.out.join("report.html"));
    // Learning may take a bench for a long time, so what is known to be in the way is refused first.
    check_vacant(&folder)?;
    let (setup, outcome) = find_predistorter(learn)?;
    let rate = setup.loaded.design.signal.sample_rate;
    let page_with =
        |check: &Check| ReportPage::new(&outcome, &setup.source, setup.plant.provenance(), rate, check).to_string();
    let unverified = |reason: &str| {
        Check::NotRun(format!("The core is UNVERIFIED: {reason}. Then run `pwdpd verify {}`.", folder.display()))
    };

    // The old page must not vouch for the new core, so it goes in the same step.
    let mut changes = Changes::default();
    let update = Progress::during("generating", || Update::prepare(core_files(&outcome.predistorter), &folder))?;
    let backups = update.add_to(&mut changes)?;
    changes.write(&page, &page_with(&unverified("its simulation has not finished. Wait for it, or stop it")))?;
    save(changes, &setup, &outcome, &learn.out)?;
    report_written(&backups, &folder)?;

    let verdict = simulator.resolve().map_err(Failure::from).and_then(|simulator| simulate(&folder, simulator));
    let check = match verdict {
        Ok(sentence) => Check::Passed(sentence),
        Err(Failure::Check(difference)) => Check::Failed(difference),
        Err(Failure::Input(reason)) => unverified(&reason),
    };
    write_text(&page, &page_with(&check))?;
    say!("Wrote {}.", page.display());
    match check {
        Check::Passed(sentence) | Check::NotRun(sentence) => say!("{sentence}"),
        Check::Failed(difference) => return Err(Failure::Check(difference)),
    }
    Ok(())
}

fn find_predistorter(arguments: &Learn) -> Result<(Setup, Outcome), Failure> {
    if arguments.out.ancestors().find(|path| path.exists()).is_some_and(|path| !path.is_dir()) {
        return Err(FileError::new(&arguments.out, "a file is in the way; give --out a folder").into());
    }
    let mut setup = arguments.inputs.open(false)?;
    let method = Method::resolve(&setup.loaded.design, &setup.loaded.set_keys(), setup.origin());
    say!("Method: {method}.");
    summary::print_notes(&method.notes);
    let said = method.notes.len();
    let progress = Progress::new("learning");
    let job = Job::new(&setup.loaded.design)
        .with_method(method)
        .on_block(|error_db| progress.step(&format!("error {error_db:.1} dB")));
    let kept = arguments.out.join(TRANSMISSIONS);
    let result = match &mut setup.plant {
        Plant::Captures(pairs) => {
            job.from_captures(&setup.signal, &pairs.iter().map(|pair| pair.samples(&setup.signal)).collect::<Vec<_>>())
        }
        Plant::Command(amplifier) => job.keeping_transmissions_in(&kept).from_amplifier(&setup.signal, amplifier),
        Plant::Simulated(amplifier) => job.on_a_simulation().from_amplifier(&setup.signal, amplifier.as_mut()),
    };
    drop(progress);
    if result.is_err() && matches!(setup.plant, Plant::Command(_)) && Journal::can_resume(&kept) {
        say!("The transmissions so far are in {}. The same command goes on from there.", kept.display());
    }
    let mut outcome = result.map_err(|error| setup.explain(error))?;
    summary::print(&outcome, setup.plant.provenance(), said);
    let format = if setup.signal_needs_format { arguments.inputs.raw.flag() } else { String::new() };
    summary::advise_probe(&outcome.report, arguments, &setup.loaded.design.signal, &format);
    outcome.report.notes.extend_from_slice(&setup.warnings);
    outcome.report.warnings.extend_from_slice(&setup.warnings);
    Ok((setup, outcome))
}

/// Makes the other `changes` in the same step.
fn save(mut changes: Changes, setup: &Setup, outcome: &Outcome, folder: &Path) -> Result<(), Failure> {
    let (model, report) = (folder.join("predistorter.json"), folder.join("report.json"));
    changes.write(&model, &predistorter_json(&outcome.predistorter))?;
    changes.write(&report, &(serde_json::to_string_pretty(&outcome.report).expect("a report is plain data") + "\n"))?;
    let of_power = outcome.report.output_power.as_ref().and_then(|trade| trade.charts().into_iter().next());
    let charts = [("trade-off.svg", outcome.report.trade_off_chart()), ("output-power.svg", of_power)];
    for (name, chart) in &charts {
        chart.iter().try_for_each(|chart| changes.write(&folder.join(name), &chart.svg()))?;
    }
    changes.commit()?;
    note_leftovers(
        folder,
        &charts.iter().filter(|(_, chart)| chart.is_none()).map(|(name, _)| *name).collect::<Vec<_>>(),
    );
    match setup.plant {
        Plant::Command(_) => Journal::finish(&folder.join(TRANSMISSIONS))?,
        _ => note_leftovers(folder, &[TRANSMISSIONS]),
    }
    say!("Wrote {} and {}.", model.display(), report.display());
    Ok(())
}

fn note_leftovers(folder: &Path, names: &[&str]) {
    for path in names.iter().map(|name| folder.join(name)).filter(|path| path.exists()) {
        say!("Note: {} is from an earlier predistorter, and was left as it is.", path.display());
    }
}
