//! One transmission on a bench that may fail: tried again if it does, and kept if it does not.

use pwdpd_amplifiers::Journal;
use pwdpd_model::{Amplifier, Error, Sample};

const TRIES: usize = 3;
/// If two tries have errors this close, that error is normal for the bench, and not a glitch.
const ALIKE_DB: f64 = 1.5;

/// What was made of one output.
pub(super) struct Response<T> {
    pub value: T,
    /// What a coarse model of the amplifier leaves of it.
    pub error_db: f64,
    /// Why it is worth another try, if it is.
    pub flaw: Option<String>,
}

pub(crate) struct RetryingLink<'a> {
    amplifier: &'a mut dyn Amplifier,
    journal: Option<Journal>,
    /// A simulation does not fail by chance, and needs no checks of its own.
    pub(super) is_simulated: bool,
    /// All, with those that were taken from the journal.
    pub(super) transmissions: usize,
    pub(super) replayed: usize,
    /// What was wrong with each transmission that was not used.
    pub(super) mishaps: Vec<String>,
}

impl<'a> RetryingLink<'a> {
    pub(crate) fn new(amplifier: &'a mut dyn Amplifier, journal: Option<Journal>, is_simulated: bool) -> Self {
        Self { amplifier, journal, is_simulated, transmissions: 0, replayed: 0, mishaps: Vec::new() }
    }

    /// What a stopped run got for `drive` at this point.
    pub(super) fn stored(&self, drive: &[Sample]) -> Option<Vec<Sample>> {
        self.journal.as_ref()?.peek(drive)
    }

    pub(super) fn take_stored(&mut self) {
        self.journal.iter_mut().for_each(Journal::advance);
        self.replayed += 1;
    }

    pub(super) fn keep(&mut self, drive: &[Sample], output: &[Sample]) -> Result<(), Error> {
        self.journal.as_mut().map_or(Ok(()), |journal| journal.keep(drive, output))
    }

    /// From the journal if it is there, and otherwise from the amplifier.
    pub(super) fn send<T>(
        &mut self,
        drive: &[Sample],
        assess: impl Fn(&[Sample]) -> Result<Response<T>, Error>,
    ) -> Result<Response<T>, Error> {
        if let Some(response) = self.stored(drive).and_then(|output| assess(&output).ok()) {
            self.take_stored();
            self.transmissions += 1;
            return Ok(response);
        }
        let (response, output) = self.send_anew(drive, assess)?;
        self.keep(drive, &output)?;
        Ok(response)
    }

    /// The best of a few tries, with its output as it came.
    pub(super) fn send_anew<T>(
        &mut self,
        drive: &[Sample],
        assess: impl Fn(&[Sample]) -> Result<Response<T>, Error>,
    ) -> Result<(Response<T>, Vec<Sample>), Error> {
        let (mut flawed, mut failure) = (Vec::<(Response<T>, Vec<Sample>)>::new(), None);
        for _ in 0..if self.is_simulated { 1 } else { TRIES } {
            self.transmissions += 1;
            match self.amplifier.transmit(drive).and_then(|seen| Ok((assess(&seen.samples)?, seen.samples))) {
                Ok(sound) if sound.0.flaw.is_none() => {
                    self.mishaps.extend(flawed.into_iter().filter_map(|(response, _)| response.flaw));
                    return Ok(sound);
                }
                Ok(next) => {
                    let repeats =
                        flawed.iter().any(|(earlier, _)| (earlier.error_db - next.0.error_db).abs() < ALIKE_DB);
                    flawed.push(next);
                    if repeats {
                        break;
                    }
                }
                Err(error) => {
                    self.mishaps.push(error.to_string().lines().next().unwrap_or_default().to_owned());
                    failure = Some(error);
                }
            }
        }
        let best = flawed.into_iter().min_by(|a, b| a.0.error_db.total_cmp(&b.0.error_db));
        best.ok_or_else(|| failure.expect("a try that gave nothing failed"))
    }
}
