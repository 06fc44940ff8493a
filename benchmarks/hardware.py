#!/usr/bin/env python3
"""Verifies and synthesizes nine cores, and sets the results beside the estimates. A route takes 10 to 60 minutes."""

import argparse
import json
from collections.abc import Callable
from pathlib import Path

import arena
from tool import RESULTS, ROOT, header, pwdpd, row

EXAMPLES = ROOT / "examples"


def simulated(name: str, *design: object, **settings: object) -> Path:
    pwdpd("learn", *design, "--out", RESULTS / name, **settings)
    return RESULTS / name


def papers_basis(name: str, **settings: object) -> Path:
    array = {"amplifier__model": "array", "amplifier__drive_db": -3, "signal__drive_limit": 2}
    basis = {"basis__linear_taps": [0, 0], "regions__method": "uniform", "learning__target_gain": "ls"}
    return simulated(name, **array, **basis, **settings)


# How to learn each core, and the part to synthesize it for.
CORES: dict[str, tuple[Callable[[str], Path], str]] = {
    "mp-table-4": (lambda name: simulated(name, EXAMPLES / "table.yaml", hardware__samples_per_clock=4), "ecp5"),
    "mp-table-8": (lambda name: simulated(name, EXAMPLES / "table.yaml"), "ecp5"),
    "arena-32": (lambda _: arena.learn("live-32")[0], "ecp5"),
    "arena-32-4": (lambda _: arena.learn("live-32")[0], "ecp5"),
    "arena-32-16": (lambda _: arena.learn("live-32")[0], "ecp5"),
    "engine": (lambda name: simulated(name, EXAMPLES / "engine.yaml"), "ecp5"),
    "adaptive": (lambda name: simulated(name, EXAMPLES / "adaptive.yaml"), "xc7"),
    "paper-table": (lambda name: papers_basis(name, hardware__datapath="table"), "xc7"),
    "array-8": (lambda name: simulated(name, EXAMPLES / "array.yaml"), "xcup"),
}
# These are another core, folded.
CLOCKS_PER_SAMPLE = {"arena-32-4": 4, "arena-32-16": 16}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cores", nargs="*", metavar="CORE", help=f"{', '.join(CORES)}; by default all")
    parser.add_argument("--seeds", type=int, default=1, help="routes for each ECP5 core; 0 only counts cells")
    arguments = parser.parse_args()
    header("Core", "Part", "ACLR, float / fixed", "Multipliers (estimate)", "RAM18 (estimate)", "LUT", "FF", "MHz")
    for name in arguments.cores or CORES:
        learn, target = CORES[name]
        folder = learn(name)
        part = {"hardware__multiplier": "18x18"} if target == "ecp5" else {}
        folding = {"hardware__clocks_per_sample": CLOCKS_PER_SAMPLE[name]} if name in CLOCKS_PER_SAMPLE else {}
        pwdpd("generate", folder / "predistorter.json", "--out", folder / "hdl", **part, **folding)
        pwdpd("verify", folder / "hdl")
        synthesized = pwdpd("synth", folder / "hdl", "--target", target, "--seeds", arguments.seeds, "--json")
        found = json.loads(synthesized.output)
        report = json.loads((folder / "report.json").read_text())
        estimate = json.loads((folder / "hdl" / "manifest.json").read_text())["estimate"]
        clock = f"{found['fmax_mhz']} of {found['fmax_mhz_by_seed']}" if "fmax_mhz" in found else ""
        aclr = f"{report['float']['aclr_db']:.2f} / {report['fixed']['aclr_db']:.2f} dB"
        blocks = [f"{found['dsp']} ({estimate['multipliers']})", f"{found['bram18']} ({estimate['block_rams']})"]
        row(name, target, aclr, *blocks, found["lut"], found["ff"], clock)


if __name__ == "__main__":
    main()
