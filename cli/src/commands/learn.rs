//! `pwdpd learn` and `pwdpd run`.

use std::path::Path;

use pwdpd_amplifiers::Journal;
use pwdpd_codegen::folder::{Update, check_vacant};
use pwdpd_files::{Changes, FileError, write_text};
use pwdpd_lab::Outcome;
use pwdpd_verification::vectors::core_files;

use super::core::{report_written, simulate};
use crate::arguments::{Learn, Run};
use crate::failure::Failure;
use crate::job_setup::{Plant, Setup};
use crate::pages::{Check, Page, ReportContent};
use crate::progress::Progress;
use crate::result_files::result_files;
use crate::{say, summary};

/// Where a live run keeps its transmissions, in the folder for the results.
const TRANSMISSIONS: &str = "transmissions";

pub(crate) fn learn(arguments: &Learn) -> Result<(), Failure> {
    let (setup, outcome) = find_predistorter(arguments)?;
    save(Changes::default(), &setup, &outcome, &ReportContent::new(&setup, &outcome).page(), &arguments.out)?;
    say!("Wrote {}, which has the plots.", arguments.out.join("report.html").display());
    note_leftovers(&arguments.out, &["hdl"]);
    Ok(())
}

pub(crate) fn run(Run { learn, simulator }: &Run) -> Result<(), Failure> {
    let (folder, page) = (learn.out.join("hdl"), learn.out.join("report.html"));
    // Learning may take a bench for a long time, so what is known to be in the way is refused first.
    check_vacant(&folder)?;
    let (setup, outcome) = find_predistorter(learn)?;
    let unverified = |reason: &str| {
        Check::NotRun(format!("The core is UNVERIFIED: {reason}. Then run `pwdpd verify {}`.", folder.display()))
    };

    // The old page must not vouch for the new core, so it goes in the same step.
    let mut changes = Changes::default();
    let update = Progress::during("generating", || Update::prepare(core_files(&outcome.predistorter), &folder))?;
    let backups = update.add_to(&mut changes)?;
    let mut report = ReportContent::new(&setup, &outcome);
    report.check = Some(unverified("its simulation has not finished. Wait for it, or stop it"));
    save(changes, &setup, &outcome, &report.page(), &learn.out)?;
    report_written(&outcome.predistorter, &backups, &folder)?;

    let verdict = simulator.resolve().map_err(Failure::from).and_then(|simulator| simulate(&folder, simulator));
    let check = match verdict {
        Ok(sentence) => Check::Passed(sentence),
        Err(Failure::Check(difference)) => Check::Failed(difference),
        Err(Failure::Input(reason)) => unverified(&reason),
    };
    report.check = Some(check.clone());
    write_text(&page, &report.page().to_string())?;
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
    let method = setup.method();
    say!("Method: {method}.");
    summary::print_notes(&method.notes);
    let said = method.notes.len();
    let (progress, kept) = (Progress::new("learning"), arguments.out.join(TRANSMISSIONS));
    let is_live = matches!(setup.plant, Plant::Live(_));
    let result = setup.learn(method, |job| {
        let job = job.on_block(move |error_db| progress.step(&format!("error {error_db:.1} dB")));
        if is_live { job.keeping_transmissions_in(&kept) } else { job }
    });
    if result.is_err() && is_live && Journal::can_resume(&kept) {
        say!("The transmissions so far are in {}. The same command goes on from there.", kept.display());
    }
    let mut outcome = result?;
    summary::print(&outcome, setup.plant.provenance(), said);
    let format = if setup.signal_needs_format { arguments.inputs.raw.flag() } else { String::new() };
    summary::advise_probe(&outcome.report, arguments, &setup.loaded.design.signal, &format);
    outcome.report.notes.extend_from_slice(&setup.warnings);
    outcome.report.warnings.extend_from_slice(&setup.warnings);
    Ok((setup, outcome))
}

/// Makes the other `changes` in the same step.
fn save(mut changes: Changes, setup: &Setup, outcome: &Outcome, page: &Page, folder: &Path) -> Result<(), Failure> {
    let mut absent = Vec::new();
    for (name, text) in result_files(outcome, page) {
        match text {
            Some(text) => changes.write(&folder.join(name), &text)?,
            None => absent.push(name),
        }
    }
    changes.commit()?;
    note_leftovers(folder, &absent);
    match setup.plant {
        Plant::Live(_) => Journal::finish(&folder.join(TRANSMISSIONS))?,
        _ => note_leftovers(folder, &[TRANSMISSIONS]),
    }
    say!("Wrote {} and {}.", folder.join("predistorter.json").display(), folder.join("report.json").display());
    Ok(())
}

fn note_leftovers(folder: &Path, names: &[&str]) {
    for path in names.iter().map(|name| folder.join(name)).filter(|path| path.exists()) {
        say!("Note: {} is from an earlier predistorter, and was left as it is.", path.display());
    }
}
