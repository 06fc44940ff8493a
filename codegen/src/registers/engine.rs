//! The engine's registers.

use pwdpd_model::engine::{Controls, Event, FILTER_TAPS};

use super::{Field, Register, field, flag, register};

/// Runs, steps or freezes the engine.
pub const COMMAND: u32 = 0x100;
/// The sticky event bits.
pub const STATUS: u32 = 0x104;
/// Counts the blocks that were judged.
pub const BLOCK_COUNT: u32 = 0x108;
/// Counts those that gave an update.
pub const UPDATE_COUNT: u32 = 0x10c;
/// The last block's error over its signal.
pub const ERROR_POWER: u32 = 0x110;
/// Counts the terms that the last update moved.
pub const ACTIVE_COUNT: u32 = 0x114;
/// Points at a whitening entry.
pub const WHITENING_INDEX: u32 = 0x118;
/// Its real part.
pub const WHITENING_RE: u32 = 0x11c;
/// Its imaginary part and exponent.
pub const WHITENING_IM: u32 = 0x120;
/// The first of the settings, which follow each other in the order of [`settings`].
pub const BLOCK_LENGTH: u32 = 0x124;

/// The least that `BLOCK_LENGTH` takes.
pub const SHORTEST_BLOCK: usize = 64;

/// In [`COMMAND`].
pub const RUN: Field = flag("RUN", 0, "Learn from block after block.");
/// In [`COMMAND`].
pub const SINGLE_STEP: Field = flag("SINGLE_STEP", 1, "Learn from one block, then freeze.");
/// In [`WHITENING_IM`].
pub const MANTISSA: Field = field("MANTISSA", 0, 18, "Q1.17.");
/// In [`WHITENING_IM`].
pub const EXPONENT: Field = field("EXPONENT", 24, 4, "That of the entry's row.");

const fn event(name: &'static str, event: Event, description: &'static str) -> Field {
    flag(name, event as u32, description)
}

pub(crate) const EVENTS: [Field; 8] = [
    event("LOW_POWER", Event::LowPower, "A block had less than MIN_POWER and was passed over."),
    event("REGION_SKIPPED", Event::RegionSkipped, "A region had fewer than MIN_SAMPLES and was left as it was."),
    event("FEEDBACK_LOST", Event::FeedbackLost, "The observation was 12 dB too weak, or stopped for 1024 beats."),
    event("FEEDBACK_INVERTED", Event::FeedbackInverted, "The observation had the opposite sign."),
    event(
        "MISALIGNED",
        Event::Misaligned,
        "The error was half the signal or more: the delay or the gain is wrong. The step is halved for 32 updates.",
    ),
    event(
        "ERROR_JUMP",
        Event::ErrorJump,
        "The error was above CALM_ERROR and 6 dB above the best so far. Learning starts afresh, at half the step for 32 updates.",
    ),
    event(
        "ROLLED_BACK",
        Event::RolledBack,
        "After one of the last four, the last good coefficients and gain returned.",
    ),
    event("SET_CHANGED", Event::SetChanged, "A block spanned two coefficient sets and was passed over."),
];

/// A register that only holds a value.
#[derive(Clone, Debug)]
pub struct Setting {
    pub(crate) register: String,
    pub(crate) signal: String,
    /// In bytes.
    pub offset: u32,
    /// The bits that it keeps.
    pub bits: u32,
    /// The value that it has in some [`Controls`], cut to `bits`.
    pub value: u32,
    description: &'static str,
}

/// `index_bits` is the width of the core's sample counters.
pub fn settings(controls: &Controls, index_bits: u32) -> Vec<Setting> {
    let feedback = &controls.feedback;
    let plain = [
        ("BLOCK_LENGTH", index_bits, controls.block_length as i64, "Samples in a block: 64 to the longest that fits."),
        ("STEP", 16, controls.step, "The step, unsigned with 15 fraction bits."),
        (
            "THRESHOLD",
            32,
            controls.threshold.into(),
            "A term freezes once the power of its whitened step, times 2^40 with full scale at 1, falls below this. A write picks the active set anew.",
        ),
        (
            "MIN_POWER",
            32,
            controls.min_power.into(),
            "The least I^2 + Q^2 in port codes, summed over a block and divided by the next power of two.",
        ),
        ("MIN_SAMPLES", index_bits, controls.min_samples.into(), "The fewest samples that a region learns from."),
        ("CALM_ERROR", 32, controls.calm_error.into(), "An ERROR_POWER up to this never counts as a jump."),
        ("WINDUP", 9, controls.windup, "The share of the limiter's excess that counts as error, with 8 fraction bits."),
        (
            "TRACK_GAIN",
            1,
            controls.track_gain.into(),
            "1: the gain follows the feedback and the drive level stays. 0: the gain stays and the output level follows it.",
        ),
        (
            "DELAY",
            16,
            feedback.delay.into(),
            "Whole samples that are observed from the clock in which an output leaves until its echo.",
        ),
        ("GAIN_RE", 18, feedback.gain.re, "The real part of what the observation is multiplied by, Q5.13."),
        ("GAIN_IM", 18, feedback.gain.im, "Its imaginary part."),
    ];
    let tap = |tap: usize| {
        (
            format!("FILTER{tap}"),
            18,
            feedback.filter[tap],
            "A tap of the fractional delay filter, Q2.16. Tap 3 alone adds no delay.",
        )
    };
    let all = plain
        .map(|(name, bits, value, text)| (name.to_owned(), bits, value, text))
        .into_iter()
        .chain((0..FILTER_TAPS).map(tap));
    let setting = |((register, bits, value, description), offset): ((String, u32, i64, &'static str), u32)| Setting {
        signal: register.to_lowercase(),
        register,
        offset,
        bits,
        value: (value & ((1 << bits) - 1)) as u32,
        description,
    };
    all.zip((BLOCK_LENGTH..).step_by(4)).map(setting).collect()
}

pub(crate) fn all(settings: &[Setting]) -> Vec<Register> {
    let mut registers = vec![
        register(
            "ENGINE_COMMAND",
            COMMAND,
            "rw",
            "0 freezes: a recording is dropped, an update finishes.",
            &[RUN, SINGLE_STEP],
        ),
        register(
            "ENGINE_STATUS",
            STATUS,
            "rw",
            "What has happened. A bit stays set until a 1 is written to it.",
            &EVENTS,
        ),
        register("BLOCK_COUNT", BLOCK_COUNT, "r", "Blocks that were judged.", &[]),
        register("UPDATE_COUNT", UPDATE_COUNT, "r", "Blocks that gave an update.", &[]),
        register("ERROR_POWER", ERROR_POWER, "r", "The last block's error over its signal power, times 2^28.", &[]),
        register("ACTIVE_COUNT", ACTIVE_COUNT, "r", "Whitened terms above the threshold in the last update.", &[]),
        register("WHITENING_INDEX", WHITENING_INDEX, "rw", "The whitening entry to write next.", &[]),
        register("WHITENING_RE", WHITENING_RE, "w", "Its real part, Q1.17.", &[]),
        register(
            "WHITENING_IM",
            WHITENING_IM,
            "w",
            "The rest of it. A write stores the entry and moves on.",
            &[MANTISSA, EXPONENT],
        ),
    ];
    registers.extend(
        settings.iter().map(|setting| register(&setting.register, setting.offset, "rw", setting.description, &[])),
    );
    registers
}
