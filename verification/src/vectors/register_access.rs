//! The vector file for the register bus.

use pwdpd_codegen::registers;
use pwdpd_codegen::vectors::{LOW_STROBES_BIT, Operation};
use pwdpd_codegen::view::Core;

use super::Script;
use super::stimuli::{self, training};

/// Every register, the bypass, and the accesses that must be refused.
pub(crate) fn register_access(core: &Core) -> String {
    let mut script = Script::new(core);
    script.pace(20, 40);
    script.expect(registers::ID, registers::ID_VALUE);
    script.expect(registers::DESIGN, core.design_id);
    for register in [registers::CONTROL, registers::COMMAND, registers::STATUS, registers::COEF_INDEX] {
        script.expect(register, 0);
    }
    script.expect_staged(7);
    let (regions, terms) = (core.correction().regions(), core.correction().terms.len());
    script.point_at(regions - 1, terms - 1);
    for register in [registers::ID, registers::DESIGN, registers::STATUS, 0xffc] {
        script.expect_refused_write(register, 1);
    }
    script.expect_refused_read(0xffc);
    script.expect_refused_write(registers::COEF_INDEX, registers::TERM.holding(terms));
    script.expect_refused_write(registers::COEF_INDEX, registers::REGION.holding(regions));
    script.expect_refused_write(registers::COEF_INDEX, registers::INDEXED_SET.holding(core.sets));
    for strobe in 0..4 {
        script.expect_refused_write(registers::COEF_INDEX | 1 << (LOW_STROBES_BIT + strobe), 0);
    }
    script.expect(registers::COEF_INDEX, registers::REGION.holding(regions - 1) | registers::TERM.holding(terms - 1));

    let input = [training(core, 48), &stimuli::spiral(48)].concat();
    script.bypass(true);
    script.stream(&input);
    script.bypass(false);

    script.pace(0, 0);
    script.start_commit();
    script.expect_refused_write(registers::COEF_IM, 1);
    script.expect_refused_read(registers::COEF_RE);
    script.line(Operation::Read, registers::STATUS, registers::BUSY.mask(), registers::BUSY.mask());
    script.finish_commit();
    script.stream(&input[..48]);
    script.unity();
    script.stream(&input[..48]);
    script.expect_staged(7);
    script.finish()
}
