#!/usr/bin/env python3
"""Scores pwdpd by the rules of the DPD Arena. Learning sees the training input only; the test input is only scored.

Usage: arena.py [ROW]...   with no ROW, all of them
"""

import json
import sys
from pathlib import Path

import arena_board as board
import numpy as np
from tool import RESULTS, Run, header, plant_command, pwdpd, row

FOLDER = RESULTS / "arena"
PLANT = plant_command(board.__file__)
CAPTURE = ["--tx", str(FOLDER / "x_train.npy"), "--rx", str(FOLDER / "y_train.npy")]
PROBE = ["--tx", str(FOLDER / "probe.npy"), "--rx", str(FOLDER / "probe-output.npy")]
ROWS: dict[str, tuple[list[str], dict[str, object]]] = {
    "live": (PLANT, {"basis__family": "search"}),
    "live-32": (PLANT, {"basis__max_multipliers": 32, "hardware__multiplier": "18x18"}),
    "live-64": (PLANT, {"basis__max_multipliers": 64}),
    "live-1000": (PLANT, {"basis__max_coefficients": 1000}),
    "live-paper": (PLANT, {"basis__family": "dual-input"}),
    "probe": (PROBE, {}),
    "capture": (CAPTURE, {}),
    "capture-paper": (CAPTURE, {"basis__family": "dual-input"}),
}


def learn(name: str) -> tuple[Path, Run]:
    FOLDER.mkdir(parents=True, exist_ok=True)
    for part in ["x_train", "y_train", "x_test"]:
        np.save(FOLDER / f"{part}.npy", board.samples(part))
    source, settings = ROWS[name]
    signal = [
        "--sample-rate",
        board.RATE,
        "--bandwidth",
        board.CARRIERS * board.CARRIER_WIDTH,
        "--carriers",
        board.CARRIERS,
    ]
    if source == PROBE:
        pwdpd("probe", FOLDER / "x_train.npy", FOLDER / "probe.npy", *signal)
        np.save(FOLDER / "probe-output.npy", board.amplifier(np.load(FOLDER / "probe.npy")))
    rules = {"signal__alignment": "none", "signal__drive_limit": 1.0, "learning__target_gain": 0.992225}
    out = FOLDER / name
    return out, pwdpd("learn", "--signal", FOLDER / "x_train.npy", *source, *signal, "--out", out, **rules, **settings)


def main() -> None:
    plain = board.score(board.NO_DPD_DRIVE * board.samples("x_test"))
    if abs(plain["quality_db"]) > 0.01:
        sys.exit(f"this does not reproduce the board's figures without DPD: {plain}")
    scores = ["Expected ACLR dB", "The Arena's ACLR dB", "The Arena's EVM dB", "Quality dB"]
    header("Row", "Coefficients", "Multipliers", "RAM18", *scores, "Transmissions", "Learning", "Core")
    for name in sys.argv[1:] or ROWS:
        out, run = learn(name)
        pwdpd("apply", out / "predistorter.json", FOLDER / "x_test.npy", out / "drive.npy")
        score, report = board.score(np.load(out / "drive.npy")), json.loads((out / "report.json").read_text())
        if abs(score["power_error_db"]) > 0.5:
            sys.exit(f"{name} does not qualify: {score}")
        pwdpd("generate", out / "predistorter.json", "--out", out / "hdl")
        pwdpd("verify", out / "hdl")
        figures = [f"{(report | score)[key]:.1f}" for key in ["expected_aclr_db", "aclr_db", "evm_db", "quality_db"]]
        cost = f"{run.seconds:.0f} s with the plant, {run.peak_megabytes:.0f} MB"
        sizes = [report[key] for key in ["coefficients", "multipliers", "block_rams"]]
        row(name, *sizes, *figures, report["transmissions"], cost, "verified")


if __name__ == "__main__":
    main()
