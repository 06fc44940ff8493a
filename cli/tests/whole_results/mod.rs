//! A result folder is wholly old or wholly new, whatever stops a command. And what is too large is refused early.

mod nothing_lost;
mod streams;

use std::process::{Child, Command, Stdio};
use std::time::Duration;

use crate::support::{SMALL, Sandbox, files_under};

/// Interrupts `child` as soon as `is_ready`.
fn interrupt(mut child: Child, is_ready: impl Fn() -> bool) {
    while !is_ready() {
        assert!(child.try_wait().unwrap().is_none(), "it ended before it could be interrupted");
        std::thread::sleep(Duration::from_millis(10));
    }
    assert!(Command::new("sh").args(["-c", &format!("kill -TERM {}", child.id())]).status().unwrap().success());
    assert_eq!(child.wait().unwrap().code(), Some(130));
}

fn has_temporary_file(sandbox: &Sandbox) -> bool {
    sandbox.path("").read_dir().unwrap().any(|entry| entry.unwrap().file_name().to_string_lossy().starts_with(".pwdpd"))
}

#[test]
fn an_interrupted_run_leaves_no_old_verdict_beside_a_new_core() {
    let sandbox = Sandbox::new();
    sandbox.ok(&format!("learn {SMALL} --out out"));
    let child = sandbox.command(&format!("run {SMALL} --out out --sim icarus")).stdout(Stdio::null()).spawn().unwrap();
    interrupt(child, || sandbox.path("out/hdl/manifest.json").exists());
    assert!(sandbox.text("out/report.html").contains("UNVERIFIED"));
    assert!(!files_under(&sandbox.path("out")).keys().any(|path| path.to_string_lossy().contains(".pwdpd")));
}

#[test]
fn an_interrupted_conversion_leaves_the_old_file_and_nothing_else() {
    let sandbox = Sandbox::new();
    std::fs::File::create(sandbox.path("long.cf32")).unwrap().set_len(1 << 33).unwrap();
    sandbox.write("out.csv", "old");
    interrupt(sandbox.command("convert long.cf32 out.csv").stdout(Stdio::null()).spawn().unwrap(), || {
        has_temporary_file(&sandbox)
    });
    assert!(sandbox.text("out.csv") == "old" && !has_temporary_file(&sandbox));
}

#[test]
fn so_does_one_that_ignores_other_signals_as_under_nohup() {
    let sandbox = Sandbox::new();
    std::fs::File::create(sandbox.path("long.cf32")).unwrap().set_len(1 << 33).unwrap();
    let mut command = Command::new("sh");
    command.args(["-c", "trap '' HUP INT; exec \"$0\" convert long.cf32 out.csv", env!("CARGO_BIN_EXE_pwdpd")]);
    interrupt(command.current_dir(sandbox.path("")).stdout(Stdio::null()).spawn().unwrap(), || {
        has_temporary_file(&sandbox)
    });
    assert!(!sandbox.path("out.csv").exists() && !has_temporary_file(&sandbox));
}

#[test]
fn a_run_that_cannot_write_its_last_file_changes_none() {
    let sandbox = Sandbox::new();
    sandbox.ok(&format!("learn {SMALL} --out out"));
    sandbox.ok("generate out/predistorter.json --out out/hdl");
    sandbox.write("out/hdl/README.md", "edited");
    std::fs::remove_file(sandbox.path("out/report.json")).unwrap();
    std::fs::create_dir(sandbox.path("out/report.json")).unwrap();
    let before = files_under(&sandbox.path("out"));
    assert!(sandbox.refused(&format!("run {SMALL} --set hardware.name=other --out out")).contains("report.json"));
    assert!(files_under(&sandbox.path("out")) == before);
}

#[test]
fn what_is_too_large_is_refused_within_a_gigabyte() {
    let sandbox = Sandbox::new();
    sandbox.ok(&format!("learn {SMALL} --out out"));
    sandbox.ok("generate out/predistorter.json --out core");
    let script = "import numpy as n, scipy.io as s; s.savemat('bomb.mat', {'x': n.zeros(10**8, 'i1')}, do_compression=True); \
        n.lib.format.open_memmap('wide.npy', 'w+', 'i2', (10**8, 2)); open('long.csv', 'w').write('1,2\\n' * 10**7); \
        open('long.ci16', 'w').truncate(2**33)";
    assert_eq!(sandbox.shell("", &format!("python3 -c \"{script}\"")).error, "");
    for line in [
        "inspect --tx bomb.mat --rx bomb.mat",
        "inspect --tx wide.npy --rx wide.npy",
        "inspect --tx long.csv --rx long.csv",
        "vectors core --input long.ci16",
        "generate /dev/zero --out other",
        "inspect /dev/zero",
    ] {
        let ran = sandbox.shell("", &format!("ulimit -v 1000000; pwdpd {line}"));
        assert!(ran.status == 2 && ran.error.contains("limit"), "{line}: {}", ran.error);
    }
}
