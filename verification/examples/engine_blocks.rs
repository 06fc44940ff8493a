//! Times the bit-true core over whole blocks of its engine, for the benchmarks: `engine_blocks MODEL.json BLOCKS OUT.hex`.
//!
//! It prints the seconds, and writes the same blocks as a vector file for a simulator.

use std::error::Error;
use std::path::Path;
use std::time::Instant;

use pwdpd_codegen::view::Core;
use pwdpd_verification::vectors::{Rig, Script};

fn play(script: Script, blocks: usize) -> Result<String, &'static str> {
    let mut rig = Rig::new(script);
    rig.checked_stride = 64;
    rig.calibrate(1.0);
    rig.unity();
    for _ in 0..blocks {
        rig.step();
    }
    if rig.engine.state.updates as usize == blocks { Ok(rig.script.finish()) } else { Err("a block gave no update") }
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [model, blocks, out] = &arguments[..] else {
        return Err("usage: engine_blocks MODEL.json BLOCKS OUT.hex".into());
    };
    let (predistorter, blocks) = (pwdpd_files::read_predistorter(Path::new(model))?, blocks.parse()?);
    if !predistorter.hardware().engine {
        return Err("this predistorter has no engine".into());
    }
    let core = Core::new(&predistorter);
    let started = Instant::now();
    play(Script::dry(&core), blocks)?;
    println!("{}", started.elapsed().as_secs_f64());
    Ok(pwdpd_files::write_file(Path::new(out), &play(Script::new(&core), blocks)?)?)
}
