//! `pwdpd probe`.

use pwdpd_files::{FileError, Request, Role, Sink, check_not_input, check_outputs};
use pwdpd_lab::Design;
use pwdpd_model::Error;
use pwdpd_model::float::signal::peak;

use super::input_samples::fill_in;
use super::sample_files::{SampleFiles, is_too_coarse};
use crate::arguments::ProbeArguments;
use crate::failure::Failure;
use crate::say;
use crate::summary::quoted;

pub(crate) fn probe(ProbeArguments { input, output, band, raw }: &ProbeArguments) -> Result<(), Failure> {
    let mut files = SampleFiles::new(raw, [input, output]);
    let mut source = files.open("Signal", input, Request::capture(Role::Input))?;
    if check_not_input(output).is_err() {
        return Err(
            FileError::new(output, "is the signal itself, which learning still needs; name another file").into()
        );
    }
    check_outputs(Sink::files(output))?;
    let mut design = Design::default();
    let settings = &mut design.signal;
    (settings.sample_rate, settings.bandwidth, settings.carriers) = (band.sample_rate, band.bandwidth, band.carriers);
    fill_in(settings, source.metadata);
    let explain = |error: Error| match error {
        Error::Signal(problem) => Failure::from(FileError::new(input, problem)),
        other => Failure::Input(other.to_string()),
    };
    design.validate().map_err(explain)?;
    let probe = pwdpd_lab::probe(&design.signal, &source.read_all()?).map_err(explain)?;

    let mut sink = files.create(output, probe.len() as u64, design.signal.sample_rate)?;
    if is_too_coarse(&sink, peak(&probe)) {
        let problem = format!("integers cannot hold samples that peak at {:.4}", peak(&probe));
        return Err(
            FileError::new(output, format!("{problem}; scale the signal first, with `pwdpd convert --scale`")).into()
        );
    }
    sink.write(&probe)?;
    sink.finish()?;
    say!("Wrote {} samples to {}, with the signal's mean power and no higher peak.", probe.len(), output.display());
    say!("Play it into a load, not an antenna: it fills the adjacent channels with noise on purpose.");
    say!("Keep the generator's level as for the signal, and capture the full width of the sample rate. Then:");
    say!(
        "  pwdpd run --signal {} --tx {} --rx OUTPUT{} --out out",
        quoted(input),
        quoted(output),
        band.flags() + &raw.flag()
    );
    Ok(())
}
