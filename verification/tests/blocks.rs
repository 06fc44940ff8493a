//! The arithmetic blocks, on every operand at small widths.

use std::collections::BTreeMap;
use std::process::Command;

use crate::support::{complaints, example_folder, test_file};
use num_complex::Complex;
use pwdpd_model::arithmetic::exact;
use pwdpd_model::arithmetic::{Cast, Format};
use pwdpd_model::settings::Rounding;

fn cast([bits, out_bits, dropped, rounding]: [i64; 4], code: i64) -> Vec<i64> {
    let from = Format::new(bits as u32, dropped as i32);
    let rounding = [Rounding::Floor, Rounding::HalfUp, Rounding::HalfEven][rounding as usize];
    let into = |bits: u32| exact::cast(exact::value(code, from), Cast { from, to: Format::new(bits, 0), rounding });
    let (result, unsaturated) = (into(out_bits as u32), into(32));
    vec![result.to_num(), (result != unsaturated).into()]
}

fn expected(block: &str, parameters: &[i64], operands: &[i64]) -> Vec<i64> {
    match (block, parameters, operands) {
        ("cast", _, &[code]) => cast(parameters.try_into().unwrap(), code),
        ("multiply", _, [a, b]) => vec![a * b],
        ("complex_multiply", &[_, conjugate, _], &[a_re, a_im, b_re, b_im]) => {
            let product = Complex::new(a_re, a_im) * Complex::new(b_re, if conjugate == 1 { -b_im } else { b_im });
            vec![product.re, product.im]
        }
        ("power", _, [i, q]) => vec![i * i + q * q],
        ("root", [bits], [radicand]) => vec![(radicand << (2 * bits) >> 9).isqrt()],
        ("divide", [bits], [dividend, divisor]) => vec![(dividend << bits) / divisor],
        _ => panic!("unknown block {block}"),
    }
}

#[test]
fn every_block_is_right_for_every_operand() {
    let scratch = tempfile::tempdir().unwrap();
    let bench = scratch.path().join("bench");
    let mut compile = Command::new("iverilog");
    compile.args(["-g2005", "-o"]).arg(&bench).arg("-y").arg(example_folder().join("rtl"));
    assert_eq!(complaints(compile.arg(test_file("support/blocks_tb.v"))), "");

    let printed = String::from_utf8(Command::new("vvp").arg(bench).output().unwrap().stdout).unwrap();
    let mut counts = BTreeMap::new();
    for line in printed.lines() {
        let (block, rest) = line.split_once(' ').unwrap();
        let numbers = |text: &str| text.split_whitespace().map(|word| word.parse().expect(line)).collect();
        let [parameters, operands, results]: [Vec<i64>; 3] =
            rest.split(':').map(numbers).collect::<Vec<_>>().try_into().unwrap();
        assert_eq!(results, expected(block, &parameters, &operands), "{line}");
        *counts.entry(block).or_insert(0) += 1;
    }
    let every_operand = [
        ("cast", 252 * 5 * 8 * 3),
        ("complex_multiply", 3 * 4 * 4096),
        ("divide", 5 * 496),
        ("multiply", 124 * 124 * 2),
        ("power", 5456),
        ("root", 5 * 512),
    ];
    assert_eq!(counts, every_operand.into());
}
