//! A built-in amplifier as a plant command, for the benchmarks: `transmit NAME TX.npy RX.npy`.

use std::error::Error;
use std::path::Path;

use pwdpd_amplifiers::{Array, Doherty, Kinked, Saturating, Trapping};
use pwdpd_files::Role;
use pwdpd_model::Amplifier;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [name, tx, rx] = &arguments[..] else { return Err("usage: transmit NAME TX.npy RX.npy".into()) };
    let mut amplifier: Box<dyn Amplifier> = match name.as_str() {
        "saturating" => Box::new(Saturating { saturation: 0.9 }),
        "doherty" => Box::new(Doherty),
        "kinked" => Box::new(Kinked),
        "trapping" => Box::new(Trapping),
        "array" => Box::new(Array::new(0.0)),
        _ => return Err(format!("no amplifier is called {name}").into()),
    };
    let observed = amplifier.transmit(&pwdpd_files::read(Path::new(tx), Role::Input)?)?;
    Ok(pwdpd_files::write(Path::new(rx), &observed.samples)?)
}
