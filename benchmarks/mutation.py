#!/usr/bin/env python3
"""Plants faults in four generated cores, one at a time, and counts those that the cores' own vectors catch."""

import argparse
import json
import os
import random
import re
import shutil
import subprocess
import time
from collections import Counter
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import compress
from pathlib import Path

from faults import Fault, Likeness, Source, plant, with_hooks
from tool import RESULTS, ROOT, header, pwdpd, row

SMALL = ROOT / "examples" / "small.yaml"
COMMON: dict[str, object] = {"regions__count": 3, "hardware__samples_per_clock": 2, "hardware__multiplier": "18x18"}
# Between them, they have every module but the clock crossings, which are proved.
# The words of the second are long enough to split a multiplier both ways.
CORES: dict[str, dict[str, object]] = {
    "adaptive": {
        "hardware__engine": "true",
        "hardware__correlators": 1,
        "hardware__antennas": 2,
        "hardware__coefficient_sets": 3,
        "hardware__longest_block": 6000,
        "hardware__hold_input": "true",
        "hardware__interrupt": "true",
        "hardware__user_bits": 12,
        "hardware__power_guard": "{window: 256}",
        "hardware__equaliser": "[[0.01, -0.02], [1, 0], [-0.015, 0.01]]",
    },
    "table": {"hardware__datapath": "table", "hardware__formats": "{gain: {bits: 20}, carrier: {bits: 20}}"},
    "peaks": {
        "waveform__clip_db": "null",
        "cfr__target_papr_db": 7.5,
        "basis__slow": "[{rise: 32, fall: 256}, {of: peak, rise: 128, fall: 64}]",
        "hardware__engine": "true",
        "hardware__correlators": 2,
        # Just long enough for memories of two segments. With one, the lines that pick a segment can never run.
        "hardware__longest_block": 4200,
    },
    "folded": {
        "hardware__samples_per_clock": 1,
        "hardware__clocks_per_sample": 3,
        # Less than the decimation, or every input beat would be one that a block can start with.
        "hardware__interpolation": 2,
        "hardware__coefficient_sets": 2,
        "hardware__datapath": "table",
        "hardware__user_bits": 3,
        "hardware__engine": "true",
        "hardware__longest_block": 4200,
        "hardware__observation": "{decimation: 4, bits: 12}",
    },
}

# A vector file that has caught nothing in a module counts as if it had caught this much.
UNTRIED = 0.1

# Only a search chooses such envelopes, so these terms are added to the third core by hand.
SEARCHED_ENVELOPES = [{"tap": 0, "shape": {"knot": 0.2}}, {"tap": 0, "gap": 1, "shape": {"power": 1}}]


def add_searched_terms(model: Path) -> None:
    stored = json.loads(model.read_text())
    for envelope in SEARCHED_ENVELOPES:
        term = {"carrier": {"direct": [0]}, "envelope": envelope}
        stored["function"]["terms"].append({"term": term, "coefficients": [[0.05, -0.03]]})
    model.write_text(json.dumps(stored))


def generated(name: str, under: str) -> Path:
    folder = RESULTS / under / name
    shutil.rmtree(folder, ignore_errors=True)
    pwdpd("learn", SMALL, "--out", folder, **COMMON | CORES[name])
    if name == "peaks":
        add_searched_terms(folder / "predistorter.json")
    pwdpd("generate", folder / "predistorter.json", "--out", folder / "hdl")
    return folder / "hdl"


def sources(core: Path) -> list[Path]:
    return sorted(core.glob("*/*.v"))


def vector_files(core: Path) -> list[str]:
    return (core / "vectors" / "list.txt").read_text().split()


def build(core: Path, *options: object) -> None:
    quiet = ["-Wno-fatal", "-Wno-lint", "-Wno-MULTIDRIVEN"]
    command = ["verilator", "-j", "0", *quiet, "--top-module", "pwdpd_tb", "-o", "bench", *options]
    command += [source.relative_to(core) for source in sources(core)]
    done = subprocess.run(list(map(str, command)), cwd=core, capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(done.stderr[-3000:])


def play(core: Path, *arguments: str, random_start: bool = True) -> str:
    """By default registers start at random values, as they do in `pwdpd verify`. Otherwise they start at zero."""
    command = ["obj_dir/bench", f"+verilator+rand+reset+{2 if random_start else 0}", "+verilator+seed+1", *arguments]
    return subprocess.run(command, cwd=core, capture_output=True, text=True).stdout


def seconds_with_no_fault(core: Path, file: str) -> float:
    started = time.perf_counter()
    if "DONE" not in play(core, f"+vectors={file}"):
        raise SystemExit(f"{core} fails {file} with no fault picked")
    return time.perf_counter() - started


def survives(
    core: Path, faults: list[Fault], seconds: dict[str, float], catches: Counter[tuple[str, str]], number: int
) -> bool:
    """`catches` counts by module and vector file, so that the file which catches most for its `seconds` goes first."""
    module = faults[number].file
    for file in sorted(seconds, key=lambda file: seconds[file] / (catches[module, file] + UNTRIED)):
        printed = play(core, f"+fault={number}", f"+vectors={file}")
        if "FAIL" in printed:
            catches[module, file] += 1
            return False
        if "DONE" not in printed:
            raise SystemExit(f"no verdict on {faults[number]}:\n{printed}")
    if bit := re.search(r"BIT (\d+)", printed):
        faults[number].change += f" {bit[1]}"
    return True


def with_faults(name: str, seed: int, tried: set[Likeness]) -> tuple[Path, list[Fault]]:
    core, draws = generated(name, "mutation"), random.Random(seed)
    faults: list[Fault] = []
    engine = json.loads((core / "manifest.json").read_text()).get("engine")
    for path in sources(core):
        text = path.read_text()
        if path.parent.name == "rtl":
            text = plant(Source(path.name, text, faults, tried), draws)
        path.write_text(with_hooks(path.name, text, engine["clocks_per_sample"] if engine else 1))
    build(core, "--binary", "--x-initial", "unique", "-MAKEFLAGS", "OPT_FAST=-O1 OPT_GLOBAL=-O1")
    return core, faults


def faults_and_survivors(name: str, seed: int, tried: set[Likeness]) -> tuple[list[Fault], list[Fault]]:
    core, faults = with_faults(name, seed, tried)
    seconds = {file: seconds_with_no_fault(core, file) for file in vector_files(core)}
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        verdicts = pool.map(partial(survives, core, faults, seconds, Counter()), range(len(faults)))
        return faults, list(compress(faults, verdicts))


def likenesses(faults: Iterable[Fault]) -> set[Likeness]:
    return {fault.likeness() for fault in faults}


def mutate(seed: int, cores: list[str]) -> float:
    """Returns the percentage that was caught."""
    planted: list[Fault] = []
    survivors: list[Fault] = []
    for name in cores:
        # A core's options can rule a fault out, so later cores get it too. They would draw another stuck bit.
        known, again = likenesses(planted), likenesses(fault for fault in survivors if fault.kind != "stuck bit")
        faults, missed_here = faults_and_survivors(name, seed, known - again)
        caught_here = likenesses(faults) - likenesses(missed_here)
        planted += [fault for fault in faults if fault.likeness() not in known]
        survivors = [fault for fault in survivors if fault.likeness() not in caught_here]
        survivors += [fault for fault in missed_here if fault.likeness() not in known]
        print(f"After {name}: {len(survivors)} of {len(planted)} survive.", flush=True)

    header("Survivor", "Where", "Change")
    for fault in survivors:
        row(fault.kind, f"{fault.file}:{fault.line}", fault.change.replace("|", "\\|")[:150])
    header("Fault", "Planted", "Caught")
    missed = Counter(fault.kind for fault in survivors)
    for kind, count in Counter(fault.kind for fault in planted).items():
        row(kind, count, count - missed[kind])
    caught = len(planted) - len(survivors)
    row("All", len(planted), f"{caught}, or {caught / len(planted):.1%}")
    return 100 * caught / len(planted)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1, help="picks which bit of each register sticks, and how")
    parser.add_argument("--least", type=float, default=0, help="fail if a lower percentage is caught")
    parser.add_argument("--core", action="append", choices=CORES, help="only this one")
    arguments = parser.parse_args()
    if mutate(arguments.seed, arguments.core or list(CORES)) < arguments.least:
        raise SystemExit(f"the vectors must catch {arguments.least}% of the faults")
