//! `pwdpd apply - -`, as a radio with no FPGA uses it.

use std::io::{Read, Write};
use std::process::Stdio;

use pwdpd_model::Sample;

use crate::support::{SMALL, Sandbox, repository};

const CODES: &str = "--codes --format ci16_le";

fn example() -> String {
    repository().join("hdl_out/model/predistorter.json").display().to_string()
}

#[test]
fn a_pipe_gets_what_a_file_gets_however_its_bytes_are_cut() {
    let sandbox = Sandbox::with_capture();
    let chain = "--set cfr.target_papr_db=6 --set basis.look_ahead=2";
    sandbox.ok(&format!("learn {SMALL} {chain} --out long"));
    sandbox.ok("waveform signal.cf32 --set waveform.symbols=1");
    sandbox.ok("convert signal.cf32 signal.ci16 --scale 30000");
    let (long, example) = ("long/predistorter.json", example());
    for (model, input, flags) in [
        (&example[..], "signal.ci16", CODES),
        (long, "signal.ci16", CODES),
        (long, "signal.ci16", &format!("{CODES} --until cfr")),
        (long, "signal.cf32", "--format cf32_le"),
        (long, "signal.cf32", "--format cf32_le --float"),
    ] {
        let apply = format!("pwdpd apply {model} {flags}");
        let script = format!(
            "set -e; {apply} {input} file; dd bs=61 < {input} | {apply} - - > piped; test -s piped; cmp file piped"
        );
        let ran = sandbox.shell("", &script);
        assert_eq!(ran.status, 0, "{apply}: {}{}", ran.out, ran.error);
    }
}

#[test]
fn each_sample_comes_out_before_the_next_goes_in() {
    let sandbox = Sandbox::new();
    let input: Vec<u8> = (0..40i16).flat_map(|index| (500 * index).to_le_bytes()).collect();
    sandbox.write("in.ci16", &input);
    sandbox.ok(&format!("apply {} in.ci16 out.ci16 --codes", example()));
    // With `timeout`, a sample that is held back fails the test and does not hang it.
    let mut radio = std::process::Command::new("timeout");
    radio.args(["300", env!("CARGO_BIN_EXE_pwdpd"), "apply", &example(), "-", "-"]).args(CODES.split(' '));
    let mut radio = radio.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let (mut into, mut out_of) = (radio.stdin.take().unwrap(), radio.stdout.take().unwrap());
    for (sample, expected) in input.chunks(4).zip(std::fs::read(sandbox.path("out.ci16")).unwrap().chunks(4)) {
        let mut heard = [0; 4];
        into.write_all(sample).and_then(|()| out_of.read_exact(&mut heard)).unwrap();
        assert_eq!(heard, expected);
    }
    drop(into);
    assert!(radio.wait().unwrap().success());
}

#[test]
fn what_a_pipe_cannot_carry_is_refused_before_it_is_passed_on() {
    let sandbox = Sandbox::new();
    sandbox.save("counts.cf32", &[Sample::new(9000.0, 0.0); 100]);
    sandbox.write("nan.cf32", [f32::NAN.to_le_bytes(); 2].concat());
    sandbox.write("short", [0; 3]);
    for (rest, cause) in [
        ("- - < short", "a pipe carries"),
        ("- - --format ci16_le < short", "a pipe carries"),
        ("- - --codes --format cf32_le < short", "a pipe carries"),
        ("counts.cf32 - --format cf32_le", "both IN and OUT"),
        ("- out.npy --format cf32_le < short", "both IN and OUT"),
        ("- - --loop --format cf32_le < short", "whole input"),
        ("- - --format cf32_le < counts.cf32", "use the units that were learned on"),
        ("- - --format cf32_le < nan.cf32", "sample 0 is NaN"),
        ("- - --format cf32_le --sample-rate 1e6 < counts.cf32", "MS/s"),
        (&format!("- - {CODES} < short"), "ended within sample 0"),
        (&format!("- - {CODES} < /dev/null"), "before its first sample"),
    ] {
        let ran = sandbox.shell("", &format!("pwdpd apply {} {rest}", example()));
        assert!(ran.status == 2 && ran.error.contains(cause) && ran.out.is_empty(), "{rest}: {}", ran.error);
    }
    assert!(!sandbox.path("-").exists());
}

#[test]
fn clipping_is_told_once_and_an_endless_input_stops_with_its_reader() {
    let sandbox = Sandbox::new();
    sandbox.save("loud.cf32", &vec![Sample::new(9.0, 0.0); 200_000]);
    let ran = sandbox.shell("", &format!("cat loud.cf32 | pwdpd apply {} - - --format cf32_le > out", example()));
    assert_eq!((ran.status, ran.error.matches("are clipped").count()), (0, 1), "{}", ran.error);

    let endless = format!("timeout 300 pwdpd apply {} - - {CODES} < /dev/zero", example());
    let ran = sandbox.shell("", &format!("({endless}; echo status $? >&2) | head -c 4 > out"));
    assert!(
        ran.error.contains("standard output: cannot be written") && ran.error.contains("status 2"),
        "{}",
        ran.error
    );
}
