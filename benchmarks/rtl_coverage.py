#!/usr/bin/env python3
"""Verilator's line and toggle coverage of the cores in mutation.py, under their own vectors."""

import argparse
from collections import Counter
from pathlib import Path

from mutation import CORES, build, generated, play
from tool import header, row


def measure() -> tuple[float, float]:
    """The lowest of the cores' percentages, for lines and for toggles."""
    lowest = {False: 100.0, True: 100.0}
    header("Core", "Lines and branches", "Toggles", "Lines never reached")
    for name in CORES:
        core = generated(name, "coverage")
        options = ["--cc", "--exe", "--build", "--timing", "--coverage-line", "--coverage-toggle"]
        build(core, *options, "-MAKEFLAGS", "OPT_FAST=-Og OPT_GLOBAL=-O0", Path(__file__).with_suffix(".cpp").resolve())
        # From zeros, so that a random start does not count as a toggle.
        if "DONE" not in play(core, random_start=False):
            raise SystemExit(f"{core} fails its vectors")
        points: Counter[bool] = Counter()
        covered: Counter[bool] = Counter()
        missed = set()
        for line in (core / "coverage.dat").read_text().split("\n")[1:-1]:
            description, count = line.removeprefix("C '\x01").rsplit("' ", 1)
            point = dict(pair.split("\x02") for pair in description.split("\x01"))
            if point["f"].startswith("rtl/"):
                is_toggle = point["page"].startswith("v_toggle")
                points[is_toggle] += 1
                # A toggle counts if the bit went both ways.
                covered[is_toggle] += int(count) > is_toggle
                if count == "0" and not is_toggle:
                    missed.add(f"{Path(point['f']).name}:{point['l']}")
        shares = [
            f"{covered[kind]:,} of {points[kind]:,}, or {covered[kind] / points[kind]:.1%}" for kind in [False, True]
        ]
        row(name, *shares, ", ".join(sorted(missed)))
        lowest = {kind: min(lowest[kind], 100 * covered[kind] / points[kind]) for kind in lowest}
    return lowest[False], lowest[True]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--least-lines", type=float, default=0, help="fail if a core reaches a lower percentage")
    parser.add_argument("--least-toggles", type=float, default=0, help="the same for toggles")
    arguments, (lines, toggles) = parser.parse_args(), measure()
    if lines < arguments.least_lines or toggles < arguments.least_toggles:
        raise SystemExit(f"each core needs {arguments.least_lines}% of lines and {arguments.least_toggles}% of toggles")
