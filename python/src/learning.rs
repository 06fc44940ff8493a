//! From samples to a predistorter.

use std::path::PathBuf;

use numpy::{PyArray1, PyArrayMethods, PyReadonlyArray1};
use pwdpd_amplifiers::Journal;
use pwdpd_cli::{CapturePair, Failure, Loaded, Plant, ReportContent, Setup, inspection_page, result_files};
use pwdpd_files::{InputFiles, Request, Role};
use pwdpd_model::{Amplifier, Sample};
use pyo3::prelude::*;

use crate::errors::{failed, refusal, warn};
use crate::predistorter::PyPredistorter;
use crate::saving::{check_transmissions, remember};
use crate::worker::{interruptibly, with_amplifier};

type SampleArray<'py> = PyReadonlyArray1<'py, Sample>;
/// The name and the text of each.
type TextFiles = Vec<(String, String)>;

/// A [`Setup`] that can go to another thread.
struct SetupParts {
    loaded: Loaded,
    signal: Vec<Sample>,
    pairs: Vec<CapturePair>,
}

impl SetupParts {
    fn new(signal: &SampleArray, captures: &[(SampleArray, SampleArray)], settings: &[String]) -> PyResult<Self> {
        let pair = |(tx, rx): &(SampleArray, SampleArray)| {
            Ok(CapturePair { tx: (!tx.is(signal.as_any())).then(|| tx.to_vec()).transpose()?, rx: rx.to_vec()? })
        };
        let (pairs, mut loaded) = (captures.iter().map(pair).collect::<PyResult<Vec<_>>>()?, load(settings)?);
        // A signal of its own is served as it is, as with `--signal`.
        loaded.design.signal.served = pairs.first().filter(|first| first.tx.is_some()).map(|_| "signal".into());
        Ok(Self { loaded, signal: signal.to_vec()?, pairs })
    }

    fn into_setup(self, live: Option<Box<dyn Amplifier>>) -> Setup {
        let Self { loaded, signal, pairs } = self;
        let plant = match live {
            Some(amplifier) => Plant::Live(amplifier),
            None if pairs.is_empty() => Plant::Simulated(Box::new(loaded.design.amplifier.build(&signal))),
            None => Plant::Captures(pairs),
        };
        let source = "your samples".to_owned();
        Setup {
            loaded,
            signal,
            is_built_in_signal: false,
            plant,
            source,
            warnings: Vec::new(),
            signal_needs_format: false,
        }
    }
}

fn load(settings: &[String]) -> PyResult<Loaded> {
    let loaded = Loaded::new(None, settings).map_err(failed)?;
    loaded.validate().map_err(failed)?;
    let signal = &loaded.design.signal;
    if signal.tx.is_some() || signal.rx.is_some() || signal.served.is_some() {
        return Err(refusal("signal.tx, signal.rx and signal.served name files; pass arrays, from pwdpd.read()"));
    }
    Ok(loaded)
}

#[pyfunction]
pub(crate) fn read<'py>(
    py: Python<'py>,
    name: PathBuf,
    is_output: Option<bool>,
    format: Option<&str>,
) -> PyResult<Bound<'py, PyArray1<Sample>>> {
    let role = is_output.map_or(Role::Any, |is_output| if is_output { Role::Output } else { Role::Input });
    let format = format.map(str::parse).transpose().map_err(refusal)?;
    let path = name.clone();
    let (samples, account, files) = interruptibly(py, move || {
        let mut files = InputFiles::new();
        let mut source = files.guard(|| Request::capture(role).with_format(format).open(&path))?;
        source.read_all().map(|samples| (samples, source.account, files))
    })?
    .map_err(refusal)?;
    remember(&files);
    if let Some(format) = format.filter(|_| !account.depends_on_format) {
        return Err(refusal(format!(
            "{}: the format {format} does not apply to this file; leave it out",
            name.display()
        )));
    }
    let said =
        format!("{} samples from {}, {}. {}", samples.len(), name.display(), account.taken, account.notes.join(" "));
    py.import("logging")?.call_method1("getLogger", ("pwdpd",))?.call_method1("info", (said.trim_end(),))?;
    warn(py, account.warnings.iter().map(|warning| format!("{}: {warning}", name.display())))?;
    Ok(PyArray1::from_vec(py, samples))
}

#[pyfunction]
pub(crate) fn probe<'py>(
    py: Python<'py>,
    signal: SampleArray,
    settings: Vec<String>,
) -> PyResult<Bound<'py, PyArray1<Sample>>> {
    let (settings, signal) = (load(&settings)?.design.signal, signal.to_vec()?);
    let probe = interruptibly(py, move || pwdpd_lab::probe(&settings, &signal))?.map_err(refusal)?;
    Ok(PyArray1::from_vec(py, probe))
}

/// The findings as JSON, the page, and the part of it that a notebook shows.
#[pyfunction]
pub(crate) fn inspect(
    py: Python,
    signal: SampleArray,
    capture: (SampleArray, SampleArray),
    settings: Vec<String>,
) -> PyResult<(String, String, String)> {
    let parts = SetupParts::new(&signal, &[capture], &settings)?;
    let (notes, (page, found)) = interruptibly(py, move || {
        let mut setup = parts.into_setup(None);
        (setup.unused_by_inspection(), inspection_page(&mut setup))
    })?;
    warn(py, notes)?;
    Ok((serde_json::json!(found.map_err(failed)?[0]).to_string(), page.to_string(), page.content))
}

/// The predistorter, the files that `pwdpd learn` would write, and what a notebook shows.
#[pyfunction]
pub(crate) fn learn(
    py: Python,
    signal: SampleArray,
    captures: Vec<(SampleArray, SampleArray)>,
    function: Option<Bound<PyAny>>,
    settings: Vec<String>,
    transmissions: Option<PathBuf>,
) -> PyResult<(PyPredistorter, TextFiles, String)> {
    let (parts, is_live) = (SetupParts::new(&signal, &captures, &settings)?, function.is_some());
    drop((signal, captures));
    if !is_live && parts.pairs.is_empty() && parts.loaded.design.amplifier.model.is_none() {
        let remedy = "give rx, or a function as amplifier, or simulate one with the setting amplifier.model";
        return Err(refusal(format!("the amplifier's output is missing; {remedy}")));
    }
    transmissions.iter().try_for_each(|folder| check_transmissions(py, folder, &parts.signal))?;
    let journal = transmissions.clone();
    let learned = with_amplifier(py, function.as_ref(), move |amplifier, switch| {
        let mut setup = parts.into_setup(is_live.then(|| Box::new(amplifier) as _));
        let method = setup.method();
        let notes = method.notes.clone();
        let outcome = setup.learn(method, |job| match &journal {
            Some(folder) => job.stopped_by(switch).keeping_transmissions_in(folder),
            None => job.stopped_by(switch),
        })?;
        let page = ReportContent::new(&setup, &outcome).page();
        let files = result_files(&outcome, &page).into_iter().filter_map(|(name, text)| Some((name.to_owned(), text?)));
        Ok::<_, Failure>(((outcome.predistorter.into(), files.collect(), page.content), notes))
    });
    let (learned, notes) = learned?.map_err(failed)?;
    transmissions.iter().try_for_each(|folder| Journal::finish(folder)).map_err(refusal)?;
    warn(py, notes)?;
    Ok(learned)
}
