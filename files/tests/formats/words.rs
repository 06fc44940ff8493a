use pwdpd_model::Sample;

use super::support::{assert_reads, assert_refuses, codes, rows};

#[test]
fn words_from_a_test_bench_are_read_in_their_base() {
    let binary = rows(|i, q| format!("{i:016b} {q:016b}"));
    for name in ["a.txt", "a.mem"] {
        assert_reads(name, &binary, &codes(0));
        assert_reads(name, rows(|i, q| format!("{i:04x} {q:04x}")), &codes(0));
        let packed = rows(|i, q| format!("{q:016b}{i:016b}"));
        assert_refuses(name, &packed, "lower or its upper half");
        assert_reads(&format!("{name}:word[15:0],word[31:16]"), packed, &codes(0));
    }
    assert_reads("a.csv", format!("Q,I\n{}", rows(|i, q| format!("{q:016b},{i:016b}"))), &codes(0));
    let hex = rows(|i, q| format!("{i:04x},{q:04x}"));
    assert_refuses("a.csv", format!("I,Q\n{hex}"), "I[15:0],Q[15:0]");
    assert_reads("a.csv", format!("I[15:0],Q[15:0]\n{hex}"), &codes(0));
    assert_reads("a.csv:tdata", format!("tdata[31:0]\n{}", rows(|i, q| format!("{q:04x}{i:04x}"))), &codes(0));
    assert_reads("a.txt", rows(|i, q| format!("{i:b} {q:b}")), &codes(0));
    assert_reads("a.txt", rows(|i, q| format!("{i:#b} {q:#b}")), &codes(0));
    assert_reads("a.txt", rows(|i, q| format!("{i:06o} {q:06o}")), &codes(0));
    assert_reads("a.txt", rows(|i, q| format!("{:05} {:05}", i as u16, q as u16)), &codes(0));
}

#[test]
fn a_tone_at_full_scale_keeps_its_sign_convention() {
    let tone = (0..200).map(|n| Sample::from_polar(32767.0, 0.1 * f64::from(n)));
    let tone: Vec<[i16; 2]> = tone.map(|sample| [sample.re as i16, sample.im as i16]).collect();
    for flip in [0, i16::MIN] {
        let words: String = tone.iter().map(|[i, q]| format!("{:04x} {:04x}\n", i ^ flip, q ^ flip)).collect();
        assert_reads("a.mem", words, &tone);
    }
}
