//! The bit-true models with their state, on the codes at the core's ports.

use numpy::{PyArray1, PyReadonlyArray1};
use pwdpd_codegen::registers::engine::event;
use pwdpd_files::design_id;
use pwdpd_model::Predistorter;
use pwdpd_model::bit_true::MainPath;
use pwdpd_model::stages::correction::{Bank, Word};
use pwdpd_model::{AdaptiveCore, Code};
use pyo3::prelude::*;

use crate::errors::refusal;
use crate::predistorter::PyPredistorter;
use crate::worker::on_threads;

/// Fewer samples than this are not worth another thread.
const SAMPLES_A_THREAD: usize = 8192;

/// By region, then term: the real and the imaginary part.
type WordPairs = Vec<Vec<[i32; 2]>>;

/// `pairs` has I and Q in turn.
fn codes_from(pairs: &PyReadonlyArray1<i16>) -> PyResult<Vec<Code>> {
    Ok(pairs.as_slice()?.chunks_exact(2).map(|pair| Code::new(pair[0], pair[1])).collect())
}

fn pairs_from<'py>(py: Python<'py>, codes: &[Code]) -> Bound<'py, PyArray1<i16>> {
    PyArray1::from_iter(py, codes.iter().flat_map(|code| [code.re, code.im]))
}

fn word_pairs(bank: &Bank) -> WordPairs {
    bank.words.iter().map(|words| words.iter().map(|word| [word.re, word.im]).collect()).collect()
}

#[pyclass(name = "MainPath")]
#[derive(Clone)]
pub(crate) struct PyMainPath {
    path: MainPath,
    bank: Bank,
}

#[pymethods]
impl PyMainPath {
    #[new]
    fn new(predistorter: &PyPredistorter) -> Self {
        Self { path: predistorter.0.main_path(), bank: predistorter.0.bank() }
    }

    fn __deepcopy__(&self, _memo: Bound<PyAny>) -> Self {
        self.clone()
    }

    fn words(&self) -> WordPairs {
        word_pairs(&self.bank)
    }

    fn edges(&self) -> Vec<u32> {
        self.bank.edges.clone()
    }

    /// Both must have the shape that they had.
    fn load(&mut self, words: WordPairs, edges: Vec<u32>) {
        let of_region = |pairs: Vec<[i32; 2]>| pairs.into_iter().map(|[re, im]| Word::new(re, im)).collect();
        self.bank = Bank { edges, words: words.into_iter().map(of_region).collect() };
        self.path.load(&self.bank);
    }

    /// Also gives the number of samples that saturated.
    fn process<'py>(
        &mut self,
        py: Python<'py>,
        pairs: PyReadonlyArray1<i16>,
        bypass: bool,
    ) -> PyResult<(Bound<'py, PyArray1<i16>>, u64)> {
        let input = codes_from(&pairs)?;
        *self.path.bypass() = bypass;
        let flow = py.detach(|| on_threads(input.len() / SAMPLES_A_THREAD, || self.path.process(&input)));
        Ok((pairs_from(py, &flow.codes), flow.saturated))
    }
}

#[pyclass(name = "AdaptiveCore")]
#[derive(Clone)]
pub(crate) struct PyAdaptiveCore(AdaptiveCore);

#[pymethods]
impl PyAdaptiveCore {
    #[new]
    fn new(py: Python, predistorter: &PyPredistorter) -> Self {
        // What it learns can then be loaded into that core.
        let of_core = Predistorter::clone(&predistorter.0).for_design(design_id(&predistorter.0));
        Self(py.detach(|| on_threads(usize::MAX, || AdaptiveCore::new(&of_core))))
    }

    fn __deepcopy__(&self, _memo: Bound<PyAny>) -> Self {
        self.clone()
    }

    fn block_samples(&self) -> usize {
        self.0.block_samples()
    }

    fn words(&self) -> WordPairs {
        word_pairs(self.0.bank())
    }

    fn predistorter(&self) -> PyPredistorter {
        self.0.predistorter().into()
    }

    fn select_antenna(&mut self, antenna: usize) -> PyResult<()> {
        self.0.select_antenna(antenna).map_err(refusal)
    }

    fn select_set(&mut self, set: usize) -> PyResult<()> {
        self.0.select_set(set).map_err(refusal)
    }

    fn reset_to_unity(&mut self) {
        self.0.reset_to_unity();
    }

    fn transmit<'py>(
        &mut self,
        py: Python<'py>,
        pairs: PyReadonlyArray1<i16>,
        bypass: bool,
    ) -> PyResult<Bound<'py, PyArray1<i16>>> {
        let input = codes_from(&pairs)?;
        self.0.set_bypass(bypass);
        Ok(pairs_from(py, &py.detach(|| on_threads(input.len() / SAMPLES_A_THREAD, || self.0.transmit(&input)))))
    }

    /// Whether it took a step, the error in dB, and the events by name.
    fn learn(&mut self, py: Python, pairs: PyReadonlyArray1<i16>) -> PyResult<(bool, f64, Vec<&'static str>)> {
        let observed = codes_from(&pairs)?;
        let block = py.detach(|| on_threads(usize::MAX, || self.0.learn(&observed))).map_err(refusal)?;
        Ok((block.updated, block.error_db, block.events.into_iter().map(|bit| event(bit).name).collect()))
    }
}
