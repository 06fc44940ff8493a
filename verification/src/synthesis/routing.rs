//! The clock that nextpnr reaches on the largest ECP5.

use std::path::Path;
use std::process::Command;
use std::time::Duration;

use pwdpd_model::settings::{Fpga, FpgaResources};
use rayon::prelude::*;

use super::Resources;
use crate::{Error, tool};

const PART: Fpga = Fpga::Ecp5_85;
/// Beyond this many look-up tables, the router does not finish on what the default placer gives it.
const CROWDED_LUTS: u64 = 40_000;
/// On some placements the router never ends.
const PATIENCE: Duration = Duration::from_secs(3 * 60 * 60);

/// In MHz for each seed, or `None` where the router did not finish. `work` holds `netlist.json`.
pub(super) fn clocks(
    nextpnr: &Path,
    work: &Path,
    resources: &Resources,
    seeds: u32,
) -> Result<Vec<Option<f64>>, Error> {
    let Resources { dsp, bram18, .. } = *resources;
    let FpgaResources { multipliers, block_rams, .. } = PART.resources();
    if dsp > multipliers as u64 || bram18 > block_rams as u64 {
        return Err(Error::TooLarge(format!(
            "the core does not fit the largest ECP5: it needs {dsp} of {multipliers} multipliers and {bram18} of \
             {block_rams} RAMs; --seeds 0 counts without routing"
        )));
    }
    (1..=seeds).into_par_iter().map(|seed| route(nextpnr, work, resources, seed)).collect()
}

/// A seed that did not route counts as the slowest.
pub(super) fn median(clocks: &[Option<f64>]) -> Result<f64, Error> {
    let mut sorted = clocks.to_vec();
    sorted.sort_by(|a, b| a.unwrap_or(0.0).total_cmp(&b.unwrap_or(0.0)));
    sorted[(sorted.len() - 1) / 2].ok_or_else(|| {
        let (failed, seeds) = (clocks.iter().filter(|clock| clock.is_none()).count(), clocks.len());
        Error::TooLarge(format!(
            "nextpnr did not finish routing {failed} of {seeds} placement(s), so the core is too dense for it; try \
             more --seeds, or fewer samples per clock"
        ))
    })
}

/// All but the seed and the files. Users are told them, so that their own flow can reach the same clock.
pub(super) fn options(resources: &Resources) -> String {
    let placer = if resources.lut > CROWDED_LUTS {
        "--placer static".to_owned()
    } else {
        // A looser placement routes sooner and with fewer detours. It thins out multipliers too, so it leaves them room.
        let density = (resources.dsp as f64 / PART.resources().multipliers as f64 + 0.04).clamp(0.55, 0.9);
        // More weight on timing keeps more registers beside their multipliers.
        format!("--placer-heap-timingweight 40 --placer-heap-beta {density:.2}")
    };
    format!("--85k --speed 8 --package CABGA756 --out-of-context --freq 160 --timing-allow-fail {placer}")
}

fn route(nextpnr: &Path, work: &Path, resources: &Resources, seed: u32) -> Result<Option<f64>, Error> {
    let report = format!("timing{seed}.json");
    let mut router = Command::new(nextpnr);
    router.args(options(resources).split(' ')).current_dir(work);
    router.args(["--seed", &seed.to_string(), "--json", "netlist.json", "--report", &report]);
    let Some(finished) = tool::run_within(&mut router, PATIENCE)? else { return Ok(None) };
    let timing = finished.json(&router, &work.join(report))?;
    let clocks = timing["fmax"].as_object().into_iter().flatten();
    // With separate clocks, that of the samples is the one that matters.
    let achieved =
        clocks.filter(|(clock, _)| !clock.contains("s_axi")).find_map(|(_, clock)| clock["achieved"].as_f64());
    achieved
        .map(|mhz| Some((mhz * 10.0).round() / 10.0))
        .ok_or_else(|| Error::Tool("nextpnr reported no clock".to_owned()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_seed_that_did_not_route_counts_as_the_slowest() {
        assert_eq!(median(&[Some(150.0), None, Some(140.0)]).unwrap(), 140.0);
        assert!(median(&[None, Some(150.0), None]).unwrap_err().to_string().contains("routing 2 of 3"));
    }
}
