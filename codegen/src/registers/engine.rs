//! The engine's registers.

use pwdpd_model::engine::{EnginePlan, Event, Port};

use super::{Field, Register, field, flag, register};
use crate::template::upper_snake_case;
use crate::view::PortView;

/// Runs, steps or freezes the engine.
pub const COMMAND: u32 = 0x100;
/// The sticky event bits.
pub const STATUS: u32 = 0x104;
/// Counts the blocks that were judged.
pub const BLOCK_COUNT: u32 = 0x108;
/// Counts those that gave an update.
pub const UPDATE_COUNT: u32 = 0x10c;
/// Points at a whitening entry.
pub const WHITENING_INDEX: u32 = 0x118;
/// Its real part.
pub const WHITENING_RE: u32 = 0x11c;
/// Its imaginary part and exponent.
pub const WHITENING_IM: u32 = 0x120;
/// The first of the settings, which follow each other in the order of [`Port::settings`].
const FIRST_SETTING: u32 = 0x124;

/// The ports that the host can only read.
pub const SHOWN: [Port; 4] = [Port::ErrorPower, Port::ActiveCount, Port::BlockSet, Port::AlignedError];

/// In [`COMMAND`].
pub const RUN: Field = flag("RUN", 0, "Learn from block after block.");
/// In [`COMMAND`].
pub const SINGLE_STEP: Field = flag("SINGLE_STEP", 1, "Learn from one block, then freeze.");
/// In [`WHITENING_IM`].
pub const MANTISSA: Field = field("MANTISSA", 0, 18, "Q1.17.");
/// In [`WHITENING_IM`].
pub const EXPONENT: Field = field("EXPONENT", 24, 4, "That of the entry's row.");

fn event(event: Event) -> Field {
    let (name, description) = match event {
        Event::LowPower => ("LOW_POWER", "A block had less than MIN_POWER and was passed over."),
        Event::RegionSkipped => ("REGION_SKIPPED", "A region had fewer than MIN_SAMPLES and was left as it was."),
        Event::FeedbackLost => ("FEEDBACK_LOST", "The observation was too weak to use, or stopped for 1024 beats."),
        Event::FeedbackInverted => ("FEEDBACK_INVERTED", "The observation had the opposite sign, with TRACK_GAIN off."),
        Event::Misaligned => ("MISALIGNED", "No delay and gain that the engine could reach made the observation fit."),
        Event::ErrorJump => (
            "ERROR_JUMP",
            "The error was above CALM_ERROR and 6 dB above the usual, in a way that other coefficients would mend.",
        ),
        Event::RolledBack => ("ROLLED_BACK", "The last good coefficients returned."),
        Event::SetChanged => ("SET_CHANGED", "Too few of a block's samples were for its set, and it was passed over."),
        Event::AmplifierChanged => {
            ("AMPLIFIER_CHANGED", "Two blocks in a row showed the same new distortion. It is learned at the full step.")
        }
        Event::FeedbackMoved => {
            ("FEEDBACK_MOVED", "The feedback's delay, gain, DC or image jumped, and was found again.")
        }
        Event::Stuck => ("STUCK", "Sixteen blocks in a row could not be trusted. The other bits say why."),
        Event::Bypassed => ("BYPASSED", "Too much of a block was bypassed, and it was passed over."),
        Event::FeedbackClipped => ("FEEDBACK_CLIPPED", "The observation reached full scale, and was not learned from."),
        Event::FeedbackNoisy => (
            "FEEDBACK_NOISY",
            "The error rose as for ERROR_JUMP, but no coefficients would mend it. The block counted less, or not at all.",
        ),
        Event::OverCeiling => ("OVER_CEILING", "The error reached ERROR_CEILING, and was not learned from."),
        Event::ThinTraffic => (
            "THIN_TRAFFIC",
            "A block was much weaker or narrower than earlier ones, showed nothing new and was passed over.",
        ),
        _ => unreachable!("each event has a bit"),
    };
    flag(name, event as u32, description)
}

/// As the data sheet and the C header spell it.
pub fn name(port: Port) -> String {
    upper_snake_case(port)
}

/// The address of a setting, or of one of [`SHOWN`].
pub fn offset(port: Port) -> u32 {
    let later = || Port::settings().chain([Port::BlockSet, Port::AlignedError]).position(|other| other == port);
    match port {
        Port::ErrorPower => UPDATE_COUNT + 4,
        Port::ActiveCount => UPDATE_COUNT + 8,
        _ => FIRST_SETTING + 4 * later().expect("the port is a register") as u32,
    }
}

/// The address of the real part of one of the equaliser's taps. The imaginary part follows it.
pub fn equaliser_tap(tap: usize) -> u32 {
    offset(Port::AlignedError) + 4 + 8 * tap as u32
}

/// The registers of both parts of that tap.
pub fn equaliser_names(tap: usize) -> [String; 2] {
    ["RE", "IM"].map(|part| format!("EQUALISER{tap}_{part}"))
}

/// In the order of their addresses, which leave no gap.
pub(crate) fn all(plan: &EnginePlan) -> Vec<Register> {
    let of_port = |port: Port, access| register(&name(port), offset(port), access, port.meaning(), &[]);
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
            &Event::ALL.map(event),
        ),
        register("BLOCK_COUNT", BLOCK_COUNT, "r", "Blocks that were judged.", &[]),
        register("UPDATE_COUNT", UPDATE_COUNT, "r", "Blocks that gave an update.", &[]),
        of_port(Port::ErrorPower, "r"),
        of_port(Port::ActiveCount, "r"),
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
    registers.extend(Port::settings().map(|port| of_port(port, "rw")));
    registers.extend([Port::BlockSet, Port::AlignedError].map(|port| of_port(port, "r")));
    let taps = PortView::equaliser(plan).zip((equaliser_tap(0)..).step_by(4));
    registers.extend(taps.map(|(part, offset)| register(&part.name, offset, "rw", part.meaning, &[])));
    registers
}
