//! The stage that watches the output's mean power.
//!
//! Once it has tripped, the core mutes or bypasses. From which sample on depends on the stalls, so the models only tell
//! that it has, and change no sample.

use std::sync::Arc;

use super::{FastStep, Flow, Link, Sideband, Stage, StageName};
use crate::Code;
use crate::arithmetic::PORT;
use crate::cost::Cost;
use crate::float::signal::power_ratio;
use crate::settings::{Hardware, PowerGuard};

/// They square I and Q.
const MULTIPLIERS_PER_LANE: usize = 2;

/// The power guard.
#[derive(Clone, Copy, Debug)]
pub struct Guard {
    /// What it powers up with.
    pub settings: PowerGuard,
}

impl Guard {
    /// What `GUARD_LIMIT` powers up with.
    pub fn limit_code(&self) -> u32 {
        (power_ratio(self.settings.limit_dbfs) / PORT.times(PORT).step()).round() as u32
    }
}

impl Stage for Guard {
    fn name(&self) -> StageName {
        StageName::PowerGuard
    }

    fn output(&self, input: &Link) -> Link {
        input.clone().without(&[Sideband::Saturated])
    }

    /// It measures beside the samples.
    fn latency(&self) -> usize {
        0
    }

    /// None of this counts toward a budget, so that any stored predistorter can be given a guard.
    fn cost(&self, input: &Link, _hardware: &Hardware) -> Cost {
        Cost::multipliers(MULTIPLIERS_PER_LANE) * input.rate.samples_per_beat
    }

    fn fast(self: Arc<Self>) -> Box<dyn FastStep> {
        let (window, limit) = (self.settings.window as u64, self.limit_code());
        Box::new(GuardStep { window, limit, energy: 0, taken: 0, last_mean: 0, is_tripped: false })
    }
}

/// The guard's registers, and the window that it is in.
#[derive(Clone)]
pub struct GuardStep {
    window: u64,
    limit: u32,
    energy: u64,
    taken: u64,
    /// As `GUARD_POWER`.
    pub last_mean: u32,
    /// As `GUARD_STATUS.TRIPPED`.
    pub is_tripped: bool,
}

impl GuardStep {
    /// As a write to `GUARD_LIMIT`, which starts a new window.
    pub fn restart(&mut self, limit: u32) {
        (self.limit, self.energy, self.taken) = (limit, 0, 0);
    }

    /// The mean of I² + Q² over the window if only zeros follow, rounded down.
    pub fn mean_so_far(&self) -> u32 {
        (self.energy / self.window) as u32
    }

    /// Takes further outputs of the core.
    pub fn measure(&mut self, mut rest: &[Code]) {
        while !rest.is_empty() {
            if self.taken == self.window {
                self.restart(self.limit);
            }
            let within;
            (within, rest) = rest.split_at(rest.len().min((self.window - self.taken) as usize));
            let square = |part: i16| u64::from(part.unsigned_abs()).pow(2);
            self.energy += within.iter().map(|code| square(code.re) + square(code.im)).sum::<u64>();
            self.taken += within.len() as u64;
            self.is_tripped |= self.mean_so_far() > self.limit;
            if self.taken == self.window {
                self.last_mean = self.mean_so_far();
            }
        }
    }
}

impl FastStep for GuardStep {
    fn process(&mut self, flow: &mut Flow) {
        self.measure(&flow.codes);
    }
}
