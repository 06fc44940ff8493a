//! Ending a job early, from another thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use pwdpd_model::{Amplifier, Error, Observation, Sample};

/// All clones are one switch.
#[derive(Clone, Default)]
pub struct StopSwitch(Arc<AtomicBool>);

impl StopSwitch {
    /// The job fails at its next transmission, and a search tries no further design.
    pub fn stop(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    pub(super) fn is_stopped(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        if self.is_stopped() { Err(Error::Amplifier("learning was stopped".to_owned())) } else { Ok(()) }
    }
}

pub(super) struct Stoppable<'a> {
    pub amplifier: &'a mut dyn Amplifier,
    pub switch: StopSwitch,
}

impl Amplifier for Stoppable<'_> {
    fn transmit(&mut self, drive: &[Sample]) -> Result<Observation, Error> {
        self.switch.check()?;
        self.amplifier.transmit(drive)
    }
}
