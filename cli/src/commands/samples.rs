//! `pwdpd inspect` and `pwdpd convert`.

use pwdpd_lab::capture::{self, Inspection};
use pwdpd_lab::files::{self, FileError, Role, Sink};
use pwdpd_model::Amplifier;
use pwdpd_model::float::signal::{peak, scaled};

use super::inputs::Plant;
use super::{PIECE, SMALLEST_INTEGER_PEAK};
use crate::arguments::{Convert, Inspect};
use crate::failure::Failure;
use crate::progress::Progress;
use crate::say;

pub fn inspect(arguments: &Inspect) -> Result<(), Failure> {
    let mut setup = arguments.inputs.open()?;
    let signal = &setup.loaded.design.signal;
    let transmit =
        |amplifier: &mut dyn Amplifier| capture::inspect_amplifier(signal, &setup.tx, signal.drive_limit, amplifier);
    let result = match &mut setup.plant {
        Plant::Capture(rx) => capture::inspect(signal, &setup.tx, rx),
        Plant::Command(amplifier) => transmit(amplifier),
        Plant::Simulated(amplifier) => transmit(amplifier.as_mut()),
    };
    let (inspection, _) = result.map_err(|error| setup.explain(error))?;
    if arguments.json {
        say!("{:#}", serde_json::json!(inspection));
        return Ok(());
    }
    let Inspection { samples, papr_db, aclr_db, linear_nmse_db, .. } = inspection;
    say!(
        "Usable: {samples} samples with a PAPR of {papr_db:.1} dB. ACLR is {aclr_db:.1} dB and NMSE {linear_nmse_db:.1} dB."
    );
    inspection.corrections.iter().for_each(|correction| say!("  {correction}"));
    inspection.warnings.iter().for_each(|warning| say!("Warning: {warning}"));
    Ok(())
}

pub fn convert(Convert { input, output, scale }: &Convert) -> Result<(), Failure> {
    if !scale.is_normal() {
        return Err(Failure::Input(format!("--scale {scale}: give a finite number other than 0")));
    }
    let mut source = files::open(input, Role::Any)?;
    let mut sink = Sink::create(output, source.samples(), source.metadata.sample_rate)?;
    let progress = Progress::new("converting");
    let (mut highest, mut whole) = (0.0f64, true);
    for _ in 0..source.samples().div_ceil(PIECE as u64) {
        let piece = source.read(PIECE)?;
        let piece = if *scale == 1.0 { piece } else { scaled(&piece, *scale) };
        highest = highest.max(peak(&piece));
        whole &= piece.iter().all(|sample| sample.re.fract() == 0.0 && sample.im.fract() == 0.0);
        sink.write(&piece)?;
    }
    drop(progress);
    if sink.holds_integers() && !whole && highest < SMALLEST_INTEGER_PEAK {
        let remedy = format!("add --scale {:.0} to fill 16 bits", (32767.0 * scale / highest).floor());
        return Err(FileError::new(
            output,
            format!("integers cannot hold samples that peak at {highest:.4}; {remedy}"),
        )
        .into());
    }
    sink.finish()?;
    say!("Wrote {} samples to {}.", source.samples(), output.display());
    Ok(())
}
