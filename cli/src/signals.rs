//! Ending without half-written results, and with nothing left running, when the user or the system says stop.

/// What a shell reports for a command that Ctrl-C has ended.
const INTERRUPTED: i32 = 130;

#[cfg(target_os = "linux")]
pub(crate) fn cleaning_up_on_interrupt<T>(work: impl FnOnce() -> T) -> T {
    use pwdpd_amplifiers::descendants::{IS_ENDING, adopt_orphans, stop_for_good, wait_if_ending};
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXFSZ};
    use signal_hook::flag::register;

    adopt_orphans();
    // What is ignored, as under nohup or in a script's background, must stay ignored.
    let ignored = procfs::process::Process::myself().and_then(|own| own.stat()).map_or(0, |stat| stat.sigignore);
    let heard = [SIGINT, SIGTERM, SIGHUP, SIGQUIT].into_iter().filter(|signal| ignored & (1 << (signal - 1)) == 0);
    if let Ok(mut signals) = signal_hook::iterator::Signals::new(heard.clone()) {
        // In the handler itself, so that a plant command that died of the same signal gets no second try.
        heard.for_each(|signal| drop(register(signal, IS_ENDING.clone())));
        std::thread::spawn(move || {
            let signal = signals.forever().next();
            IS_ENDING.store(true, std::sync::atomic::Ordering::SeqCst);
            pwdpd_files::abandon_changes();
            for survivor in stop_for_good(signal == Some(SIGINT)) {
                eprintln!("error: {survivor} could not be stopped and may still transmit; stop it by hand");
            }
            std::process::exit(INTERRUPTED);
        });
    }
    // With a handler, a file above `ulimit -f` is a failed write like any other.
    drop(register(SIGXFSZ, Default::default()));
    let result = work();
    wait_if_ending();
    result
}

#[cfg(not(target_os = "linux"))]
pub(crate) fn cleaning_up_on_interrupt<T>(work: impl FnOnce() -> T) -> T {
    // This fails if a signal is ignored, which must stay so.
    drop(ctrlc::try_set_handler(|| {
        pwdpd_files::abandon_changes();
        std::process::exit(INTERRUPTED);
    }));
    work()
}
