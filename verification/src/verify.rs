//! Playing a core's vectors, and closing the loop around its engine.

use std::path::Path;

use pwdpd_codegen::folder::Folder;
use pwdpd_codegen::view::Core;
use pwdpd_model::Predistorter;

use crate::live::Live;
use crate::simulator::{Simulator, TestBench, Verdict, read_verdict};
use crate::vectors::{self, Script};
use crate::{Error, tool};

/// Simulates the RTL in `folder`, as it is on disk, against all its vectors.
///
/// A core with an engine also runs in a closed loop with a simulated amplifier, unless an earlier release
/// made it with another engine: then its stored vectors are all that can be played. Nothing is written to the folder.
pub fn verify(folder: &Path, simulator: Simulator) -> Result<Verdict, Error> {
    simulate(folder, simulator, true)
}

/// The same without the closed loop.
#[cfg_attr(doc, doc(hidden))]
pub fn play_vectors(folder: &Path, simulator: Simulator) -> Result<Verdict, Error> {
    simulate(folder, simulator, false)
}

fn simulate(folder: &Path, simulator: Simulator, close_loop: bool) -> Result<Verdict, Error> {
    let folder = Folder::open(folder)?;
    let vector_files = folder.vector_files()?;
    let bench = match TestBench::build(&folder, simulator)? {
        Ok(bench) => bench,
        Err(complaint) => return Ok(Verdict::Mismatch(complaint)),
    };
    let played = read_verdict(&tool::run(&mut bench.command())?, vector_files.len());
    Ok(match played {
        Verdict::Match { samples } if close_loop && folder.manifest.has_modelled_engine() => {
            match run_closed_loop(&bench, &folder.predistorter()?)? {
                Verdict::Match { samples: more } => Verdict::Match { samples: samples + more },
                mismatch => mismatch,
            }
        }
        verdict => verdict,
    })
}

fn run_closed_loop(bench: &TestBench, predistorter: &Predistorter) -> Result<Verdict, Error> {
    let (mut live, core) = (Live::start(bench.command())?, Core::new(predistorter));
    vectors::closed_loop(Script::with_simulator(&core, Some(&mut live)));
    Ok(read_verdict(&live.finish(), 1))
}
