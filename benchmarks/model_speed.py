#!/usr/bin/env python3
"""Times the bit-true model with the paper's 348 coefficients against NumPy and Verilator, and on a long file."""

import json
import subprocess
import time
from pathlib import Path
from typing import Any

import numpy as np
from tool import RESULTS, header, pwdpd, row

FOLDER = RESULTS / "speed"
MODEL = FOLDER / "predistorter.json"
REPEATS = 3


def numpy_predistort(function: dict[str, Any], x: np.ndarray) -> np.ndarray:
    """The same terms in floating point, with every carrier and envelope computed once."""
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
        carrier = (tuple(term["carrier"].get("direct", [])), tuple(term["carrier"].get("conjugate", [])))
        gains[carrier] = gains[carrier] + share if carrier in gains else share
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


def verilator_rate(codes: bytes) -> float:
    """An optimised build of the generated bench, playing one long vector file."""
    core, samples = FOLDER / "hdl", 200_000
    pwdpd("generate", MODEL, "--out", core)
    pwdpd("vectors", core, "--input", repeated(codes, samples))
    build = "verilator --binary -O3 -j 0 -MAKEFLAGS OPT_FAST=-O2 --top-module pwdpd_tb tb/*.v rtl/*.v"
    subprocess.run(build, shell=True, cwd=core, check=True, stdout=subprocess.DEVNULL)
    started = time.perf_counter()
    subprocess.run(["obj_dir/Vpwdpd_tb", "+vectors=vectors/extra1.hex"], cwd=core, check=True, capture_output=True)
    return samples / (time.perf_counter() - started)


def main() -> None:
    pwdpd("learn", "--out", FOLDER, amplifier__model="doherty", basis__linear_taps=[0, 0], regions__method="uniform")
    pwdpd("waveform", FOLDER / "signal.ci16")
    codes = (FOLDER / "signal.ci16").read_bytes()

    header("`apply --codes`, whole process", "Seconds", "MS/s", "Peak memory")
    rate = 0.0
    for samples in [10_000_000, 100_000_000]:
        source, sink = repeated(codes, samples), FOLDER / "out.ci16"
        run = min((pwdpd("apply", MODEL, source, sink, "--codes") for _ in range(REPEATS)), key=lambda r: r.seconds)
        rate = samples / run.seconds
        row(f"{samples:,} samples", f"{run.seconds:.2f}", f"{rate / 1e6:.0f}", f"{run.peak_megabytes:.0f} MB")
        source.unlink()
        sink.unlink()

    header("Against", "MS/s", "pwdpd is faster by")
    signal = np.frombuffer(codes, "<i2").astype(float).view(complex) / 32768
    for name, other in [("NumPy, floating point", numpy_rate(signal)), ("Verilator", verilator_rate(codes))]:
        row(name, f"{other / 1e6:.3f}", f"{rate / other:.0f} ×")


if __name__ == "__main__":
    main()
