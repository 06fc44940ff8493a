#!/usr/bin/env python3
"""Scores predistorters with slow terms on OpenDPD's `gan-trap-thermal`, in TDD bursts that they have not learned from.

Fails if the live search misses its target, or if the engine does not hold that result.

Usage: slow_memory.py [ROW]...   with no ROW, all of them
"""

import json
import sys

import numpy as np
import panel_amplifiers as amplifiers
from tool import RESULTS, header, plant_command, pwdpd, row

FOLDER = RESULTS / "slow-memory"
AMPLIFIER = "gan-bursts"
TARGET_DB, ENGINE_LOSS_DB = -52, 2
WINDOW = 512
# The test signal has bursts and gaps of other lengths, in samples. It is cut from a carrier that never pauses.
TEST_BURSTS = [(3000, 9000), (15000, 6000), (1500, 12000), (7000, 2500), (20000, 15000), (4000, 5000)]
RAMP = 128

SIGNAL = ["--signal", FOLDER / "signal.npy", "--sample-rate", amplifiers.VIRTUAL_RATE, "--bandwidth", 20e6]
PLANT = plant_command(amplifiers.__file__, AMPLIFIER)
CAPTURE = ["--tx", FOLDER / "signal.npy", "--rx", FOLDER / "output.npy"]
ROWS: dict[str, list[object]] = {
    "no-slow-terms": [*PLANT, "--set", "basis.slow=[]"],
    "live": [*PLANT],
    "engine": [*PLANT, "--set", "learning.arithmetic=fixed", "--set", "hardware.engine=true"],
    "capture": [*CAPTURE],
}


def write_signals() -> np.ndarray:
    """Returns the test signal, whose peak is that of the signal to learn on."""
    FOLDER.mkdir(parents=True, exist_ok=True)
    pwdpd("waveform", FOLDER / "signal.npy", waveform__standard="nr-tdd-20mhz", waveform__symbols=6)
    np.save(FOLDER / "output.npy", amplifiers.observed(AMPLIFIER, np.load(FOLDER / "signal.npy")))
    # At 122.88 MS/s, the 400 MHz carrier of 2457.6 MS/s is 20 MHz wide.
    pwdpd("waveform", FOLDER / "carrier.npy", waveform__symbols=5, waveform__seed=7)
    gate = np.concatenate([np.r_[np.zeros(gap), np.ones(burst)] for gap, burst in TEST_BURSTS] + [np.zeros(2000)])
    ramp = np.hanning(RAMP)
    test = np.load(FOLDER / "carrier.npy")[: len(gate)] * np.convolve(gate, ramp / ramp.sum(), "same")
    np.save(FOLDER / "test.npy", test)
    return np.asarray(test)


def errors_db(test: np.ndarray, drive: np.ndarray) -> tuple[float, float]:
    """NMSE after one gain: over all, and in the worst start of a burst."""
    output = amplifiers.amplifier(AMPLIFIER)(drive)
    error = abs(output * np.vdot(test, test) / np.vdot(test, output) - test) ** 2
    starts = np.cumsum(np.ravel(TEST_BURSTS))[::2]
    parts = [slice(None), *(slice(start, start + WINDOW) for start in starts)]
    whole, *at_starts = (10 * np.log10(error[part].sum() / (abs(test[part]) ** 2).sum()) for part in parts)
    return whole, max(at_starts)


def main() -> None:
    test, nmse_db = write_signals(), {}
    header("Row", "Coefficients", "Slow envelopes", "Multipliers", "NMSE dB", "Worst burst start dB", "Core")
    row("no DPD", "", "", "", *(f"{db:.1f}" for db in errors_db(test, test)), "")
    for name in sys.argv[1:] or ROWS:
        out = FOLDER / name
        pwdpd("learn", *SIGNAL, *ROWS[name], "--out", out, basis__max_coefficients=48)
        pwdpd("apply", out / "predistorter.json", FOLDER / "test.npy", out / "drive.npy")
        pwdpd("generate", out / "predistorter.json", "--out", out / "hdl")
        pwdpd("verify", out / "hdl")
        report = json.loads((out / "report.json").read_text())
        nmse_db[name], start_db = errors_db(test, np.load(out / "drive.npy"))
        sizes = [report["coefficients"], len(report["slow_envelopes"]), report["multipliers"]]
        row(name, *sizes, f"{nmse_db[name]:.1f}", f"{start_db:.1f}", "verified")
    live_db = nmse_db.get("live", TARGET_DB)
    if live_db > TARGET_DB or nmse_db.get("engine", live_db) > live_db + ENGINE_LOSS_DB:
        sys.exit("That misses the targets.")


if __name__ == "__main__":
    main()
