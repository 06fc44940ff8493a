//! Long work runs on threads of its own, while Python's thread hears Ctrl-C and calls the user's amplifier.

use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::time::Duration;

use numpy::{PyArray1, PyArrayMethods, PyReadonlyArray1};
use pwdpd_lab::StopSwitch;
use pwdpd_model::{Amplifier, Error, Observation, Sample};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

/// How long Ctrl-C may go unheard.
const PATIENCE: Duration = Duration::from_millis(50);

enum WorkerNews<T> {
    Transmit { drive: Vec<Sample>, answer: Sender<Vec<Sample>> },
    Done(T),
}

/// The amplifier function, as the worker sees it.
pub(crate) struct FunctionAmplifier<T>(Sender<WorkerNews<T>>);

impl<T> Amplifier for FunctionAmplifier<T> {
    fn transmit(&mut self, drive: &[Sample]) -> Result<Observation, Error> {
        let (answer, answered) = channel();
        let observed = self
            .0
            .send(WorkerNews::Transmit { drive: drive.to_vec(), answer })
            .ok()
            .and_then(|()| answered.recv().ok());
        observed.map(Observation::new).ok_or_else(|| Error::Amplifier("the amplifier raised an exception".to_owned()))
    }
}

/// A pool for each call, since a global one would hang in a forked child, where its threads are missing.
pub(crate) fn on_threads<T: Send>(most: usize, work: impl FnOnce() -> T + Send) -> T {
    let threads = if most < std::thread::available_parallelism().map_or(1, usize::from) { most.max(1) } else { 0 };
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().expect("threads can be started").install(work)
}

/// After Ctrl-C the work runs to its end unseen, so it must write no file of the user's.
pub(crate) fn interruptibly<T: Send + 'static>(py: Python, work: impl FnOnce() -> T + Send + 'static) -> PyResult<T> {
    with_amplifier(py, None, |_, _| work())
}

/// If `function` raises, or Ctrl-C comes, that is returned at once and the switch is thrown.
pub(crate) fn with_amplifier<T: Send + 'static>(
    py: Python,
    function: Option<&Bound<PyAny>>,
    work: impl FnOnce(FunctionAmplifier<T>, StopSwitch) -> T + Send + 'static,
) -> PyResult<T> {
    let ((sender, news), switch) = (channel(), StopSwitch::default());
    let (amplifier, its_switch) = (FunctionAmplifier(sender.clone()), switch.clone());
    std::thread::spawn(move || {
        sender.send(WorkerNews::Done(on_threads(usize::MAX, || work(amplifier, its_switch)))).is_ok()
    });
    serve(py, function, news).inspect_err(|_| switch.stop())
}

fn serve<T: Send>(py: Python, function: Option<&Bound<PyAny>>, mut news: Receiver<WorkerNews<T>>) -> PyResult<T> {
    loop {
        let listener = &mut news;
        let next = py.detach(move || listener.recv_timeout(PATIENCE));
        py.check_signals()?;
        match next {
            Ok(WorkerNews::Done(result)) => return Ok(result),
            Ok(WorkerNews::Transmit { drive, answer }) => {
                let observed = function.expect("only a function is sent to").call1((PyArray1::from_vec(py, drive),))?;
                let _ = answer.send(observed.extract::<PyReadonlyArray1<Sample>>()?.to_vec()?);
            }
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => {
                return Err(PyRuntimeError::new_err("pwdpd stopped on a fault of its own; please report it"));
            }
        }
    }
}
