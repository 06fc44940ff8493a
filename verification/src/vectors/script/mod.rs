//! Writes a vector file while a model of the core follows along.

mod antennas;
mod coefficients;

use std::collections::VecDeque;

use antennas::AntennaModel;
use pwdpd_codegen::registers;
use pwdpd_codegen::vectors::{FORMAT_VERSION, Operation};
use pwdpd_codegen::view::Core;
use pwdpd_model::Code;
use pwdpd_model::arithmetic::packed;
use pwdpd_model::float::cfr::{CfrCounts, PeakCancellation};
use pwdpd_model::stages::Flow;
use pwdpd_model::stages::cfr::{Cfr, CfrStep};
use pwdpd_model::stages::correction::{Bank, Word};
use pwdpd_model::stages::power_guard::GuardStep;
use pwdpd_model::stages::range_limiter::RangeLimiterStep;

use crate::live::Live;

const OKAY: u32 = 0;
const SLVERR: u32 = 2;
/// Beats between two `tlast`s; odd, so that it lines up with nothing else.
const PACKET_BEATS: usize = 37;
/// More steps than a crossing or the power guard takes.
const SETTLING_STEPS: usize = 16;

/// A vector file that is being written.
pub struct Script<'a> {
    /// What it is for.
    pub core: &'a Core<'a>,
    /// `None` if only the model is wanted.
    text: Option<String>,
    /// A running simulator that is sent each line as it is written.
    live: Option<&'a mut Live>,
    antennas: Vec<AntennaModel>,
    /// The one that gets the samples, and whose registers are reached.
    antenna: usize,
    /// The staged edges, which all sets share, and the staged words of `set`.
    pub(super) staged: Bank,
    /// The set that writes and commits reach, counted over all antennas.
    pub(super) set: usize,
    /// The live bank of each set, and the staged words of the other sets.
    sets: Vec<(Bank, Vec<Vec<Word>>)>,
    /// The set that `tuser` names.
    tuser: usize,
    /// What it named with each of the beats whose samples have not yet reached the correction.
    waiting_tusers: VecDeque<usize>,
    /// Samples sent since the reset, and those that observations have covered.
    pub(super) sent_since_reset: usize,
    covered: usize,
    /// Samples whose outputs the bench will have printed.
    sent: usize,
}

impl<'a> Script<'a> {
    /// Begins with a reset.
    pub fn new(core: &'a Core<'a>) -> Self {
        Self::with_simulator(core, None)
    }

    /// One that writes nothing, for long runs of the model alone.
    pub fn dry(core: &'a Core<'a>) -> Self {
        Self { text: None, ..Self::new(core) }
    }

    pub(crate) fn with_simulator(core: &'a Core<'a>, live: Option<&'a mut Live>) -> Self {
        let mut script = Self {
            core,
            text: Some(String::new()),
            live,
            antennas: Vec::new(),
            antenna: 0,
            staged: core.banks[0].clone(),
            set: 0,
            sets: Vec::new(),
            tuser: 0,
            waiting_tusers: VecDeque::new(),
            sent_since_reset: 0,
            covered: 0,
            sent: 0,
        };
        script.line(Operation::Version, FORMAT_VERSION, 0, 0);
        script.reset();
        script
    }

    /// Checks the count of saturations, and gives the text.
    pub fn finish(mut self) -> String {
        self.line(Operation::Drain, 0, 0, 0);
        self.expect_saturations();
        self.line(Operation::End, 0, 0, 0);
        self.text.unwrap_or_default()
    }

    /// Adds one operation, of which the model takes no notice.
    pub fn line(&mut self, operation: Operation, a: u32, b: u32, c: u32) {
        if let Some(text) = &mut self.text {
            let line = format!("{:x} {a:x} {b:x} {c:x}\n", operation.code());
            self.live.iter_mut().for_each(|live| live.send(&line));
            text.push_str(&line);
        }
        match operation {
            Operation::Sample | Operation::Swapping => {
                (self.sent, self.sent_since_reset) = (self.sent + 1, self.sent_since_reset + 1)
            }
            Operation::Observe | Operation::Listen => self.covered += self.core.hardware().observation.decimation,
            _ => (),
        }
    }

    /// Beats sent less those that observations have covered, since the reset.
    pub(super) fn backlog(&self) -> i64 {
        (self.sent_since_reset as i64 - self.covered as i64) / self.core.lanes as i64
    }

    /// Resets the core, and waits until its coefficients are restored.
    pub fn reset(&mut self) {
        self.start_reset();
        self.wait_until_idle();
    }

    pub(super) fn start_reset(&mut self) {
        self.pulse_reset();
        for antenna in (0..self.core.antennas).rev() {
            self.use_antenna(antenna);
            // The moment at which it trips depends on the stalls, so only its own file tries it.
            self.set_guard_limit(u32::MAX);
            // Samples at full scale must reach the later stages.
            self.set_threshold(PeakCancellation::OFF);
        }
    }

    /// The model of the crest factor reduction, which the core must have.
    pub(super) fn cfr(&mut self) -> &mut CfrStep {
        self.path().step().expect("the core reduces the crest factor")
    }

    /// Waits for all outputs, then writes `CFR_THRESHOLD`, if the core has it.
    pub fn set_threshold(&mut self, threshold: u16) {
        let Some(cfr) = self.path().step::<CfrStep>() else { return };
        cfr.threshold = threshold;
        self.line(Operation::Drain, 0, 0, 0);
        self.write(registers::cfr::THRESHOLD, threshold.into());
    }

    /// Turns any crest factor reduction on again, as it was designed.
    pub fn restore_threshold(&mut self) {
        self.core.plan.stage::<Cfr>().into_iter().for_each(|cfr| self.set_threshold(cfr.design.threshold));
    }

    /// Writes `GUARD_LIMIT`, if the core has it.
    pub(super) fn set_guard_limit(&mut self, limit: u32) {
        let Some(guard) = self.path().step::<GuardStep>() else { return };
        guard.restart(limit);
        self.write(registers::power_guard::LIMIT, limit);
    }

    /// Leaves every register as it powers up.
    pub(super) fn pulse_reset(&mut self) {
        self.line(Operation::Reset, 1, 0, 0);
        self.antennas = (0..self.core.antennas).map(|antenna| AntennaModel::new(self.core, antenna)).collect();
        self.staged = self.core.banks[0].clone();
        (self.antenna, self.set, self.tuser, self.sent_since_reset, self.covered) = (0, 0, 0, 0, 0);
        self.waiting_tusers = vec![0; self.core.user_lag()].into();
        self.sets = self.core.banks.iter().map(|bank| (bank.clone(), bank.words.clone())).collect();
    }

    /// With both at 0, the bench also checks the latency and that a beat is taken in every clock.
    pub fn pace(&mut self, idle_percent: u32, stall_percent: u32) {
        self.line(Operation::Drain, 0, 0, 0);
        self.line(Operation::Wait, 4, 0, 0);
        self.line(Operation::Pace, idle_percent, stall_percent, 0);
    }

    /// Sends `input`, and repeats it for as long as all of it takes to reach the correction.
    pub fn stream(&mut self, input: &[Code]) {
        let more = input.iter().cycle().take(self.core.lag_to_correction());
        self.stream_exactly(&input.iter().chain(more).copied().collect::<Vec<_>>());
    }

    /// Sends `input`, with zeros to fill its last beat.
    pub fn stream_exactly(&mut self, input: &[Code]) {
        let mut input = input.to_vec();
        input.resize(input.len().next_multiple_of(self.core.port_lanes()), Code::ZERO);
        self.stream_beats(&input, &[]);
    }

    /// Sends whole beats, for which the output must be zero.
    pub(super) fn stream_muted(&mut self, input: &[Code]) {
        let outputs = self.process(input).0.codes.len();
        (0..outputs).for_each(|n| self.line(Operation::Sample, self.input_of_line(input, n), 0, 0));
    }

    /// Waits until all that was sent has had its effect, in every clock.
    pub(super) fn settle(&mut self) {
        self.line(Operation::Drain, 0, 0, 0);
        self.line(Operation::Wait, (SETTLING_STEPS * self.core.pace.clocks) as u32, 0, 0);
    }

    /// There is a line for each output sample.
    fn input_of_line(&self, input: &[Code], line: usize) -> u32 {
        let factor = self.core.plan.interpolation();
        if line.is_multiple_of(factor) { packed(input[line / factor]) } else { 0 }
    }

    /// Sends whole beats, and tells the set of each. The beats of `observed` come in as the first outputs leave, or every few of them.
    pub(super) fn stream_beats(&mut self, input: &[Code], observed: &[Code]) -> (Flow, Vec<usize>) {
        let ((processed, sets), tuser) = (self.process(input), self.tuser as u32);
        let (decimation, mut observed) = (self.core.hardware().observation.decimation, observed.iter());
        for (n, &expected) in processed.codes.iter().enumerate() {
            if (n / self.core.lanes).is_multiple_of(decimation)
                && let Some(&observed) = observed.next()
            {
                self.line(Operation::Observe, packed(observed), 0, 0);
            }
            let last = (n / self.core.span() + 1).is_multiple_of(PACKET_BEATS);
            self.line(Operation::Sample, self.input_of_line(input, n), packed(expected), tuser << 8 | u32::from(last));
        }
        (processed, sets)
    }

    /// The last outputs as the simulator gave them, or `expected` if none is running.
    pub(super) fn outputs(&mut self, expected: &[Code]) -> Vec<Code> {
        if self.live.is_some() {
            self.line(Operation::Drain, 0, 0, 0);
        }
        let sent = self.sent;
        self.live.as_mut().and_then(|live| live.last_outputs(sent, expected.len())).unwrap_or_else(|| expected.to_vec())
    }

    /// A write that must be accepted.
    pub fn write(&mut self, register: u32, value: u32) {
        self.line(Operation::Write, register, value, OKAY);
    }

    /// A read that must give `value`.
    pub fn expect(&mut self, register: u32, value: u32) {
        self.line(Operation::Read, register, value, u32::MAX);
    }

    /// A write that must get SLVERR.
    pub fn expect_refused_write(&mut self, register: u32, value: u32) {
        self.line(Operation::Write, register, value, SLVERR);
    }

    /// A read that must get SLVERR.
    pub fn expect_refused_read(&mut self, register: u32) {
        self.line(Operation::Read, register, 0, 0);
    }

    fn expect_saturations(&mut self) {
        if let Some(count) = self.model().saturations {
            self.expect(registers::SATURATIONS, count as u32);
        }
        if let Some(CfrCounts { missed, clipped }) = self.path().step::<CfrStep>().map(|cfr| cfr.counts) {
            self.expect(registers::cfr::MISSED, missed as u32);
            self.expect(registers::cfr::CLIPPED, clipped as u32);
        }
        if let Some(&mut RangeLimiterStep { limited, .. }) = self.path().step() {
            self.expect(registers::range_limiter::LIMITED, limited as u32);
        }
    }

    /// Checks the count first, where it is known. The counts of the other stages go the same way.
    pub fn clear_saturations(&mut self) {
        self.line(Operation::Drain, 0, 0, 0);
        self.expect_saturations();
        self.write(registers::SATURATIONS, 0);
        if let Some(cfr) = self.path().step::<CfrStep>() {
            cfr.counts = CfrCounts::default();
            self.write(registers::cfr::MISSED, 0);
            self.write(registers::cfr::CLIPPED, 0);
        }
        if let Some(RangeLimiterStep { limited, .. }) = self.path().step() {
            *limited = 0;
            self.write(registers::range_limiter::LIMITED, 0);
        }
        self.model().saturations = Some(0);
    }

    /// Waits for all outputs, then sets or clears the bypass.
    pub fn bypass(&mut self, on: bool) {
        *self.path().bypass() = on;
        self.write_control();
    }

    /// From the next sample on, `tuser` is `set` and picks the coefficients. With `None`, the register does again.
    pub fn pick_by_tuser(&mut self, set: Option<usize>) {
        self.tuser = set.unwrap_or(0);
        if std::mem::replace(&mut self.model().picks_by_tuser, set.is_some()) != set.is_some() {
            self.write_control();
        }
    }

    fn write_control(&mut self) {
        let control = registers::BYPASS.holding((*self.path().bypass()).into())
            | registers::SET_FROM_TUSER.holding(self.model().picks_by_tuser.into());
        self.line(Operation::Drain, 0, 0, 0);
        self.write(registers::CONTROL, control);
        self.expect(registers::CONTROL, control);
    }
}
