//! Nothing that a plant command has started goes on transmitting.

use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use crate::support::{SMALL, Sandbox};

const PLANT: &str = "--tx tx.npy --plant-command 'sh plant.sh {tx} {rx}'";
/// Notes those of earlier tries that still run. Then starts a child, and an orphan in a session of its own.
const TRANSMITTERS: &str = "
    for pid in $(cat pids); do [ -e /proc/$pid ] && echo $pid >> overlaps; done
    sleep 120 & echo $! >> pids
    (setsid env -i sleep 120 & echo $! >> pids)
";

fn with_plant(script: &str) -> Sandbox {
    let sandbox = Sandbox::with_capture();
    sandbox.write("plant.sh", script);
    sandbox
}

fn assert_all_ended(sandbox: &Sandbox, started: usize) {
    let pids = sandbox.text("pids");
    assert_eq!(pids.lines().count(), started);
    assert!(pids.lines().all(|pid| !Path::new("/proc").join(pid).exists()) && !sandbox.path("overlaps").exists());
}

/// In a process group of its own, with all signals heard but the `ignored` ones. Returns when `ready` exists.
fn start(sandbox: &Sandbox, ignored: &str) -> Child {
    let mut command = Command::new("env");
    command.args(["--default-signal", &format!("--ignore-signal={ignored}"), env!("CARGO_BIN_EXE_pwdpd")]);
    command.args(shell_words::split(&format!("learn {PLANT} --out out")).unwrap());
    let mut child = command.current_dir(sandbox.path("")).stdout(Stdio::null()).process_group(0).spawn().unwrap();
    while !sandbox.path("ready").exists() {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::sleep(Duration::from_millis(10));
    }
    child
}

fn signal(name: &str, target: String, mut child: Child) {
    assert!(Command::new("sh").args(["-c", &format!("kill -s {name} -- {target}")]).status().unwrap().success());
    assert_eq!(child.wait().unwrap().code(), Some(130), "{name}");
}

#[test]
fn each_kind_of_failed_try_is_over_before_the_next_begins() {
    let useless = "cp silent.npy $2";
    for (ending, flags) in [("wait", "--plant-timeout 2"), ("exit 3", ""), ("exit 0", ""), (useless, "")] {
        let sandbox = with_plant(&format!("{TRANSMITTERS}{ending}"));
        sandbox.save("silent.npy", &[pwdpd_model::Sample::ZERO; 12_000]);
        sandbox.refused(&format!("learn {PLANT} {flags} --out out"));
        assert_all_ended(&sandbox, 3 * 2);
    }
}

#[test]
fn a_signal_lets_the_script_turn_the_rf_off_and_ends_all_that_it_started() {
    for (name, ignored) in [("TERM", "HUP,INT"), ("HUP", "INT"), ("INT", "HUP")] {
        let trap = "trap 'sleep 0.1 && echo off > rf; exit 1' TERM";
        let sandbox = with_plant(&format!("{trap}{TRANSMITTERS}: > ready; wait; sleep 120"));
        let child = start(&sandbox, ignored);
        signal(name, child.id().to_string(), child);
        assert_all_ended(&sandbox, 2);
        assert_eq!(sandbox.text("rf"), "off\n", "{name}");
    }
}

#[test]
fn ctrl_c_does_not_cut_a_python_scripts_cleaning_up_short() {
    let sandbox = with_plant(&format!("{TRANSMITTERS}python3 bench.py"));
    let python =
        "import time\ntry:\n open('ready', 'w'); time.sleep(120)\nfinally:\n time.sleep(0.2); open('off', 'w')";
    sandbox.write("bench.py", python);
    let child = start(&sandbox, "HUP");
    signal("INT", format!("-{}", child.id()), child);
    assert_all_ended(&sandbox, 2);
    assert!(sandbox.path("off").exists());
}

#[test]
fn what_ignores_the_request_to_end_is_killed() {
    let sandbox = with_plant(&format!("trap '' TERM{TRANSMITTERS}: > ready; wait"));
    let child = start(&sandbox, "HUP");
    signal("TERM", child.id().to_string(), child);
    assert_all_ended(&sandbox, 2);
}

#[test]
fn a_helper_lives_through_good_transmissions_and_the_callers_own_programs_are_spared() {
    let sandbox = with_plant("[ -e pids ] || { sleep 120 & echo $! > pids; }; kill -0 $(cat pids) && cp $1 $2");
    let learn = format!("pwdpd learn {PLANT} {SMALL} --set learning.blocks=2 --out out");
    let ran = sandbox.shell("", &format!("sleep 120 > /dev/null 2>&1 & echo $! > own; exec {learn}"));
    let own = sandbox.shell("", "grep State /proc/$(cat own)/status; kill $(cat own)").out;
    assert!(ran.status == 0 && own.contains("sleeping"), "{own}{}", ran.error);
    assert_all_ended(&sandbox, 1);
}

#[test]
fn a_script_can_ask_a_question_on_the_terminal() {
    let sandbox = with_plant("read answer < /dev/tty && echo $answer > heard && cp $1 $2");
    let on_a_terminal = "import os, pty, sys; sys.exit(os.waitstatus_to_exitcode(pty.spawn(sys.argv[1:])))";
    let inspect = format!("pwdpd inspect {PLANT} --plant-timeout 60");
    let ran = sandbox.shell("", &format!("echo yes | python3 -c '{on_a_terminal}' {inspect}"));
    assert!(ran.status == 0 && sandbox.text("heard") == "yes\n", "{}{}", ran.out, ran.error);
}
