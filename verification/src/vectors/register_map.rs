//! The vector file that tries every field of the register map, from the map itself.

use pwdpd_codegen::register_map;
use pwdpd_codegen::registers::{Behaviour, Field, Locked, Register, cfr, engine};
use pwdpd_codegen::view::Core;

use super::Script;

/// More clocks than an access takes.
const ACCESS_CLOCKS: usize = 24;

/// Reset values, ranges, signs, and what is refused while the core is busy.
pub(super) fn every_field(core: &Core) -> String {
    let (mut script, map) = (Script::new(core), register_map(core));
    script.pulse_reset();
    script.wait_until_idle();
    // A reset that restores coefficients ends by raising an interrupt.
    script.clear_interrupts();
    expect_reset_values(&mut script, &map);
    for register in &map {
        if register.is_writable() {
            register.fields.iter().for_each(|field| try_field(&mut script, register, field));
        } else {
            script.expect_refused_write(register.offset, 0);
        }
    }
    try_while_busy(&mut script, &map);
    script.pulse_reset();
    script.wait_until_idle();
    script.clear_interrupts();
    expect_reset_values(&mut script, &map);
    script.finish()
}

fn expect_reset_values(script: &mut Script, map: &[Register]) {
    for register in map {
        register.reset().into_iter().for_each(|value| script.expect(register.offset, value));
    }
}

fn try_field(script: &mut Script, register: &Register, field: &Field) {
    let ([least, most], offset) = (field.range, register.offset);
    let is_kept = matches!(field.behaviour, Behaviour::Stored | Behaviour::Tracked);
    if is_kept && offset != engine::COMMAND {
        let patterns = [0x5555_5555, 0xaaaa_aaaa].map(|pattern| least + pattern % (most - least + 1));
        for value in [least, most].into_iter().chain(patterns) {
            let extended = (value as u32) << field.lsb;
            for written in [extended, extended & field.mask()].into_iter().take(1 + usize::from(value < 0)) {
                script.write(offset, written);
                if offset == engine::CAPTURE_INDEX {
                    script.wait_until_idle();
                }
                script.expect(offset, extended);
            }
        }
        script.write(offset, (most as u32) << field.lsb);
        script.wait_until_idle();
    }

    let mut refused = Vec::new();
    if field.is_narrowed() {
        refused.extend([least - 1, most + 1].into_iter().filter(|&value| (0..1 << field.bits).contains(&value)));
    }
    if register.number().is_some() && field.bits < u32::BITS {
        refused.extend((field.bits..u32::BITS).map(|bit| least.max(0) | 1 << bit));
        refused.push(if field.signed { least - 1 } else { -1 });
    }
    refused.iter().for_each(|&value| script.expect_refused_write(offset, (value as u32) << field.lsb));
    if is_kept && !refused.is_empty() {
        script.expect(offset, (most as u32) << field.lsb);
    }
}

fn try_while_busy(script: &mut Script, map: &[Register]) {
    // Each access is a write or a read, and whether it must be refused.
    let mut accesses = Vec::new();
    // No reset would undo a write to the pulse.
    for register in map.iter().filter(|register| ![engine::COMMAND, cfr::PULSE].contains(&register.offset)) {
        let value = register.fields[0].range[0].max(0) as u32;
        accesses.extend(register.is_writable().then_some((
            register.offset,
            Some(value),
            register.locked != Locked::Never,
        )));
        accesses.extend((register.locked == Locked::All).then_some((register.offset, None, true)));
    }
    // An engine that waits for samples keeps the core busy for as long as is needed.
    let has_engine = script.core.engine.is_some();
    let in_one_go = if has_engine { accesses.len() } else { (script.core.commit_clocks() / ACCESS_CLOCKS).max(1) };
    for accesses in accesses.chunks(in_one_go) {
        if has_engine {
            script.write(engine::COMMAND, engine::RUN.mask());
        } else {
            script.start_commit();
        }
        for &(offset, value, is_refused) in accesses {
            match (value, is_refused) {
                (Some(value), true) => script.expect_refused_write(offset, value),
                (Some(value), false) => script.write(offset, value),
                (None, _) => script.expect_refused_read(offset),
            }
        }
        if !has_engine {
            script.wait_until_idle();
        }
    }
}
