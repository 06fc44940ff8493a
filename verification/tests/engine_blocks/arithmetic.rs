//! The supervisor's multiplier and divider, on corners and on seeded operands of every size.

use std::process::Command;

use pwdpd_model::engine::supervisor::{REAL, Real, real};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::support::{complaints, example_with, rtl_folder, test_file};

fn operands() -> Vec<[i64; 2]> {
    let corners = [
        0,
        1,
        -1,
        2,
        real(1.0).0,
        real(-1.0).0,
        real(3.0).0,
        0xffff,
        1 << 16,
        1 << 47,
        -1 << 47,
        (1 << 56) - 1,
        i64::MAX,
        i64::MIN,
    ];
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let mut any_size = || random.random::<i64>() >> random.random_range(0..64);
    let drawn: Vec<[i64; 2]> = (0..1000).map(|_| [any_size(), any_size()]).collect();
    corners.iter().flat_map(|&a| corners.map(|b| [a, b])).chain(drawn).collect()
}

#[test]
fn serial_multiply_and_serial_divide() {
    [Some(2), None].into_iter().for_each(assert_both_are_exact);
}

fn assert_both_are_exact(correlators: Option<usize>) {
    let predistorter = example_with(|hardware| (hardware.engine, hardware.correlators) = (true, correlators));
    let (folder, operands) = (rtl_folder(&predistorter), operands());
    let lines: String = operands.iter().map(|[a, b]| format!("{a:x} {b:x}\n")).collect();
    std::fs::write(folder.path().join("operands.hex"), lines).unwrap();
    let mut compile = Command::new("iverilog");
    compile.args(["-g2005", "-o", "bench", "-y", "rtl"]).arg(test_file("support/serial_tb.v"));
    assert_eq!(complaints(compile.current_dir(folder.path())), "");

    let printed = Command::new("vvp").arg("bench").current_dir(folder.path()).output().unwrap().stdout;
    let results: Vec<i64> =
        String::from_utf8(printed).unwrap().split_whitespace().map(|word| word.parse().unwrap()).collect();
    assert_eq!(results.len(), 2 * operands.len());
    for (&[a, b], results) in operands.iter().zip(results.chunks(2)) {
        // The program never lets a product overflow.
        if i64::try_from((i128::from(a) * i128::from(b)) >> REAL.fraction).is_ok() {
            assert_eq!(Real(results[0]), Real(a) * Real(b), "{a} times {b}");
        }
        assert_eq!(Real(results[1]), Real(a) / Real(b), "{a} over {b}");
    }
}
