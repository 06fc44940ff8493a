#!/usr/bin/env python3
"""Verilator's line and toggle coverage of the cores in mutation.py, under their own vectors."""

from collections import Counter
from pathlib import Path

from mutation import CORES, build, generated, play
from tool import header, row


def main() -> None:
    header("Core", "Lines and branches", "Toggles", "Lines never reached")
    for name in CORES:
        core = generated(name)
        options = ["--cc", "--exe", "--build", "--timing", "--coverage-line", "--coverage-toggle"]
        build(core, *options, "-MAKEFLAGS", "OPT_FAST=-O0 OPT_GLOBAL=-O0", Path(__file__).with_suffix(".cpp").resolve())
        # From zeros, so that a random start does not count as a toggle.
        if "DONE" not in play(core, "+verilator+rand+reset+0"):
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


if __name__ == "__main__":
    main()
