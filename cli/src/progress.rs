//! A spinner on a terminal. In a pipe it prints nothing.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

pub(crate) struct Progress(ProgressBar);

impl Progress {
    pub(crate) fn new(work: &str) -> Self {
        let progress = Self::still(work);
        progress.0.enable_steady_tick(Duration::from_millis(100));
        progress
    }

    /// Is drawn at each step only, so that it does not wipe out a question that another program asks.
    pub(crate) fn still(work: &str) -> Self {
        let style =
            ProgressStyle::with_template("{spinner} {prefix} ({elapsed}) {msg}").expect("the template is valid");
        Self(ProgressBar::new_spinner().with_style(style).with_prefix(work.to_owned()))
    }

    pub(crate) fn during<T>(work: &str, action: impl FnOnce() -> T) -> T {
        let _progress = Self::new(work);
        action()
    }

    pub(crate) fn step(&self, news: &str) {
        self.0.inc(1);
        self.0.set_message(format!("step {}: {news}", self.0.position()));
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}
