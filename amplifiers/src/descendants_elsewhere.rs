//! In place of `descendants.rs` on other systems than Linux: only the program itself is stopped, at its time limit.

use std::process::{Child, Command};

pub(crate) use crate::child::wait_within as wait_for;

pub(crate) fn spawn(command: &mut Command) -> std::io::Result<Child> {
    command.spawn()
}

pub(crate) fn stop() -> Vec<String> {
    Vec::new()
}
