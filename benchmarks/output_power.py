#!/usr/bin/env python3
"""What crest factor reduction costs by itself, and the output power that it and the predistorter make possible.

All figures are bit-true, on unclipped 400 MHz NR that was not learned from. Fails if the reduction misses its targets.
"""

import json
import sys
from collections.abc import Callable
from pathlib import Path

import numpy as np
import panel_amplifiers as amplifiers
from panel import NR_RATE, NR_WIDTH, nr_aclr_db
from tool import RESULTS, header, plant_command, pwdpd, row

FOLDER = RESULTS / "output-power"
SIGNAL = ["--signal", FOLDER / "signal.npy", "--sample-rate", NR_RATE, "--bandwidth", NR_WIDTH]
MIN_ACLR_DB, MAX_EVM_PERCENT = 45, 3.5
# PAPR in dB, in-band error in percent, ACLR in dB and multipliers.
REDUCTION_TARGETS = (7.5, 2.8, 65, 40)
AMPLIFIERS = ["saturating", "doherty", "rapp-am-pm"]
# The signal's mean power, so that its peaks stay below 1.
LEVEL_DB = -12


def decibels(ratio: float) -> float:
    return float(10 * np.log10(ratio))


def power(samples: np.ndarray) -> float:
    return float(np.mean(abs(samples) ** 2))


def in_band_percent(signal: np.ndarray, output: np.ndarray) -> float:
    """The error within the channel, after a gain and a phase for each 256th of it, as a receiver would equalise."""
    in_band = np.fft.fftshift(abs(np.fft.fftfreq(len(signal))) < 0.475 * NR_WIDTH / NR_RATE)
    sent, got = (np.array_split(np.fft.fftshift(np.fft.fft(samples))[in_band], 256) for samples in (signal, output))
    errors = [power(y * np.vdot(x, x) / np.vdot(x, y) - x) / power(x) for x, y in zip(sent, got, strict=True)]
    return float(100 * np.sqrt(np.mean(errors)))


def waveform(name: str, symbols: int, seed: int) -> np.ndarray:
    path = FOLDER / f"{name}.npy"
    pwdpd("waveform", path, waveform__clip_db="null", waveform__symbols=symbols, waveform__seed=seed)
    samples = np.load(path)
    np.save(path, samples * 10 ** ((LEVEL_DB - decibels(power(samples))) / 20))
    return np.asarray(np.load(path))


def learn(way: str, amplifier: str, **settings: object) -> Path:
    out, plant = FOLDER / way, plant_command(amplifiers.__file__, amplifier)
    pwdpd("learn", *SIGNAL, *plant, "--out", out, basis__max_coefficients=24, **settings)
    return out


def applied(out: Path, *options: str) -> np.ndarray:
    pwdpd("apply", out / "predistorter.json", FOLDER / "test.npy", out / "drive.npy", *options)
    return np.asarray(np.load(out / "drive.npy"))


def reduction_alone(test: np.ndarray) -> bool:
    """Whether it reaches its targets."""
    papr_db, evm, aclr_db, multipliers = REDUCTION_TARGETS
    out = learn("alone", AMPLIFIERS[0], cfr__target_papr_db=papr_db)
    pwdpd("generate", out / "predistorter.json", "--out", out / "hdl")
    pwdpd("verify", out / "hdl")
    reduced, used = applied(out, "--until", "cfr"), json.loads((out / "report.json").read_text())["cfr"]["multipliers"]
    header("Signal", "PAPR at 0.01% dB", "In-band error %", "ACLR dB", "Multipliers")
    for name, samples, cost in [("as it comes", test, 0), ("reduced", reduced, used)]:
        found_db = decibels(np.quantile(abs(samples) ** 2, 1 - 1e-4) / power(samples))
        row(name, f"{found_db:.2f}", f"{in_band_percent(test, samples):.2f}", f"{nr_aclr_db(samples):.1f}", cost)
    is_clean = in_band_percent(test, reduced) <= evm and nr_aclr_db(reduced) >= aclr_db
    return is_clean and round(found_db, 1) <= papr_db and used <= multipliers


def strongest(test: np.ndarray, output_at: Callable[[float], np.ndarray]) -> np.ndarray:
    """The output at the highest level, at most 0 dB, that keeps to the limits."""
    low_db, high_db = -40.0, 0.0
    for _ in range(10):
        output = output_at(middle_db := (low_db + high_db) / 2)
        keeps = nr_aclr_db(output) >= MIN_ACLR_DB and in_band_percent(test, output) <= MAX_EVM_PERCENT
        low_db, high_db = (middle_db, high_db) if keeps else (low_db, middle_db)
    return output_at(low_db)


def compare(name: str, test: np.ndarray) -> None:
    amplifier = amplifiers.amplifier(name)
    limits = {"output_power": f"{{min_aclr_db: {MIN_ACLR_DB}, max_evm_percent: {MAX_EVM_PERCENT}}}"}
    outputs = [strongest(test, lambda level_db: amplifier(test * 10 ** (level_db / 20)))]
    outputs.append(amplifier(applied(learn(f"{name}-dpd", name, **limits, signal__drive_limit=1))))
    both = learn(f"{name}-both", name, **limits, signal__drive_limit=1, cfr__target_papr_db="auto")
    outputs.append(amplifier(applied(both)))
    most = abs(amplifier(test / abs(test).max())).max() ** 2
    cells = [
        f"{decibels(power(y) / most):.1f} ({nr_aclr_db(y):.1f} dB, {in_band_percent(test, y):.1f}%)" for y in outputs
    ]
    row(name, *cells, json.loads((both / "report.json").read_text())["output_power"]["chosen"]["target_papr_db"])


def main() -> None:
    FOLDER.mkdir(parents=True, exist_ok=True)
    waveform("signal", 6, 1)
    test = waveform("test", 24, 7)
    is_reached = reduction_alone(test)
    header("Mean power against the peak, dB (ACLR, in-band error)", "Nothing", "DPD", "DPD and CFR", "PAPR target dB")
    for name in sys.argv[1:] or AMPLIFIERS:
        compare(name, test)
    if not is_reached:
        sys.exit("The reduction misses its targets.")


if __name__ == "__main__":
    main()
