//! Stopping the programs that this process has started, and all that they have started in turn.
//!
//! A process group of their own would not do: it may not read the terminal, and a program can leave it. Instead, this
//! process adopts whatever loses its parent, so that everything stays below it in the tree of processes.
//! That is a setting of the whole process, so this is for the `pwdpd` command only.

use std::io;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, ExitStatus};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock, Mutex, OnceLock};
use std::time::{Duration, Instant};

use procfs::process::Stat;
use rustix::process::{Pid, Signal, WaitOptions, getpid, kill_process, set_child_subreaper, wait};

/// From SIGTERM to SIGKILL: the time to turn the RF off.
const GRACE: Duration = Duration::from_secs(5);
/// Ctrl-C reaches the programs too, and SIGTERM would cut short what they do about it.
const AFTER_CTRL_C: Duration = Duration::from_secs(2);
const POLL: Duration = Duration::from_millis(5);

/// Set it when a signal ends this process. Nothing is started from then on.
pub static IS_ENDING: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);
/// Held while programs are started or stopped.
static TURN: Mutex<()> = Mutex::new(());
/// What was below this process from its start, such as the `tee` of `> >(tee log)`. They are the caller's.
static INHERITED: OnceLock<Vec<Stat>> = OnceLock::new();

/// Call it before any program is started.
pub fn adopt_orphans() {
    INHERITED.get_or_init(|| {
        // If this is refused, all that have kept their parents are still found.
        let _ = set_child_subreaper(Some(getpid()));
        descendants(&[])
    });
}

/// Parents come before their children.
fn descendants(spared: &[Stat]) -> Vec<Stat> {
    let all = procfs::process::all_processes().into_iter().flatten().filter_map(|process| process.ok()?.stat().ok());
    let is_spared = |one: &Stat| spared.iter().any(|other| (other.pid, other.starttime) == (one.pid, one.starttime));
    let mut others: Vec<Stat> = all.filter(|one| !is_spared(one)).collect();
    let (mut found, mut parents) = (Vec::new(), vec![getpid().as_raw_pid()]);
    while let Some(parent) = parents.pop() {
        for child in others.extract_if(.., |one| one.ppid == parent) {
            parents.push(child.pid);
            found.push(child);
        }
    }
    found
}

/// One that has ended but is not collected yet counts too: it may have left a child while the list was being read.
fn remaining() -> Vec<Stat> {
    while let Ok(Some(_)) = wait(WaitOptions::NOHANG) {}
    INHERITED.get().map_or(Vec::new(), |inherited| descendants(inherited))
}

fn send(process: &Stat, signal: Signal) {
    // It may have ended, or be another user's. What matters is whether it remains.
    let _ = Pid::from_raw(process.pid).map(|pid| kill_process(pid, signal));
}

fn ask_to_end(process: &Stat) {
    send(process, Signal::TERM);
    // A paused process would not hear it.
    send(process, Signal::CONT);
}

/// Waits until none remains, or for `limit`. `meanwhile` is done to each at every look.
fn outwait(limit: Duration, meanwhile: impl Fn(&Stat)) -> Vec<Stat> {
    let started = Instant::now();
    loop {
        let left = remaining();
        if left.is_empty() || started.elapsed() > limit {
            return left;
        }
        left.iter().for_each(&meanwhile);
        std::thread::sleep(4 * POLL);
    }
}

fn terminate() -> Vec<String> {
    // Only once, since what starts later may be the command that turns the RF off.
    remaining().iter().for_each(ask_to_end);
    outwait(GRACE, |_| ());
    let survivors = outwait(GRACE, |process| send(process, Signal::KILL));
    survivors.iter().map(|process| format!("process {} ({})", process.pid, process.comm)).collect()
}

/// Never returns once a signal is ending this process, so that the thread that heard it can finish its work.
pub fn wait_if_ending() {
    while IS_ENDING.load(Ordering::SeqCst) {
        std::thread::park();
    }
}

fn in_turn<T>(work: impl FnOnce() -> T) -> T {
    let turn = TURN.lock();
    if IS_ENDING.load(Ordering::SeqCst) {
        drop(turn);
        wait_if_ending();
    }
    work()
}

pub(crate) fn spawn(command: &mut Command) -> io::Result<Child> {
    adopt_orphans();
    in_turn(|| command.spawn())
}

/// How `child` ended, or `None` if it still runs after `limit`.
pub(crate) fn wait_for(child: Child, limit: Option<Duration>) -> io::Result<Option<ExitStatus>> {
    let (started, own) = (Instant::now(), Pid::from_child(&child));
    loop {
        // Adopted processes are collected too, as the program may be waiting for one of them to vanish.
        match wait(WaitOptions::NOHANG)? {
            Some((pid, status)) if pid == own => return Ok(Some(ExitStatus::from_raw(status.as_raw()))),
            _ if limit.is_some_and(|limit| started.elapsed() > limit) => return Ok(None),
            Some(_) => {}
            None => std::thread::sleep(POLL),
        }
    }
}

/// Returns when all have ended, or else with the names of those that even SIGKILL did not end.
pub(crate) fn stop() -> Vec<String> {
    in_turn(terminate)
}

/// The same for the thread that heard a signal, after [`IS_ENDING`] was set.
pub fn stop_for_good(is_ctrl_c: bool) -> Vec<String> {
    let _turn = TURN.lock();
    if is_ctrl_c {
        // A shell makes its background jobs deaf to Ctrl-C, so they have nothing to finish.
        let is_deaf = |process: &&Stat| process.sigignore & (1 << (Signal::INT.as_raw() - 1)) != 0;
        remaining().iter().filter(is_deaf).for_each(ask_to_end);
        outwait(AFTER_CTRL_C, |_| ());
    }
    terminate()
}
