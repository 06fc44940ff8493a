//! Each module of the engine in RTL, at its own outputs.

mod arithmetic;
mod probed;

use probed::RUNS;
use pwdpd_model::engine::{Port, Writer};

fn assert_ports(ports: impl IntoIterator<Item = Port>) {
    for port in ports {
        let tried = RUNS.each_ref().map(|run| assert_port(run, port));
        assert!(tried.contains(&true), "{port:?} is never tried");
    }
}

/// Whether it was ever other than zero.
fn assert_port(run: &probed::Run, port: Port) -> bool {
    let (rtl, model) = run.port(port);
    assert_eq!(rtl, model, "{port:?}");
    model.iter().any(|&code| code != 0)
}

fn assert_stream(name: &str) {
    for (rtl, reference) in RUNS.iter().map(|run| run.stream(name)) {
        assert!(rtl == reference && rtl.len() > 4, "{name}: {} and {} values", rtl.len(), reference.len());
    }
}

#[test]
fn marker() {
    assert_ports([Port::BlockSet, Port::Backlog, Port::SawOtherSet, Port::SawBypass]);
}

#[test]
fn tasks() {
    assert_ports([Port::SetUnused, Port::SetCommitted]);
}

#[test]
fn capture() {
    assert_ports([Port::Counted, Port::Clipped]);
}

#[test]
fn error_and_equaliser() {
    assert_stream("error");
}

#[test]
fn sums() {
    assert_ports(Port::SUMS.into_iter().chain([Port::ErrorReSum, Port::ErrorImSum, Port::Peak, Port::PeakIndex]));
}

#[test]
fn matcher() {
    assert_ports([Port::MatchLag, Port::MatchStrength]);
}

#[test]
fn correlators() {
    assert_stream("correlation");
    assert_ports([Port::RegionsFull]);
}

#[test]
fn gradient() {
    assert_stream("gradient");
    assert_ports([Port::BlockSpan]);
}

#[test]
fn whitening_sweep_and_zeta() {
    assert_ports([Port::Explained, Port::Agreement, Port::ActiveTerms]);
}

#[test]
fn step() {
    assert_stream("word");
}

#[test]
fn supervisor() {
    let is_written = |port: &Port| matches!(port.writer(), Writer::Supervisor | Writer::Both | Writer::Report);
    let stay_zero = [Port::WindowStart, Port::ReplayFirst];
    assert_ports(Port::ALL.iter().copied().filter(is_written).filter(|port| !stay_zero.contains(port)));
    for port in stay_zero {
        assert!(!RUNS.iter().any(|run| assert_port(run, port)));
    }
}
