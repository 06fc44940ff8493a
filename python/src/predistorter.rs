//! A learned predistorter: applying it, and generating and verifying its core.

use std::path::PathBuf;
use std::sync::Arc;

use numpy::{PyArray1, PyArrayMethods, PyReadonlyArray1};
use pwdpd_cli::{
    Purpose, SimulatorName, backup_note, level_warning, part_warning, rate_warning, verified, with_settings,
};
use pwdpd_codegen::folder::{Folder, Update};
use pwdpd_files::state::{import_state, state_bytes};
use pwdpd_files::{InputFiles, predistorter_json, read_predistorter};
use pwdpd_model::float::signal::peak;
use pwdpd_model::{Predistorter, Sample};
use pwdpd_verification::vectors::core_files;
use pyo3::prelude::*;

use crate::errors::{failed, refusal, warn};
use crate::saving::guarded;
use crate::worker::interruptibly;

/// With the file that it was loaded from.
#[pyclass(frozen, name = "Predistorter")]
pub(crate) struct PyPredistorter(pub Arc<Predistorter>, pub InputFiles);

impl From<Predistorter> for PyPredistorter {
    fn from(predistorter: Predistorter) -> Self {
        Self(Arc::new(predistorter), InputFiles::new())
    }
}

#[pymethods]
impl PyPredistorter {
    #[staticmethod]
    fn load(path: PathBuf) -> PyResult<Self> {
        let mut origin = InputFiles::new();
        let predistorter = origin.guard(|| read_predistorter(&path)).map_err(refusal)?;
        Ok(Self(Arc::new(predistorter), origin))
    }

    #[staticmethod]
    fn from_json(text: &str) -> PyResult<Self> {
        serde_json::from_str::<Predistorter>(text).map(Self::from).map_err(refusal)
    }

    fn json(&self) -> String {
        predistorter_json(&self.0)
    }

    fn full_scale(&self) -> f64 {
        self.0.full_scale()
    }

    fn sample_rate(&self) -> Option<f64> {
        self.0.sample_rate()
    }

    fn interpolation(&self) -> usize {
        self.0.hardware().interpolation
    }

    fn coefficient_count(&self) -> usize {
        self.0.coefficient_count()
    }

    fn conditions(&self) -> Vec<(String, usize)> {
        self.0.conditions().iter().map(|condition| (condition.name.clone(), condition.set)).collect()
    }

    fn in_set(&self, set: usize) -> PyResult<Self> {
        Ok(Self(Arc::new(self.0.in_set(set).map_err(refusal)?), self.1.clone()))
    }

    fn import_state(&self, path: PathBuf) -> PyResult<Self> {
        let mut origin = self.1.clone();
        let imported = origin.guard(|| import_state(&self.0, &path, None)).map_err(refusal)?;
        Ok(Self(Arc::new(imported), origin))
    }

    fn export_state(&self, py: Python, path: PathBuf, is_big_endian: bool) -> PyResult<()> {
        guarded(py, &self.1, || pwdpd_files::write_file(&path, state_bytes(&self.0, is_big_endian)))
    }

    fn with_settings(&self, py: Python, settings: Vec<String>) -> PyResult<Self> {
        let stored = Predistorter::clone(&self.0);
        let changed = interruptibly(py, move || with_settings(stored, &settings, Purpose::Core))?.map_err(failed)?;
        warn(py, changed.notes.into_iter().chain(changed.warning))?;
        Ok(Self(Arc::new(changed.predistorter), self.1.clone()))
    }

    fn apply<'py>(
        &self,
        py: Python<'py>,
        samples: PyReadonlyArray1<Sample>,
        bit_true: bool,
        sample_rate: Option<f64>,
    ) -> PyResult<Bound<'py, PyArray1<Sample>>> {
        let (samples, predistorter) = (samples.to_vec()?, self.0.clone());
        let about_samples = |level: String| format!("the input {level}");
        warn(py, rate_warning(&self.0, sample_rate, &samples).map_err(refusal)?.map(about_samples))?;
        let warning = level_warning(peak(&samples), self.0.full_scale(), "pwdpd.MainPath");
        warn(py, warning.map_err(about_samples).map_err(refusal)?.map(about_samples))?;
        let apply = if bit_true { Predistorter::apply } else { Predistorter::apply_float };
        Ok(PyArray1::from_vec(py, interruptibly(py, move || apply(&predistorter, &samples))?))
    }

    fn generate(&self, py: Python, folder: PathBuf) -> PyResult<()> {
        let predistorter = self.0.clone();
        let files = interruptibly(py, move || core_files(&predistorter))?;
        let backups = guarded(py, &self.1, || Update::prepare(files, &folder)?.apply())?;
        warn(py, backups.iter().map(|backup| backup_note(backup)))?;
        let estimate = Folder::open(&folder).map_err(refusal)?.manifest.estimate;
        warn(py, estimate.and_then(|estimate| part_warning(&self.0, &estimate)))
    }
}

/// The number of samples that were compared.
#[pyfunction]
pub(crate) fn verify(py: Python, folder: PathBuf, simulator: Option<&str>, seed: i64) -> PyResult<u64> {
    let simulator = simulator.map(str::parse::<SimulatorName>).transpose().map_err(refusal)?;
    let simulator = SimulatorName::or_any(simulator);
    // Beyond any seed, so that it gets the same message.
    let seed = u32::try_from(seed).unwrap_or(u32::MAX);
    let verified = interruptibly(py, move || verified(&folder, simulator, seed))?.map_err(failed)?;
    warn(py, verified.warnings)?;
    Ok(verified.samples)
}
