//! Writes a vector file while a model of the core follows along.

use std::collections::VecDeque;

use pwdpd_codegen::registers;
use pwdpd_codegen::vectors::{FORMAT_VERSION, Operation};
use pwdpd_codegen::view::Core;
use pwdpd_model::Code;
use pwdpd_model::arithmetic::packed;
use pwdpd_model::bit_true::MainPath;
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
/// Beats that are sent on each side of a swap.
const SWAP_BEATS: usize = 40;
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
    pub(super) path: MainPath,
    /// The staged edges, which all sets share, and the staged words of `set`.
    pub(super) staged: Bank,
    /// The set that writes and commits reach.
    pub(super) set: usize,
    /// What `SET` holds.
    selected: usize,
    /// The live bank of each set, and the staged words of the other sets.
    sets: Vec<(Bank, Vec<Vec<Word>>)>,
    /// The set that `tuser` names, while that picks the set.
    tuser: Option<usize>,
    /// What it named with each of the beats whose samples have not yet reached the correction.
    waiting_tusers: VecDeque<usize>,
    /// Samples sent less samples observed, since the reset.
    unobserved: i64,
    /// Samples whose outputs the bench will have printed.
    sent: usize,
    /// `None` after a swap under traffic: it is not known which bank each sample used.
    saturations: Option<u64>,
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
        let (path, staged) = (MainPath::new(&core.plan, &core.banks[0]), core.banks[0].clone());
        let mut script = Self {
            core,
            text: Some(String::new()),
            live,
            path,
            staged,
            set: 0,
            selected: 0,
            sets: Vec::new(),
            tuser: None,
            waiting_tusers: VecDeque::new(),
            unobserved: 0,
            sent: 0,
            saturations: None,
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
        let sends = matches!(operation, Operation::Sample | Operation::Swapping);
        self.sent += usize::from(sends);
        self.unobserved += i64::from(sends) - i64::from(matches!(operation, Operation::Observe | Operation::Listen));
    }

    /// Beats sent less beats observed, since the reset.
    pub(super) fn backlog(&self) -> i64 {
        self.unobserved / self.core.lanes as i64
    }

    /// Resets the core, and waits until its coefficients are restored.
    pub fn reset(&mut self) {
        self.start_reset();
        self.wait_until_idle();
    }

    pub(super) fn start_reset(&mut self) {
        self.pulse_reset();
        // The moment at which it trips depends on the stalls, so only its own file tries it.
        self.set_guard_limit(u32::MAX);
        // Samples at full scale must reach the later stages.
        self.set_threshold(PeakCancellation::OFF);
    }

    /// The model of the crest factor reduction, which the core must have.
    pub(super) fn cfr(&mut self) -> &mut CfrStep {
        self.path.step().expect("the core reduces the crest factor")
    }

    /// Waits for all outputs, then writes `CFR_THRESHOLD`, if the core has it.
    pub fn set_threshold(&mut self, threshold: u16) {
        let Some(cfr) = self.path.step::<CfrStep>() else { return };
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
        let Some(guard) = self.path.step::<GuardStep>() else { return };
        guard.restart(limit);
        self.write(registers::power_guard::LIMIT, limit);
    }

    /// Leaves every register as it powers up.
    pub(super) fn pulse_reset(&mut self) {
        self.line(Operation::Reset, 1, 0, 0);
        self.path = MainPath::new(&self.core.plan, &self.core.banks[0]);
        self.staged = self.core.banks[0].clone();
        (self.set, self.selected, self.tuser, self.unobserved) = (0, 0, None, 0);
        self.waiting_tusers = vec![0; self.core.user_lag()].into();
        self.sets = self.core.banks.iter().map(|bank| (bank.clone(), bank.words.clone())).collect();
        self.saturations = Some(0);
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

    /// What the model makes of whole beats, and the set that each of them uses.
    fn process(&mut self, input: &[Code]) -> (Flow, Vec<usize>) {
        let (lanes, mut processed, mut rest) = (self.core.port_lanes(), Flow::default(), input);
        let sets: Vec<usize> = (0..input.len() / lanes).map(|_| self.set_of_another_beat()).collect();
        for alike in sets.chunk_by(usize::eq) {
            self.path.load(&self.sets[alike[0]].0);
            processed.append(&self.path.process(rest.split_off(..alike.len() * lanes).unwrap_or_default()));
        }
        self.saturations = self.saturations.map(|count| count + processed.saturated);
        (processed, sets)
    }

    fn set_of_another_beat(&mut self) -> usize {
        let set = self.live_set();
        self.waiting_tusers.push_back(self.tuser.unwrap_or(0));
        self.waiting_tusers.pop_front();
        set
    }

    /// There is a line for each output sample.
    fn input_of_line(&self, input: &[Code], line: usize) -> u32 {
        let factor = self.core.plan.interpolation();
        if line.is_multiple_of(factor) { packed(input[line / factor]) } else { 0 }
    }

    /// Sends whole beats, and tells the set of each. As each output leaves, the matching one of `observed`, if any, comes in.
    pub(super) fn stream_beats(&mut self, input: &[Code], observed: &[Code]) -> (Flow, Vec<usize>) {
        let ((processed, sets), tuser) = (self.process(input), self.tuser.unwrap_or(0) as u32);
        for (n, &expected) in processed.codes.iter().enumerate() {
            if let Some(&observed) = observed.get(n) {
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
        if let Some(count) = self.saturations {
            self.expect(registers::SATURATIONS, count as u32);
        }
        if let Some(CfrCounts { missed, clipped }) = self.path.step::<CfrStep>().map(|cfr| cfr.counts) {
            self.expect(registers::cfr::MISSED, missed as u32);
            self.expect(registers::cfr::CLIPPED, clipped as u32);
        }
        if let Some(&mut RangeLimiterStep { limited, .. }) = self.path.step() {
            self.expect(registers::range_limiter::LIMITED, limited as u32);
        }
    }

    /// Checks the count first, where it is known. The counts of the other stages go the same way.
    pub fn clear_saturations(&mut self) {
        self.line(Operation::Drain, 0, 0, 0);
        self.expect_saturations();
        self.write(registers::SATURATIONS, 0);
        if let Some(cfr) = self.path.step::<CfrStep>() {
            cfr.counts = CfrCounts::default();
            self.write(registers::cfr::MISSED, 0);
            self.write(registers::cfr::CLIPPED, 0);
        }
        if let Some(RangeLimiterStep { limited, .. }) = self.path.step() {
            *limited = 0;
            self.write(registers::range_limiter::LIMITED, 0);
        }
        self.saturations = Some(0);
    }

    /// Waits for all outputs, then sets or clears the bypass.
    pub fn bypass(&mut self, on: bool) {
        *self.path.bypass() = on;
        self.write_control();
    }

    /// From the next sample on, `tuser` is `set` and picks the coefficients. With `None`, the register does again.
    pub fn pick_by_tuser(&mut self, set: Option<usize>) {
        if std::mem::replace(&mut self.tuser, set).is_some() != set.is_some() {
            self.write_control();
        }
        self.path.load(&self.sets[self.live_set()].0);
    }

    /// The set that the next beat uses. A `tuser` that picks it came in with the samples that this beat gives.
    pub fn live_set(&self) -> usize {
        let named = self.tuser.map(|now| self.waiting_tusers.front().copied().unwrap_or(now));
        named.filter(|&set| set < self.core.sets).unwrap_or(self.selected)
    }

    fn write_control(&mut self) {
        let control = registers::BYPASS.holding((*self.path.bypass()).into())
            | registers::SET_FROM_TUSER.holding(self.tuser.is_some().into());
        self.line(Operation::Drain, 0, 0, 0);
        self.write(registers::CONTROL, control);
        self.expect(registers::CONTROL, control);
    }

    pub(crate) fn point_at(&mut self, region: usize, term: usize) {
        self.write(
            registers::COEF_INDEX,
            registers::INDEXED_SET.holding(self.set)
                | registers::REGION.holding(region)
                | registers::TERM.holding(term),
        );
    }

    /// Writes whatever differs from the staged bank.
    pub fn stage(&mut self, bank: &Bank) {
        let before = std::mem::replace(&mut self.staged, bank.clone());
        for (region, (words, earlier)) in bank.words.iter().zip(&before.words).enumerate() {
            for (term, word) in words.iter().enumerate().filter(|&(term, word)| *word != earlier[term]) {
                self.point_at(region, term);
                self.write(registers::COEF_RE, word.re as u32);
                self.write(registers::COEF_IM, word.im as u32);
            }
        }
        for (index, &edge) in bank.edges.iter().enumerate() {
            self.write(registers::edge(index), edge);
        }
    }

    /// Reads back every `stride`-th word, and all edges.
    pub fn expect_staged(&mut self, stride: usize) {
        let bank = self.staged.clone();
        for (region, words) in bank.words.iter().enumerate() {
            for (term, word) in words.iter().enumerate().rev().step_by(stride) {
                self.point_at(region, term);
                self.expect(registers::COEF_RE, word.re as u32);
                self.expect(registers::COEF_IM, word.im as u32);
            }
        }
        for (index, &edge) in bank.edges.iter().enumerate() {
            self.expect(registers::edge(index), edge);
        }
    }

    pub(crate) fn start_commit(&mut self) {
        self.line(Operation::Drain, 0, 0, 0);
        self.point_at(0, 0);
        self.write(registers::COMMAND, registers::COMMIT.mask());
    }

    /// Makes the staged bank live, with no samples under way.
    pub fn commit(&mut self) {
        self.start_commit();
        self.finish_commit();
    }

    /// Zeroes the coefficients of the set in use.
    pub fn unity(&mut self) {
        self.line(Operation::Drain, 0, 0, 0);
        self.point_at(0, 0);
        self.write(registers::COMMAND, registers::UNITY.mask());
        self.staged = self.staged.unity();
        self.finish_commit();
    }

    pub(crate) fn finish_commit(&mut self) {
        self.wait_until_idle();
        self.swap_banks();
    }

    pub(super) fn swap_banks(&mut self) {
        self.replace_set(self.set, self.staged.clone());
    }

    /// Notes that the core has staged `bank` for a set, and made it live.
    pub(super) fn replace_set(&mut self, set: usize, bank: Bank) {
        if set == self.set {
            self.staged = bank.clone();
        }
        self.sets[set] = (bank.clone(), bank.words);
        self.path.load(&self.sets[self.live_set()].0);
    }

    /// Makes `set` the one that samples use and that later writes reach.
    pub fn use_set(&mut self, set: usize) {
        self.line(Operation::Drain, 0, 0, 0);
        self.write(registers::SET, set as u32);
        self.selected = set;
        self.work_on_set(set);
        self.path.load(&self.sets[self.live_set()].0);
    }

    /// Makes `set` the one that later writes reach, whichever the samples use.
    pub(super) fn work_on_set(&mut self, set: usize) {
        self.sets[self.set].1 = std::mem::take(&mut self.staged.words);
        (self.set, self.staged.words) = (set, self.sets[set].1.clone());
    }

    /// The edges and words that a commit would make live.
    pub fn staged(&self) -> &Bank {
        &self.staged
    }

    pub(crate) fn wait_until_idle(&mut self) {
        self.line(Operation::Poll, registers::STATUS, 0, registers::BUSY.mask());
    }

    /// Commits while samples from `source` flow. Each output must be wholly old or wholly new, and never old again.
    pub fn commit_under_traffic(&mut self, source: &[Code]) {
        self.pace(0, 0);
        // A beat takes its bank as it reaches the correction, so it must be sent that much earlier.
        let beat_clocks = self.core.input_pace.clocks;
        let (to_swap, lead) = (self.core.commit_clocks(), self.core.clocks_to_correction().div_ceil(beat_clocks));
        let early = (lead + SWAP_BEATS) * beat_clocks;
        if lead > 0 && to_swap < early {
            self.point_at(0, 0);
            return self.stream_across_swap(source, lead + 3 * SWAP_BEATS, Some(lead + SWAP_BEATS));
        }
        self.start_commit();
        self.line(Operation::Wait, to_swap.saturating_sub(early) as u32, 0, 0);
        self.stream_across_swap(source, 2 * SWAP_BEATS, None);
    }

    /// Sends `beats` from `source` while the staged bank goes live, with the commit after `commit_after` of them.
    pub(super) fn stream_across_swap(&mut self, source: &[Code], beats: usize, commit_after: Option<usize>) {
        let input: Vec<Code> = source.iter().cycle().take(beats * self.core.port_lanes()).copied().collect();
        self.path.load(&self.sets[self.live_set()].0);
        let old = self.path.clone().output(&input);
        self.swap_banks();
        let new = self.process(&input).0.codes;
        for (n, (&old, &new)) in old.iter().zip(&new).enumerate() {
            if commit_after.is_some_and(|beats| n == beats * self.core.span()) {
                self.write(registers::COMMAND, registers::COMMIT.mask());
            }
            self.line(Operation::Swapping, self.input_of_line(&input, n), packed(old), packed(new));
        }
        // With very short words the banks can give the same output, and then the swap cannot be seen.
        let differ = |range: std::ops::Range<usize>| old[range.clone()] != new[range];
        let edge = 4 * self.core.lanes;
        self.line(Operation::Swapped, (differ(0..edge) && differ(new.len() - edge..new.len())).into(), 0, 0);
        self.wait_until_idle();
        self.saturations = None;
    }
}
