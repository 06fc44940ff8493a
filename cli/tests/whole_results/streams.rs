//! Outputs that are links, FIFOs and devices, and standard streams that take nothing.

use std::os::unix::fs::{FileTypeExt, PermissionsExt, symlink};

use crate::support::{SMALL, Sandbox, repository, run};

fn model() -> String {
    repository().join("hdl_out/model/predistorter.json").display().to_string()
}

fn closed_pipe() -> std::io::PipeWriter {
    std::io::pipe().unwrap().1
}

#[test]
fn a_link_stays_and_its_file_is_replaced_with_its_permissions() {
    let sandbox = Sandbox::with_capture();
    sandbox.write("real.npy", "old");
    std::fs::set_permissions(sandbox.path("real.npy"), PermissionsExt::from_mode(0o640)).unwrap();
    std::fs::create_dir(sandbox.path("out")).unwrap();
    for (target, link) in [("../real.npy", "out/near.npy"), ("out/near.npy", "far.npy"), ("../page", "out/report.html")]
    {
        symlink(target, sandbox.path(link)).unwrap();
    }
    sandbox.refused("convert tx.npy far.npy:ci16_le");
    assert_eq!(sandbox.text("real.npy"), "old");
    sandbox.ok("convert tx.npy far.npy");
    assert!(sandbox.samples("real.npy") == sandbox.samples("tx.npy") && sandbox.path("far.npy").is_symlink());
    assert_eq!(sandbox.path("real.npy").metadata().unwrap().permissions().mode() & 0o777, 0o640);

    for name in ["first", "second"] {
        sandbox.ok(&format!("learn {SMALL} --set hardware.name={name} --out out"));
        assert!(sandbox.text("page").contains(name) && sandbox.path("out/report.html").is_symlink());
    }
    symlink("circle.npy", sandbox.path("circle.npy")).unwrap();
    assert!(sandbox.refused("convert tx.npy circle.npy").contains("cannot be written"));
}

#[test]
fn a_fifo_and_standard_output_get_the_file_and_no_message() {
    let sandbox = Sandbox::with_capture();
    let apply = format!("pwdpd apply {} tx.npy", model());
    let script = format!(
        "set -e; {apply} plain.cf32; mkfifo fifo.cf32
         timeout 300 cat fifo.cf32 > heard & {apply} fifo.cf32; wait; cmp heard plain.cf32
         {apply} /dev/stdout --format cf32_le | cmp - plain.cf32
         {apply} /dev/stdout:cf32_le > twice; {apply} /dev/fd/3:cf32_le 3>> twice; cat plain.cf32 plain.cf32 | cmp - twice
         pwdpd convert tx.npy /dev/stdout:ci16_le | cmp - /dev/null"
    );
    let ran = sandbox.shell("", &script);
    assert_eq!(ran.status, 0, "{}{}", ran.out, ran.error);
    assert!(sandbox.path("fifo.cf32").metadata().unwrap().file_type().is_fifo());
}

#[test]
fn a_fifo_in_place_of_the_page_gets_the_last_one() {
    let sandbox = Sandbox::new();
    let run = format!("timeout 300 pwdpd run {SMALL} --out out");
    let ran = sandbox.shell(
        "",
        &format!("mkdir out; mkfifo out/report.html; {run} & timeout 300 cat out/report.html > heard; wait $!"),
    );
    assert!(ran.status == 0 && sandbox.text("heard").contains("Verified"), "{}", ran.error);
}

#[cfg(target_os = "linux")]
#[test]
fn a_result_that_does_not_arrive_is_an_error() {
    let sandbox = Sandbox::with_capture();
    let capture = "--tx tx.npy --rx rx.npy";
    let documents = [
        "schema",
        "completions bash",
        &format!("inspect {capture} --json"),
        &format!("calibrate {capture} --json"),
        "convert tx.npy /dev/stdout:cf32_le",
    ];
    for line in documents {
        let ran = run(sandbox.command(line).stdout(closed_pipe()));
        assert!(ran.status == 2 && ran.error.contains("cannot be written"), "{line}: {}", ran.error);
    }
    for line in documents.into_iter().chain(["--help", "--version", &format!("inspect {capture}")]) {
        let ran = sandbox.shell("", &format!("pwdpd {line} > /dev/full"));
        assert!(ran.status == 2 && ran.error.contains("No space left"), "{line}: {}", ran.error);
    }
    let ran = sandbox.shell("", "ulimit -f 8; pwdpd convert tx.npy large.npy");
    assert!(
        ran.status == 2 && ran.error.contains("too large") && !super::has_temporary_file(&sandbox),
        "{}",
        ran.error
    );
}

#[test]
fn messages_that_nobody_reads_cost_neither_the_result_nor_the_status() {
    let sandbox = Sandbox::with_capture();
    sandbox.ok("convert tx.npy loud.npy --scale 3");
    for (line, status, file) in [
        (format!("apply {} loud.npy drive.npy", model()), 0, "drive.npy"),
        ("inspect --tx tx.npy --rx rx.npy --out looks".to_owned(), 0, "looks/inspection.html"),
        (format!("learn {SMALL} --out out"), 0, "out/report.html"),
        ("convert absent.npy tx.npy".to_owned(), 2, "tx.npy"),
        ("convert --nonsense".to_owned(), 2, "tx.npy"),
    ] {
        let ended = sandbox.command(&line).stdout(closed_pipe()).stderr(closed_pipe()).status().unwrap();
        assert!(ended.code() == Some(status) && sandbox.path(file).exists(), "{line}: {ended}");
    }
}
