//! Ending without half-written results when the user or the system says stop.

/// What a shell reports for a command that Ctrl-C has ended.
const INTERRUPTED: i32 = 130;

fn stop() {
    pwdpd_files::abandon_changes();
    std::process::exit(INTERRUPTED);
}

pub(crate) fn clean_up_on_interrupt() {
    // This fails if a signal is ignored, as under nohup or in a script's background. It must then stay ignored.
    if ctrlc::try_set_handler(stop).is_err() {
        #[cfg(unix)]
        if let Ok(mut signals) = signal_hook::iterator::Signals::new([signal_hook::consts::SIGTERM]) {
            std::thread::spawn(move || signals.forever().for_each(|_| stop()));
        }
    }
}
