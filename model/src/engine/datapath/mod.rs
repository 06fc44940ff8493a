//! The engine's arithmetic on samples and coefficients, written for speed. The supervisor tells it what to do.
//!
//! A property test holds it equal to [`super::reference`].

mod correlate;
mod error;
mod matcher;
mod sums;
mod update;

use error::{EARLIER, Replay};

use super::formats::Pair;
use super::port::{Port, PortCodes, Writer};
use super::recording::{Recording, as_stored};
use super::task::Task;
use super::whitening::Whitening;
use super::{EnginePlan, Event};
use crate::arithmetic::index_bits;
use crate::stages::correction::StreamCodes;
use crate::stages::correction::{Bank, Correction, Word};

/// The words of one stored set, each by region and then term.
#[derive(Clone, Debug)]
pub struct StoredSet {
    /// Those in use.
    pub bank: Bank,
    /// What a roll-back returns to.
    pub good: Vec<Vec<Word>>,
    /// What the host last committed.
    pub committed: Vec<Vec<Word>>,
    /// The whitened gradients of two blocks, and which coefficients were active in them.
    whitened: [Vec<(Pair, bool)>; 2],
    pub(super) is_unused: bool,
    pub(super) is_committed: bool,
}

impl StoredSet {
    pub(super) fn new(bank: Bank) -> Self {
        let (good, committed) = (bank.words.clone(), bank.words.clone());
        Self { bank, good, committed, whitened: Default::default(), is_unused: true, is_committed: false }
    }

    pub(super) fn commit(&mut self, bank: Bank) {
        (self.good, self.committed, self.is_committed) = (bank.words.clone(), bank.words.clone(), true);
        self.bank = bank;
    }
}

/// All that the host can read or write.
#[derive(Clone, Debug)]
pub struct EngineState {
    /// The one that the switch is at. The feedback path, the status and the counts here are its own.
    pub antenna: usize,
    /// The registers, and the engine's inner numbers.
    pub ports: PortCodes,
    /// The taps of the feedback equaliser.
    pub equaliser: Vec<Pair>,
    /// The host can replace it.
    pub whitening: Whitening,
    /// The coefficients of all antennas.
    pub sets: Vec<StoredSet>,
    /// The first other set in the last recording.
    pub other_set: Option<usize>,
    /// Sticky [`Event`] bits.
    pub status: u32,
    /// How many were judged.
    pub blocks: u32,
    /// How many of them gave an update.
    pub updates: u32,
    /// Samples that have been replayed, as a measure of the time that the engine has taken.
    pub replayed: usize,
}

impl EngineState {
    /// The set that a recording of its antenna is for, counted over all antennas.
    pub(super) fn set_of(&self, plan: &EnginePlan, recording: &Recording) -> usize {
        plan.stored_set(self.antenna, recording.set())
    }
}

/// How a recording ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// It has all that the engine needs.
    Whole,
    /// The observations stopped.
    Starved,
    /// The host froze the engine.
    Frozen,
}

/// The datapath at work on one block.
pub(super) struct EngineDatapath<'a> {
    correction: &'a Correction,
    plan: &'a EnginePlan,
    state: &'a mut EngineState,
    recording: &'a Recording,
    ending: Ending,
    /// They begin `EARLIER` samples before the block. `None` if the recording is not whole.
    streams: Option<StreamCodes>,
    replay: Replay,
    /// One for each row of the whitening.
    gradients: Vec<Pair>,
    /// Whether each region had enough samples.
    full_regions: Vec<bool>,
    /// ζ times its row's exponent, or zero where the coefficient is not active.
    whitened: Vec<Pair>,
}

impl<'a> EngineDatapath<'a> {
    pub(super) fn new(
        correction: &'a Correction,
        plan: &'a EnginePlan,
        state: &'a mut EngineState,
        recording: &'a Recording,
        ending: Ending,
    ) -> Self {
        let block = plan.warm_up - EARLIER - correction.history..plan.warm_up + state.ports[Port::BlockLength] as usize;
        let streams = (ending == Ending::Whole).then(|| {
            let slow = as_stored(&recording.slow);
            StreamCodes::new(correction, &recording.input[block.clone()], slow.get(block).unwrap_or_default())
        });
        let (replay, gradients, full_regions, whitened) = Default::default();
        Self { correction, plan, state, recording, ending, streams, replay, gradients, full_regions, whitened }
    }

    pub(super) fn plan(&self) -> &EnginePlan {
        self.plan
    }

    pub(super) fn code(&self, port: Port) -> i64 {
        self.state.ports[port]
    }

    pub(super) fn set_code(&mut self, port: Port, code: i64) {
        assert!(
            matches!(port.writer(), Writer::Supervisor | Writer::Both | Writer::Report),
            "{port:?} is not the supervisor's"
        );
        assert_eq!(code, self.plan.coding(port).wrapped(code), "{port:?} overflows");
        self.state.ports[port] = code;
    }

    pub(super) fn flag(&mut self, event: Event) {
        self.state.status |= event.mask();
    }

    fn size(&self, port: Port) -> usize {
        self.code(port) as usize
    }

    fn is(&self, port: Port) -> bool {
        self.code(port) != 0
    }

    fn report(&mut self, results: impl IntoIterator<Item = (Port, i64)>) {
        results.into_iter().for_each(|(port, code)| self.state.ports[port] = code);
    }

    fn set(&self) -> &StoredSet {
        &self.state.sets[self.size(Port::BlockSet)]
    }

    fn set_mut(&mut self) -> &mut StoredSet {
        let set = self.size(Port::BlockSet);
        &mut self.state.sets[set]
    }

    pub(super) fn run(&mut self, task: Task) {
        match task {
            Task::Record => self.record(),
            Task::Replay => self.replay(),
            Task::Scan => self.scan(),
            // All passes are worked out with the first.
            Task::Unload if !self.is(Port::Pass) => self.find_gradients(),
            Task::Whiten => self.whiten(),
            Task::Step => self.step(),
            Task::Publish => self.state.updates += 1,
            Task::RollBack => self.set_mut().bank.words = self.set().good.clone(),
            Task::Finish => {
                (self.set_mut().is_unused, self.set_mut().is_committed) = (false, false);
                self.state.blocks += 1;
            }
            Task::Await | Task::Unload | Task::Discard => {}
        }
    }

    fn record(&mut self) {
        let (recording, length) = (self.recording, self.size(Port::BlockLength));
        let beats = || recording.beats.iter().take(self.plan.beats(length + self.plan.input_margin()));
        self.state.other_set = beats().map(|beat| beat.set).find(|&set| set != recording.set());
        let (other_set, bypass) = (self.state.other_set.is_some(), beats().any(|beat| beat.bypassed));
        self.report([(Port::BlockSet, self.state.set_of(self.plan, recording) as i64)]);
        self.report([
            (Port::BlockSpan, (1 << index_bits(length)) / self.plan.receiver.decimation as i64),
            (Port::HostWroteFeedback, 0),
            (Port::SetUnused, self.set().is_unused.into()),
            (Port::SetCommitted, self.set().is_committed.into()),
            (Port::Backlog, self.plan.coding(Port::Backlog).wrapped(recording.backlog)),
            (Port::Interrupted, 0),
            (Port::Starved, 0),
            (Port::SawOtherSet, other_set.into()),
            (Port::SawBypass, bypass.into()),
        ]);
    }

    fn replay(&mut self) {
        if self.ending != Ending::Whole {
            return self.report([(Port::Interrupted, 1), (Port::Starved, (self.ending == Ending::Starved).into())]);
        }
        self.state.replayed += self.plan.warm_up + self.size(Port::ReplayLength);
        if !self.is(Port::Pass) {
            self.replay = self.find_errors();
            self.report(sums::of(&self.replay));
        }
    }

    fn streams(&self) -> &StreamCodes {
        self.streams.as_ref().expect("only a whole recording is replayed")
    }
}
