//! The vector file for the register bus.

use pwdpd_codegen::registers;
use pwdpd_codegen::vectors::{LOW_STROBES_BIT, Operation};
use pwdpd_codegen::view::Core;

use super::Script;
use super::stimuli::{self, training};

/// The bypass, the commands, and the accesses that the bus itself must refuse.
pub(crate) fn register_access(core: &Core) -> String {
    let mut script = Script::new(core);
    script.pace(20, 40);
    script.expect_staged(7);
    let (regions, terms) = (core.correction().regions(), core.correction().terms.len());
    script.point_at(regions - 1, terms - 1);
    script.expect_refused_write(0xffc, 1);
    script.expect_refused_read(0xffc);
    for strobe in 0..4 {
        script.expect_refused_write(registers::COEF_INDEX | 1 << (LOW_STROBES_BIT + strobe), 0);
    }
    script.expect(registers::COEF_INDEX, registers::REGION.holding(regions - 1) | registers::TERM.holding(terms - 1));

    let input = [training(core, 48), &stimuli::spiral(48)].concat();
    script.bypass(true);
    script.stream(&input);
    script.bypass(false);

    // The very next beat after the response is bypassed.
    script.pace(0, 0);
    script.write(registers::CONTROL, registers::BYPASS.mask());
    *script.path().bypass() = true;
    script.stream(&input[..16]);
    script.bypass(false);

    script.pace(0, 0);
    script.start_commit();
    script.line(Operation::Read, registers::STATUS, registers::BUSY.mask(), registers::BUSY.mask());
    script.finish_commit();
    script.stream(&input[..48]);
    script.unity();
    script.stream(&input[..48]);
    script.expect_staged(7);
    script.finish()
}
