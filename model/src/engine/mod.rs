//! The LMS engine, exactly as the core computes it.
//!
//! For each block: `e = gain · filter(z) - x + windup · excess`, then in each region
//! `ζ = W (Ψᴴe / N + λΓ)` and `Γ -= μ Wᴴζ`, with the terms whose ζ is under the threshold masked.

mod basis;
mod controls;
mod correlate;
pub mod formats;
mod judge;
mod plan;
mod update;
mod whitening;

pub use controls::{Controls, FILTER_CENTRE, FILTER_TAPS, FeedbackCodes};
use correlate::BlockSums;
pub use correlate::Recording;
use formats::{Pair, cast_pair};
use judge::{Judgement, Ratios};
pub use plan::{EnginePlan, EngineSchedule};
pub use whitening::Whitening;

use crate::stages::correction::{Bank, Correction, Word};

const MOST_BACKOFF: u32 = 3;
const CALM_SPELL: u32 = 32;

/// Why a block did not give a plain update. The discriminant is the bit in the status register.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    /// The block was too weak.
    LowPower,
    /// A region had too few samples.
    RegionSkipped,
    /// Nothing came back.
    FeedbackLost,
    /// What came back had the opposite sign.
    FeedbackInverted,
    /// The error was half the signal or more.
    Misaligned,
    /// The error rose well above its best.
    ErrorJump,
    /// The last good coefficients returned.
    RolledBack,
    /// The block spanned two sets.
    SetChanged,
}

impl Event {
    /// Its bit in the status register.
    pub fn mask(self) -> u32 {
        1 << self as u32
    }
}

/// One stored set of coefficients.
#[derive(Clone, Debug)]
pub struct Coefficients {
    /// Those in use.
    pub bank: Bank,
    /// What a roll-back returns to.
    pub good: Vec<Vec<Word>>,
}

impl Coefficients {
    /// They count as good.
    pub fn new(bank: Bank) -> Self {
        Self { good: bank.words.clone(), bank }
    }

    /// No predistortion.
    pub fn unity(mut bank: Bank) -> Self {
        bank.words.iter_mut().for_each(|words| words.fill(Word::ZERO));
        Self::new(bank)
    }
}

/// The engine's registers and what it remembers between blocks.
#[derive(Clone)]
pub struct Engine<'a> {
    correction: &'a Correction,
    engine: &'a EnginePlan,
    /// The settings.
    pub controls: Controls,
    /// The host can replace it.
    pub whitening: Whitening,
    /// Sticky [`Event`] bits.
    pub status: u32,
    /// How many were judged.
    pub blocks: u32,
    /// How many of them gave an update.
    pub updates: u32,
    /// The last block's error over its signal, as [`formats::RATIO`].
    pub error_power: u32,
    /// How many coefficients the last update moved.
    pub active_count: u32,
    /// The lowest error since the last fresh start.
    best: Option<u32>,
    good_gain: Pair,
    /// The step is divided by `2^backoff`: one more when the error jumps or is huge, one less after each calm spell.
    backoff: u32,
    calm_updates: u32,
    /// By region, then term. `None` until a block has picked the region's active set.
    active: Vec<Option<Vec<bool>>>,
}

impl<'a> Engine<'a> {
    /// The engine out of reset.
    pub fn new(correction: &'a Correction, engine: &'a EnginePlan) -> Self {
        Self {
            correction,
            engine,
            controls: engine.controls.clone(),
            whitening: engine.whitening.clone(),
            status: 0,
            blocks: 0,
            updates: 0,
            error_power: 0,
            active_count: 0,
            best: None,
            backoff: 0,
            calm_updates: 0,
            good_gain: engine.controls.feedback.gain,
            active: vec![None; correction.regions()],
        }
    }

    /// Forgets the best error and the active set, as after new coefficients or a new threshold.
    pub fn start_afresh(&mut self) {
        self.best = None;
        self.active.fill(None);
    }

    /// As the host writes it.
    pub fn set_feedback(&mut self, feedback: FeedbackCodes) {
        self.good_gain = feedback.gain;
        self.controls.feedback = feedback;
    }

    /// Ends a block that could not be recorded whole.
    pub fn abandon(&mut self, coefficients: &mut Coefficients, event: Event) {
        self.blocks += 1;
        self.status |= event.mask();
        if !matches!(event, Event::LowPower | Event::SetChanged) {
            coefficients.bank.words.clone_from(&coefficients.good);
            self.controls.feedback.gain = self.good_gain;
            self.status |= Event::RolledBack.mask();
        }
        if event == Event::ErrorJump {
            self.start_afresh();
        }
        if matches!(event, Event::ErrorJump | Event::Misaligned) {
            (self.backoff, self.calm_updates) = ((self.backoff + 1).min(MOST_BACKOFF), 0);
        }
    }

    /// Learns from one block.
    pub fn adapt(&mut self, coefficients: &mut Coefficients, recording: &Recording) {
        let sums = BlockSums::new(self.correction, self.engine, &self.controls, &coefficients.bank.edges, recording);
        if sums.signal < i64::from(self.controls.min_power) << self.controls.block_shift() {
            return self.abandon(coefficients, Event::LowPower);
        }
        let ratios = Ratios::new(&sums);
        self.error_power = ratios.error;
        match ratios.verdict(self.best, &self.controls) {
            Judgement::Reject(event) => return self.abandon(coefficients, event),
            Judgement::GainOnly => {}
            Judgement::Update => {
                if self.best.is_none_or(|best| ratios.error / 2 <= best) {
                    coefficients.good.clone_from(&coefficients.bank.words);
                    self.good_gain = self.controls.feedback.gain;
                }
                self.best = Some(self.best.unwrap_or(u32::MAX).min(ratios.error));
                self.update(&mut coefficients.bank.words, &sums, ratios.gain_error);
                self.updates += 1;
                self.calm_updates = (self.calm_updates + 1) % CALM_SPELL;
                self.backoff = self.backoff.saturating_sub((self.calm_updates == 0).into());
            }
        }
        if self.controls.track_gain {
            // One Newton step toward gain / (1 + ρ).
            let gain = &mut self.controls.feedback.gain;
            *gain = cast_pair(formats::GAIN_STORE, *gain - cast_pair(formats::GAIN_CHANGE, *gain * ratios.gain_error));
        }
        self.blocks += 1;
    }
}
