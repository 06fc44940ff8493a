//! The engine's registers.

use pwdpd_model::engine::{Coding, EnginePlan, Event, Port, Writer, formats};
use pwdpd_model::settings::ObservationReceiver;

use super::{Behaviour, Field, Locked, Register, field, flag, number, register};
use crate::template::upper_snake_case;

/// Runs, steps or freezes the engine.
pub const COMMAND: u32 = 0x100;
/// The sticky event bits.
pub const STATUS: u32 = 0x104;
/// Counts the blocks that the engine has processed.
pub const BLOCK_COUNT: u32 = 0x108;
/// Counts those that gave an update.
pub const UPDATE_COUNT: u32 = 0x10c;
/// Points at a whitening entry.
pub const WHITENING_INDEX: u32 = 0x118;
/// Its real part.
pub const WHITENING_RE: u32 = 0x11c;
/// Its imaginary part and exponent.
pub const WHITENING_IM: u32 = 0x120;
/// Picks a sample of the last recording.
pub const CAPTURE_INDEX: u32 = 0x0e0;
/// That input sample.
pub const CAPTURE_INPUT: u32 = 0x0e4;
/// That observed sample.
pub const CAPTURE_OBSERVED: u32 = 0x0e8;
/// How many input samples it has.
pub const CAPTURE_INPUT_COUNT: u32 = 0x0ec;
/// How many observed ones.
pub const CAPTURE_OBSERVED_COUNT: u32 = 0x0f0;
/// How long the engine waits after it has moved the observation switch.
pub const SETTLING_CLOCKS: u32 = 0x0f4;
/// The first of the settings, which follow each other in the order of [`Port::settings`].
const FIRST_SETTING: u32 = 0x124;

/// The ports that the host can only read.
pub const SHOWN: [Port; 4] = [Port::ErrorPower, Port::ActiveCount, Port::BlockSet, Port::AlignedError];

/// In [`COMMAND`].
pub const RUN: Field = flag("RUN", 0, "Learn from block after block.");
/// In [`COMMAND`].
pub const SINGLE_STEP: Field =
    flag("SINGLE_STEP", 1, "Learn from one block, then freeze.").behaving(Behaviour::Command);
/// In [`COMMAND`].
pub const CAPTURE: Field =
    flag("CAPTURE", 2, "Record one block and learn nothing from it, then freeze.").behaving(Behaviour::Command);
/// In [`WHITENING_IM`].
pub const MANTISSA: Field =
    field("MANTISSA", 0, formats::MANTISSA.bits, "Q1.17.").with_sign().behaving(Behaviour::Command);
/// In [`WHITENING_IM`].
pub const EXPONENT: Field =
    field("EXPONENT", 24, formats::EXPONENT_BITS, "The exponent of the entry's row.").behaving(Behaviour::Command);

/// Its bit of `ENGINE_STATUS`.
pub fn event(event: Event) -> Field {
    let (name, description) = match event {
        Event::LowPower => ("LOW_POWER", "A block was weaker than MIN_POWER, and was skipped."),
        Event::RegionSkipped => ("REGION_SKIPPED", "A region had fewer than MIN_SAMPLES and was left as it was."),
        Event::FeedbackLost => ("FEEDBACK_LOST", "The observation was too weak to use, or stopped for 1024 beats."),
        Event::FeedbackInverted => ("FEEDBACK_INVERTED", "The observation had the opposite sign, with TRACK_GAIN off."),
        Event::Misaligned => ("MISALIGNED", "No delay and gain that the engine could reach made the observation fit."),
        Event::ErrorJump => {
            ("ERROR_JUMP", "The error was above CALM_ERROR and 6 dB above the usual, and looked like distortion.")
        }
        Event::RolledBack => ("ROLLED_BACK", "The engine went back to the last good coefficients."),
        Event::SetChanged => ("SET_CHANGED", "Too few of a block's samples were for its set, and it was skipped."),
        Event::AmplifierChanged => {
            ("AMPLIFIER_CHANGED", "Two blocks in a row showed the same new distortion. It is learned at the full step.")
        }
        Event::FeedbackMoved => {
            ("FEEDBACK_MOVED", "The feedback's delay, gain, DC or image jumped, and was found again.")
        }
        Event::Stuck => ("STUCK", "Sixteen blocks in a row could not be trusted. The other bits say why."),
        Event::Bypassed => ("BYPASSED", "Too much of a block was bypassed, and it was skipped."),
        Event::FeedbackClipped => ("FEEDBACK_CLIPPED", "The observation reached full scale, and was not learned from."),
        Event::FeedbackNoisy => (
            "FEEDBACK_NOISY",
            "The error rose as for ERROR_JUMP, but looked like noise. The step was shortened or left out.",
        ),
        Event::OverCeiling => ("OVER_CEILING", "The error reached ERROR_CEILING, and was not learned from."),
        Event::ThinTraffic => {
            ("THIN_TRAFFIC", "A block was much weaker or narrower than earlier ones, and was skipped.")
        }
        Event::NoWhitening => ("NO_WHITENING", "The whitening is all zero, so nothing can be learned. Load it."),
        _ => unreachable!("each event has a bit"),
    };
    flag(name, event as u32, description).behaving(Behaviour::ClearedByOne)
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

/// The addresses of the registers that each antenna has for itself.
pub(crate) fn for_each_antenna() -> impl Iterator<Item = u32> {
    let ports = Port::settings().chain(SHOWN).filter(|port| port.is_for_antenna());
    [STATUS, BLOCK_COUNT, UPDATE_COUNT].into_iter().chain(ports.map(offset))
}

/// The address of the real part of one of the equaliser's taps. The imaginary part follows it.
pub fn equaliser_tap(tap: usize) -> u32 {
    offset(Port::AlignedError) + 4 + 8 * tap as u32
}

/// The registers of both parts of that tap.
pub fn equaliser_names(tap: usize) -> [String; 2] {
    ["RE", "IM"].map(|part| format!("EQUALISER{tap}_{part}"))
}

fn coded(coding: Coding, reset: i64) -> Field {
    let field = number(coding.bits).resetting_to(reset);
    if coding.signed { field.with_sign() } else { field }
}

fn of_port(plan: &EnginePlan, port: Port) -> Register {
    let field = coded(plan.coding(port), plan.ports[port]);
    let field = match port {
        Port::BlockLength => field.within(EnginePlan::SHORTEST_BLOCK, plan.longest_block),
        Port::DelayRange => field.within(plan.shortest_range(), plan.size(port)),
        _ if port.writer() == Writer::Both => field.behaving(Behaviour::Tracked),
        _ => field,
    };
    if SHOWN.contains(&port) {
        return register(&name(port), offset(port), "r", port.meaning(), &[field]);
    }
    register(&name(port), offset(port), "rw", port.meaning(), &[field]).locking(Locked::Writes)
}

fn of_capture(plan: &EnginePlan) -> [Register; 5] {
    let (count, sample) = (number(plan.widths.index), number(32).behaving(Behaviour::Window));
    let index =
        "The sample of the last recording that the next two registers show. The core is busy while it fetches it.";
    let inputs = "The input samples in that recording, or 0 if it was cut short.";
    [
        register("CAPTURE_INDEX", CAPTURE_INDEX, "rw", index, &[count]).locking(Locked::Writes),
        register("CAPTURE_INPUT", CAPTURE_INPUT, "r", "That sample of s_axis.", &[sample]).locking(Locked::All),
        register(
            "CAPTURE_OBSERVED",
            CAPTURE_OBSERVED,
            "r",
            "That sample of s_axis_obs, with its codes in the top bits.",
            &[sample],
        )
        .locking(Locked::All),
        register("CAPTURE_INPUT_COUNT", CAPTURE_INPUT_COUNT, "r", inputs, &[count]),
        register(
            "CAPTURE_OBSERVED_COUNT",
            CAPTURE_OBSERVED_COUNT,
            "r",
            "The observed samples in that recording, or 0 if it was cut short.",
            &[count],
        ),
    ]
}

fn of_whitening(entries: usize, index_bits: u32) -> [Register; 3] {
    let index = number(index_bits).within(0, entries - 1).behaving(Behaviour::Tracked);
    let re = number(MANTISSA.bits).with_sign().behaving(Behaviour::Command);
    let rest =
        "Its imaginary part and exponent. A write stores the entry and moves on. It is refused after the last entry.";
    [
        register("WHITENING_INDEX", WHITENING_INDEX, "rw", "The whitening entry to write next.", &[index]),
        register("WHITENING_RE", WHITENING_RE, "w", "Its real part, Q1.17.", &[re]),
        register("WHITENING_IM", WHITENING_IM, "w", rest, &[MANTISSA, EXPONENT]),
    ]
    .map(|register| register.locking(Locked::Writes))
}

/// The parts of each tap are coded like those of the delay filter.
pub(crate) fn of_equaliser(plan: &EnginePlan) -> Vec<Register> {
    let meanings = [
        "The real part of a tap of the feedback equaliser, Q2.16. The middle tap adds no delay.",
        "Its imaginary part.",
    ];
    let parts = |(tap, code): (usize, &formats::Pair)| {
        [0, 1].map(|part| {
            let field = coded(plan.coding(Port::Filter0), [code.re, code.im][part]);
            let offset = equaliser_tap(tap) + 4 * part as u32;
            register(&equaliser_names(tap)[part], offset, "rw", meanings[part], &[field]).locking(Locked::Writes)
        })
    };
    plan.equaliser.iter().enumerate().flat_map(parts).collect()
}

/// In the order of their addresses.
pub(crate) fn all(plan: &EnginePlan, whitening_entries: usize, whitening_bits: u32) -> Vec<Register> {
    let (command, status) = (
        "0 freezes: a recording is dropped, an update finishes.",
        "What has happened. A bit stays set until a 1 is written to it.",
    );
    let mut registers = vec![
        register("ENGINE_COMMAND", COMMAND, "rw", command, &[RUN, SINGLE_STEP, CAPTURE]),
        register("ENGINE_STATUS", STATUS, "rw", status, &Event::ALL.map(event)),
        register(
            "BLOCK_COUNT",
            BLOCK_COUNT,
            "r",
            "Blocks that the engine has processed, whether or not it learned from them.",
            &[number(32)],
        ),
        register("UPDATE_COUNT", UPDATE_COUNT, "r", "Blocks that it learned from.", &[number(32)]),
    ];
    registers.extend(Port::settings().chain(SHOWN).map(|port| of_port(plan, port)));
    registers.extend(of_capture(plan).into_iter().chain(of_whitening(whitening_entries, whitening_bits)));
    registers.extend(of_equaliser(plan));
    if plan.antennas > 1 {
        let clocks = number(ObservationReceiver::SETTLING_BITS).resetting_to(plan.receiver.settling_clocks as i64);
        let meaning = "Clocks from a move of the observation switch until a block may begin.";
        registers.push(register("SETTLING_CLOCKS", SETTLING_CLOCKS, "rw", meaning, &[clocks]).locking(Locked::Writes));
    }
    registers.sort_by_key(|register| register.offset);
    registers
}
