//! Staging and committing coefficients.

use pwdpd_codegen::registers;
use pwdpd_codegen::vectors::Operation;
use pwdpd_model::Code;
use pwdpd_model::arithmetic::packed;
use pwdpd_model::stages::correction::Bank;

use super::Script;

/// Beats that are sent on each side of a swap.
const SWAP_BEATS: usize = 40;

impl Script<'_> {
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

    fn command(&mut self, bits: u32) {
        self.line(Operation::Drain, 0, 0, 0);
        self.point_at(0, 0);
        self.write(registers::COMMAND, bits);
    }

    pub(crate) fn start_commit(&mut self) {
        self.command(registers::COMMIT.mask());
    }

    /// Makes the staged bank live, with no samples under way.
    pub fn commit(&mut self) {
        self.start_commit();
        self.finish_commit();
    }

    /// Zeroes the coefficients of the set in use.
    pub fn unity(&mut self) {
        self.command(registers::UNITY.mask());
        self.staged = self.staged.unity();
        self.finish_commit();
    }

    pub(crate) fn finish_commit(&mut self) {
        self.wait_until_idle();
        self.swap_banks();
    }

    pub(in crate::vectors) fn swap_banks(&mut self) {
        self.replace_set(self.set, self.staged.clone());
    }

    /// Notes that the core has staged `bank` for a set, and made it live.
    pub(in crate::vectors) fn replace_set(&mut self, set: usize, bank: Bank) {
        if set == self.set {
            self.staged = bank.clone();
        }
        self.sets[set] = (bank.clone(), bank.words);
    }

    /// Makes this `set` of the antenna the one that samples use and that later writes reach.
    pub fn use_set(&mut self, set: usize) {
        self.line(Operation::Drain, 0, 0, 0);
        self.write(registers::SET, set as u32);
        self.model().selected = set;
        self.work_on_set(set);
    }

    /// Makes it the one that later writes reach, whichever the samples use.
    pub(in crate::vectors) fn work_on_set(&mut self, set: usize) {
        let set = self.stored(set);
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
    pub(in crate::vectors) fn stream_across_swap(
        &mut self,
        source: &[Code],
        beats: usize,
        commit_after: Option<usize>,
    ) {
        let input: Vec<Code> = source.iter().cycle().take(beats * self.core.port_lanes()).copied().collect();
        let old = self.path_from_here().output(&input);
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
        self.model().saturations = None;
    }
}
