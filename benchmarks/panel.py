#!/usr/bin/env python3
"""Sets what pwdpd expects beside what twelve amplifiers give: from a plain capture, from a probe, and live.

The truth is taken without noise, on a signal that was not learned from. For a plain capture of unclipped traffic, that
signal is 24 times as long, so that it has higher peaks.

Fails if an expectation from a plain capture is too far off, or if the probes close too little of the gap to the live
searches.

Usage: panel.py [AMPLIFIER]...   with none, all of them
"""

import json
import sys
from dataclasses import dataclass
from pathlib import Path

import arena_board as board
import numpy as np
import panel_amplifiers as amplifiers
from tool import RESULTS, header, plant_command, pwdpd, row

FOLDER = RESULTS / "panel"
# How far `expected_aclr_db` may lie below and above the truth.
ALLOWED_DB = (-8, 3)
LEAST_CLOSED = 2 / 3
NR_RATE, NR_WIDTH = 2457.6e6, 400e6
# Two of these, half overlapped, fill the Arena's validation input.
ARENA_SEGMENT = 3950


def nr_aclr_db(output: np.ndarray) -> float:
    frames = np.lib.stride_tricks.sliding_window_view(output, 4096)[::1024] * np.kaiser(4096, 14)
    power, channel = (abs(np.fft.fft(frames)) ** 2).sum(0), np.round(np.fft.fftfreq(4096) * NR_RATE / NR_WIDTH)
    return float(10 * np.log10(power[channel == 0].sum() / max(power[channel == side].sum() for side in (-1, 1))))


@dataclass
class Result:
    expected_db: float
    true_db: float
    multipliers: int
    probe_gain_db: float | None


@dataclass
class Bench:
    """One amplifier, with a signal to learn on and another to be scored on."""

    name: str
    folder: Path
    band: list[object]

    @staticmethod
    def prepare(name: str) -> "Bench":
        folder = FOLDER / name
        folder.mkdir(parents=True, exist_ok=True)
        if name == "arena":
            # Constants were chosen on this amplifier, so the board's test input is left alone.
            np.save(folder / "signal.npy", board.samples("x_train"))
            np.save(folder / "test.npy", board.samples("x_val"))
            return Bench(name, folder, ["--sample-rate", board.RATE, "--bandwidth", 200e6, "--carriers", 5])
        pwdpd("waveform", folder / "signal.npy", waveform__symbols=1)
        pwdpd("waveform", folder / "test.npy", waveform__symbols=2, waveform__seed=7)
        signal, test = np.load(folder / "signal.npy"), np.load(folder / "test.npy")
        # The core would clip a higher peak, and that is no fault of the learning.
        np.save(folder / "test.npy", test * min(1, signal.std() / test.std()))
        return Bench(name, folder, ["--sample-rate", NR_RATE, "--bandwidth", NR_WIDTH])

    def unclipped(self) -> "Bench":
        """The same amplifier under traffic with no crest factor reduction. The Arena's own signal is that already."""
        if self.name == "arena":
            return self
        folder = self.folder / "unclipped"
        folder.mkdir(exist_ok=True)
        pwdpd("waveform", folder / "signal.npy", waveform__symbols=1, waveform__clip_db="null")
        pwdpd("waveform", folder / "test.npy", waveform__symbols=24, waveform__seed=7, waveform__clip_db="null")
        signal, test = np.load(folder / "signal.npy"), np.load(folder / "test.npy")
        np.save(folder / "test.npy", test * signal.std() / test.std())
        return Bench(self.name, folder, self.band)

    def true_aclr_db(self, drive: np.ndarray) -> float:
        output = amplifiers.ALL[self.name](drive)[200:-200]
        return board.aclr_db(output, ARENA_SEGMENT) if self.name == "arena" else nr_aclr_db(output)

    def learn(self, way: str, *source: object) -> Result:
        out = self.folder / way
        pwdpd("learn", "--signal", self.folder / "signal.npy", *source, *self.band, "--out", out)
        pwdpd("apply", out / "predistorter.json", self.folder / "test.npy", out / "drive.npy")
        report = json.loads((out / "report.json").read_text())
        true_db = self.true_aclr_db(np.load(out / "drive.npy"))
        return Result(report["expected_aclr_db"], true_db, report["multipliers"], report["probe_gain_db"])

    def from_capture_of(self, played: str) -> Result:
        tx, rx = self.folder / f"{played}.npy", self.folder / f"{played}-output.npy"
        np.save(rx, amplifiers.observed(self.name, np.load(tx)))
        return self.learn(played, "--tx", tx, "--rx", rx)

    def from_probe(self) -> Result:
        pwdpd("probe", self.folder / "signal.npy", self.folder / "probe.npy", *self.band)
        return self.from_capture_of("probe")

    def live(self) -> Result:
        return self.learn("live", *plant_command(amplifiers.__file__, self.name), "--set", "basis.family=search")


def main() -> None:
    columns = ["Plain: expected", "true", "Probe: foretold gain", "expected", "true", "Live: true"]
    header("Amplifier", "Tuned on", "No DPD", *columns, "Unclipped: expected", "true", "Multipliers")
    errors, gains, gaps = [], [], []
    for name in sys.argv[1:] or amplifiers.ALL:
        bench = Bench.prepare(name)
        plain, probe, live = bench.from_capture_of("signal"), bench.from_probe(), bench.live()
        figures = [bench.true_aclr_db(np.load(bench.folder / "test.npy")), plain.expected_db, plain.true_db]
        figures += [plain.probe_gain_db or 0, probe.expected_db, probe.true_db, live.true_db]
        unclipped = bench.unclipped().from_capture_of("signal")
        figures += [unclipped.expected_db, unclipped.true_db]
        sizes = " / ".join(str(result.multipliers) for result in (plain, probe, live))
        row(name, "yes" if name in amplifiers.TUNING else "no", *(f"{db:.1f}" for db in figures), sizes)
        errors += [result.expected_db - result.true_db for result in (plain, unclipped)]
        gains.append(probe.true_db - plain.true_db)
        gaps.append(live.true_db - plain.true_db)
    print(f"\nFrom a plain capture, expected less true ACLR is {min(errors):+.1f} to {max(errors):+.1f} dB.")
    print(f"On average a probe adds {np.mean(gains):.1f} dB, and a live search {np.mean(gaps):.1f} dB.")
    if min(errors) < ALLOWED_DB[0] or max(errors) > ALLOWED_DB[1] or sum(gains) < LEAST_CLOSED * sum(gaps):
        sys.exit("That misses the targets.")


if __name__ == "__main__":
    main()
