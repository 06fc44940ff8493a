#!/usr/bin/env python3
"""Adds the engine to the default design of each amplifier of the panel, and lets the amplifier drift.

The drift is a fall of the amplifier's input gain with a phase that follows the power. ACLR is taken without noise, on
traffic that no engine saw.

Fails if the small engine is too large or too slow, or falls more than 1 dB short of a fast one, or if a slow
observation falls more than 1 dB short of a full one.

Usage: engine.py [AMPLIFIER]...   with none, all but the Arena's, whose signal is too short
"""

import json
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import panel_amplifiers as amplifiers
from panel import Bench, nr_aclr_db
from tool import header, module, pwdpd, row

KINDS, MOST_FOR_ONE, MOST_FOR_FOUR = ["multipliers", "block_rams"], [20, 48], [20, 60]
MOST_CLOCKS, ALLOWED_DB = 10_000_000, 1.0
GAIN_DB, PHASE_AT_FULL_POWER = -0.5, 0.08
# Each engine observes this many samples, so the small one takes more of its shorter blocks.
OBSERVED = 1_200_000
DELAY, FEEDBACK_GAIN, LEAD = 37, 0.5j, 1024
ENGINES: dict[str, dict[str, object]] = {
    "small": {},
    "fast": {"correlators": 8},
    "1 in 4": {"observation.decimation": 4},
}


@dataclass
class Radio:
    """A core's model in a loop with one amplifier."""

    core: Any
    amplifier: Callable[[np.ndarray], np.ndarray]
    full_scale: float
    decimation: int

    def codes(self, samples: np.ndarray) -> np.ndarray:
        return np.asarray(np.round(np.c_[samples.real, samples.imag] * 32768).clip(-32768, 32767), np.int16)

    def radiated(self, signal: np.ndarray) -> np.ndarray:
        drive = self.core.transmit(self.codes(signal / self.full_scale)) @ np.array([1, 1j]) / 32768
        return self.amplifier(drive * self.full_scale)

    def learn_from(self, traffic: np.ndarray) -> None:
        length = self.core.block_samples
        for block in traffic[: len(traffic) // length * length].reshape(-1, length):
            output = self.radiated(block)
            seen = np.roll(amplifiers.with_noise(output, block), DELAY) * FEEDBACK_GAIN * block.std() / output.std()
            self.core.learn(self.codes(seen[:: self.decimation] / self.full_scale))

    def aclr_db(self, signal: np.ndarray) -> float:
        drive = self.core.predistorter().apply(signal)
        return nr_aclr_db(self.amplifier(drive)[LEAD:-200])


def drifted(name: str) -> Callable[[np.ndarray], np.ndarray]:
    gain = 10 ** (GAIN_DB / 20)
    return lambda drive: amplifiers.ALL[name](gain * drive * np.exp(1j * PHASE_AT_FULL_POWER * abs(drive) ** 2))


def manifest(predistorter: Any, folder: Path) -> dict[str, Any]:
    return dict(json.loads((predistorter.generate(folder) / "manifest.json").read_text()))


def sizes(stored: Any, folder: Path) -> tuple[list[int], list[int], dict[str, Any]]:
    """What the engine adds to the main path, what four antennas take beyond four main paths, and the engine's facts."""
    changes: list[dict[str, object]] = [
        {},
        {"hardware.engine": True},
        {"hardware.engine": True, "hardware.antennas": 4},
    ]
    alone, one, four = (manifest(stored.with_settings(change), folder) for change in changes)
    beyond = [
        [core["estimate"][kind] - paths * alone["estimate"][kind] for kind in KINDS]
        for core, paths in [(one, 1), (four, 4)]
    ]
    return beyond[0], beyond[1], one["engine"]


def main() -> None:
    header(
        "Amplifier", "Coefficients", "Multipliers / RAMs", "For four antennas", "Block", "Clocks", "Drifted", *ENGINES
    )
    missed = []
    for name in sys.argv[1:] or [name for name in amplifiers.ALL if name != "arena"]:
        bench = Bench.prepare(name)
        learned = bench.folder / "signal" / "predistorter.json"
        if not learned.exists():  # panel.py leaves it
            bench.from_capture_of("signal")
        pwdpd("waveform", bench.folder / "traffic.npy", waveform__symbols=8, waveform__seed=11)
        traffic, test = np.load(bench.folder / "traffic.npy"), np.load(bench.folder / "test.npy")
        traffic = traffic * test.std() / traffic.std()

        stored = module().Predistorter.load(learned)
        after: dict[str, float] = {}
        for kind, keys in ENGINES.items():
            adaptive = stored.with_settings({"hardware.engine": True} | {f"hardware.{k}": v for k, v in keys.items()})
            decimation = int(str(keys.get("observation.decimation", 1)))
            radio = Radio(module().AdaptiveCore(adaptive), drifted(name), stored.full_scale, decimation)
            after.setdefault("drifted", radio.aclr_db(test))
            radio.learn_from(np.resize(traffic, OBSERVED * decimation))
            after[kind] = radio.aclr_db(test)

        coefficients = json.loads((learned.parent / "report.json").read_text())["coefficients"]
        for_one, for_four, small = sizes(stored, bench.folder / "core")
        added = [" / ".join(map(str, counts)) for counts in (for_one, for_four)]
        row(
            name,
            coefficients,
            *added,
            small["block_length"],
            small["update_clocks"],
            *(f"{db:.1f}" for db in after.values()),
        )
        is_small = all(np.r_[for_one, for_four] <= np.r_[MOST_FOR_ONE, MOST_FOR_FOUR])
        is_good = min(after["small"] - after["fast"], after["1 in 4"] - after["small"]) >= -ALLOWED_DB
        missed += [] if is_small and is_good and small["update_clocks"] <= MOST_CLOCKS else [name]
    if missed:
        sys.exit(f"These miss a target: {', '.join(missed)}.")


if __name__ == "__main__":
    main()
