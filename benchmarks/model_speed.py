#!/usr/bin/env python3
"""Times the bit-true model with the paper's 348 coefficients against NumPy and Verilator: main path and engine."""

import json
import subprocess
import time
from pathlib import Path
from typing import Any

import numpy as np
from tool import RESULTS, binary, header, pwdpd, row

FOLDER = RESULTS / "speed"
MODEL = FOLDER / "polynomial" / "predistorter.json"
REPEATS = 3
DATAPATHS = ["polynomial", "table"]
DESIGN: dict[str, Any] = {"amplifier__model": "doherty", "basis__linear_taps": [0, 0], "regions__method": "uniform"}
ENGINE_BLOCKS = 8


def numpy_predistort(function: dict[str, Any], x: np.ndarray) -> np.ndarray:
    """The same terms in floating point, with every phasor and envelope computed once."""
    magnitude = np.minimum(np.abs(x), function["envelope_limit"])
    region = np.searchsorted(function["edges"], np.abs(x), side="right")
    envelopes: dict[tuple[int, int], np.ndarray] = {}
    gains: dict[tuple[tuple[int, ...], tuple[int, ...]], np.ndarray] = {}
    for weighted in function["terms"]:
        term = weighted["term"]
        share = np.array([complex(*pair) for pair in weighted["coefficients"]])[region]
        if "envelope" in term:
            key = (term["envelope"]["tap"], term["envelope"]["shape"]["power"])
            if key not in envelopes:
                envelopes[key] = np.roll(magnitude, key[0]) ** key[1]
            share *= envelopes[key]
        phasor = (tuple(term["carrier"].get("direct", [])), tuple(term["carrier"].get("conjugate", [])))
        gains[phasor] = gains[phasor] + share if phasor in gains else share
    output = x.copy()
    for (direct, conjugate), gain in gains.items():
        for factor in [np.roll(x, tap) for tap in direct] + [np.roll(x, tap).conj() for tap in conjugate]:
            gain *= factor
        output += gain
    return output


def numpy_rate(x: np.ndarray) -> float:
    """At the better of two sizes: one that stays in the cache, and a whole capture."""
    function = json.loads(MODEL.read_text())["function"]
    rates = []
    for length in [20_000, 1_000_000] * REPEATS:
        samples = np.resize(x, length)
        started = time.perf_counter()
        numpy_predistort(function, samples)
        rates.append(length / (time.perf_counter() - started))
    return max(rates)


def repeated(codes: bytes, samples: int) -> Path:
    path = FOLDER / f"{samples}.ci16"
    with path.open("wb") as file:
        for start in range(0, 4 * samples, len(codes)):
            file.write(codes[: 4 * samples - start])
    return path


def verilator_seconds(core: Path, vectors: str) -> float:
    """An optimised build of the generated bench, playing one vector file."""
    build = "verilator --binary -O3 -j 0 -MAKEFLAGS OPT_FAST=-O2 --top-module pwdpd_tb tb/*.v rtl/*.v"
    subprocess.run(build, shell=True, cwd=core, check=True, stdout=subprocess.DEVNULL)
    started = time.perf_counter()
    played = subprocess.run(["obj_dir/Vpwdpd_tb", f"+vectors=vectors/{vectors}"], cwd=core, capture_output=True)
    if b"DONE" not in played.stdout:
        raise SystemExit(played.stdout.decode())
    return time.perf_counter() - started


def main_path() -> None:
    pwdpd("waveform", FOLDER / "signal.ci16")
    codes = (FOLDER / "signal.ci16").read_bytes()
    runs = {}
    for samples in [10_000_000, 100_000_000]:
        source, sink = repeated(codes, samples), FOLDER / "out.ci16"
        for datapath in DATAPATHS:
            model = FOLDER / datapath / "predistorter.json"
            tries = [pwdpd("apply", model, source, sink, "--codes") for _ in range(REPEATS)]
            runs[samples, datapath] = min(tries, key=lambda run: run.seconds)
        source.unlink()
        sink.unlink()

    # NumPy goes last, since a child's peak memory starts from its parent's.
    numpy = numpy_rate(np.frombuffer(codes, "<i2").astype(float).view(complex) / 32768)
    print(f"NumPy takes {numpy / 1e6:.2f} MS/s.")
    header("`apply --codes`, whole process", "Datapath", "MS/s", "Against NumPy", "Peak memory")
    for (samples, datapath), run in runs.items():
        speeds = [f"{samples / run.seconds / 1e6:.0f}", f"{samples / run.seconds / numpy:.0f} ×"]
        row(f"{samples:,} samples", datapath, *speeds, f"{run.peak_megabytes:.0f} MB")


def engine() -> None:
    """The model's time includes the simulated radio, whose samples Verilator only reads."""
    core = FOLDER / "hdl"
    pwdpd("generate", MODEL, "--out", core, hardware__engine="true")
    example = Path(binary()).parent / "examples" / "engine_blocks"
    arguments = [example, core / "model" / "predistorter.json", ENGINE_BLOCKS, core / "vectors" / "blocks.hex"]
    model = min(float(subprocess.check_output(list(map(str, arguments)))) for _ in range(REPEATS))
    verilator = verilator_seconds(core, "blocks.hex")
    header(f"Seconds for {ENGINE_BLOCKS} blocks: the model", "Verilator", "The model is faster by")
    row(f"{model:.3f}", f"{verilator:.1f}", f"{verilator / model:.0f} ×")


def main() -> None:
    for datapath in DATAPATHS:
        pwdpd("learn", "--out", FOLDER / datapath, **DESIGN, hardware__datapath=datapath)
    main_path()
    engine()


if __name__ == "__main__":
    main()
