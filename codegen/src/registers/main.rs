//! The registers that every core has.

use pwdpd_model::Predistorter;
use pwdpd_model::arithmetic::index_bits;
use pwdpd_model::stages::Link;
use pwdpd_model::stages::correction::Correction;

use super::{
    ANTENNA, BANK, BUSY, BYPASS, Behaviour, COEF_IM, COEF_INDEX, COEF_RE, COMMAND, COMMIT, CONTROL, DESIGN, EMPTY, ID,
    ID_VALUE, INDEXED_SET, Locked, REGION, Register, SATURATIONS, SET, SET_FROM_TUSER, STATUS, TERM, UNITY, edge,
    number, register,
};

pub(crate) const FOR_EACH_ANTENNA: [u32; 3] = [CONTROL, SATURATIONS, SET];

pub(crate) fn all(predistorter: &Predistorter, correction: &Correction, design_id: u32) -> Vec<Register> {
    let (hardware, constant) = (predistorter.hardware(), |value: u32| [number(32).resetting_to(value.into())]);
    let last_set = hardware.coefficient_sets - 1;
    let control = [BYPASS, SET_FROM_TUSER.behaving(if last_set > 0 { Behaviour::Stored } else { Behaviour::Command })];
    let set = number(Link::set_bits(hardware) as u32).within(0, last_set);
    let counted = "Samples that were limited or had a gain saturate. Stops at 2^31; a write clears it.";
    let mut all = vec![
        register("ID", ID, "r", "0x50574450 in every pwdpd core.", &constant(ID_VALUE)),
        register(
            "DESIGN",
            DESIGN,
            "r",
            "The start of the SHA-256 of model/predistorter.json, or its `inherited_design`.",
            &constant(design_id),
        ),
        register("CONTROL", CONTROL, "rw", "How samples are treated.", &control),
        register("STATUS", STATUS, "r", "What the core is doing.", &[BUSY, EMPTY, BANK]),
        register("SATURATIONS", SATURATIONS, "rw", counted, &[number(32).behaving(Behaviour::ClearedByWrite)]),
        register("SET", SET, "rw", "The coefficient set in use. It changes between two beats.", &[set]),
    ];
    if hardware.antennas > 1 {
        let antenna = number(index_bits(hardware.antennas)).within(0, hardware.antennas - 1);
        let meaning = if hardware.engine {
            "The antenna whose own registers are reached. A frozen engine keeps the switch there, and a running one starts there."
        } else {
            "The antenna whose own registers are reached."
        };
        all.push(register("ANTENNA", ANTENNA, "rw", meaning, &[antenna]));
    }
    all.extend(of_coefficients(correction, hardware.stored_sets() - 1));
    all
}

fn of_coefficients(correction: &Correction, last_set: usize) -> Vec<Register> {
    let place = [
        TERM.within(0, correction.terms.len() - 1),
        REGION.within(0, correction.regions() - 1),
        INDEXED_SET.within(0, last_set),
    ];
    let part = [number(32).with_sign().behaving(Behaviour::Window)];
    let mut all = vec![
        register("COMMAND", COMMAND, "w", "Acts on the set in COEF_INDEX.", &[COMMIT, UNITY]).locking(Locked::Writes),
        register("COEF_INDEX", COEF_INDEX, "rw", "The staged coefficient that COEF_RE and COEF_IM reach.", &place),
        register("COEF_RE", COEF_RE, "rw", "Its real part. A write is held until COEF_IM is written.", &part)
            .locking(Locked::All),
        register("COEF_IM", COEF_IM, "rw", "Its imaginary part. A write stores both parts.", &part)
            .locking(Locked::All),
    ];
    let description = "The staged power, I^2 + Q^2 in input codes, at which the next region begins.";
    all.extend(correction.edges.iter().enumerate().map(|(index, &code)| {
        let power = number(correction.streams.power.bits - 1).resetting_to(code.into());
        register(&format!("EDGE{index}"), edge(index), "rw", description, &[power]).locking(Locked::Writes)
    }));
    all
}
