//! Writes a vector file while a model of the core follows along.

use std::fmt::Write;

use pwdpd_codegen::vectors::{FORMAT_VERSION, Operation};
use pwdpd_codegen::{Core, registers};
use pwdpd_model::Code;
use pwdpd_model::bit_true::MainPath;
use pwdpd_model::plan::Bank;

const OKAY: u32 = 0;
const SLVERR: u32 = 2;
/// Beats between two `tlast`s; odd, so that it lines up with nothing else.
const PACKET_BEATS: usize = 37;
/// Beats that are sent on each side of a swap.
const SWAP_BEATS: usize = 40;

pub struct Script<'a> {
    pub core: &'a Core<'a>,
    text: String,
    path: MainPath<'a>,
    staged: Bank,
    /// `None` after a swap under traffic: it is not known which bank each sample used.
    saturations: Option<u64>,
}

pub fn packed(code: Code) -> u32 {
    u32::from(code.re as u16) | u32::from(code.im as u16) << 16
}

impl<'a> Script<'a> {
    pub fn new(core: &'a Core<'a>) -> Self {
        let (path, staged) = (MainPath::new(&core.plan), core.plan.learned.clone());
        let mut script = Self { core, text: String::new(), path, staged, saturations: None };
        script.line(Operation::Version, FORMAT_VERSION, 0, 0);
        script.reset();
        script
    }

    pub fn finish(mut self) -> String {
        self.line(Operation::Drain, 0, 0, 0);
        self.expect_saturations();
        self.line(Operation::End, 0, 0, 0);
        self.text
    }

    pub fn line(&mut self, operation: Operation, a: u32, b: u32, c: u32) {
        writeln!(self.text, "{:x} {a:x} {b:x} {c:x}", operation.code()).expect("a string takes any text");
    }

    pub fn reset(&mut self) {
        self.line(Operation::Reset, 1, 0, 0);
        self.wait_until_idle();
        self.path = MainPath::new(&self.core.plan);
        self.staged = self.core.plan.learned.clone();
        self.saturations = Some(0);
    }

    /// With both at 0, the bench also checks the latency and that a beat is taken in every clock.
    pub fn pace(&mut self, idle_percent: u32, stall_percent: u32) {
        self.line(Operation::Drain, 0, 0, 0);
        self.line(Operation::Wait, 4, 0, 0);
        self.line(Operation::Pace, idle_percent, stall_percent, 0);
    }

    /// Sends `input`, with zeros to fill its last beat.
    pub fn stream(&mut self, input: &[Code]) {
        let mut input = input.to_vec();
        input.resize(input.len().next_multiple_of(self.core.lanes), Code::ZERO);
        let processed = self.path.process(&input);
        self.saturations = self.saturations.map(|count| count + processed.saturated);
        for (n, (&code, &expected)) in input.iter().zip(&processed.output).enumerate() {
            let last = (n / self.core.lanes + 1).is_multiple_of(PACKET_BEATS);
            self.line(Operation::Sample, packed(code), packed(expected), last.into());
        }
    }

    pub fn write(&mut self, register: u32, value: u32) {
        self.line(Operation::Write, register, value, OKAY);
    }

    pub fn expect(&mut self, register: u32, value: u32) {
        self.line(Operation::Read, register, value, u32::MAX);
    }

    pub fn expect_refused_write(&mut self, register: u32, value: u32) {
        self.line(Operation::Write, register, value, SLVERR);
    }

    pub fn expect_refused_read(&mut self, register: u32) {
        self.line(Operation::Read, register, 0, 0);
    }

    fn expect_saturations(&mut self) {
        if let Some(count) = self.saturations {
            self.expect(registers::SATURATIONS, count as u32);
        }
    }

    pub fn clear_saturations(&mut self) {
        self.line(Operation::Drain, 0, 0, 0);
        self.expect_saturations();
        self.write(registers::SATURATIONS, 0);
        self.saturations = Some(0);
    }

    pub fn bypass(&mut self, on: bool) {
        self.line(Operation::Drain, 0, 0, 0);
        self.write(registers::CONTROL, registers::BYPASS.holding(on.into()));
        self.expect(registers::CONTROL, registers::BYPASS.holding(on.into()));
        self.path.bypass = on;
    }

    pub fn point_at(&mut self, region: usize, term: usize) {
        self.write(registers::COEF_INDEX, registers::REGION.holding(region) | registers::TERM.holding(term));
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

    pub fn start_commit(&mut self) {
        self.line(Operation::Drain, 0, 0, 0);
        self.write(registers::COMMAND, registers::COMMIT.mask());
    }

    pub fn finish_commit(&mut self) {
        self.wait_until_idle();
        self.path.load(&self.staged);
    }

    pub fn wait_until_idle(&mut self) {
        self.line(Operation::Poll, registers::STATUS, 0, registers::BUSY.mask());
    }

    /// Commits while samples from `source` flow. Each output must be wholly old or wholly new, and never old again.
    pub fn commit_under_traffic(&mut self, source: &[Code]) {
        self.pace(0, 0);
        self.start_commit();
        self.line(Operation::Wait, self.core.commit_clocks().saturating_sub(SWAP_BEATS) as u32, 0, 0);
        let input: Vec<Code> = source.iter().cycle().take(2 * SWAP_BEATS * self.core.lanes).copied().collect();
        let old = self.path.clone().process(&input).output;
        self.path.load(&self.staged);
        let new = self.path.process(&input).output;
        for ((&code, &old), &new) in input.iter().zip(&old).zip(&new) {
            self.line(Operation::Swapping, packed(code), packed(old), packed(new));
        }
        // With very short words the banks can give the same output, and then the swap cannot be seen.
        let differ = |range: std::ops::Range<usize>| old[range.clone()] != new[range];
        let edge = 4 * self.core.lanes;
        self.line(Operation::Swapped, (differ(0..edge) && differ(input.len() - edge..input.len())).into(), 0, 0);
        self.wait_until_idle();
        self.saturations = None;
    }
}
