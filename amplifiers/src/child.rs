//! Waiting for a program that may hang.

use std::process::{Child, ExitStatus};
use std::time::{Duration, Instant};

/// How `child` ended, or `None` if it ran longer than `limit` and was stopped. A pause does not end the wait.
pub fn wait_within(mut child: Child, limit: Option<Duration>) -> std::io::Result<Option<ExitStatus>> {
    let started = Instant::now();
    loop {
        if let Some(status) = child.try_wait()? {
            return Ok(Some(status));
        }
        if limit.is_some_and(|limit| started.elapsed() > limit) {
            child.kill()?;
            return child.wait().map(|_| None);
        }
        std::thread::sleep(Duration::from_millis(5));
    }
}
