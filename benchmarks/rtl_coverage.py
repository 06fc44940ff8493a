#!/usr/bin/env python3
"""Verilator's line and toggle coverage of the cores in mutation.py, under their own vectors."""

import argparse
from dataclasses import dataclass
from pathlib import Path

from mutation import CORES, build, generated, play
from tool import header, row

# No simulation counts to 2^31.
OUT_OF_REACH = "if (!count[31])"


@dataclass(frozen=True)
class Branch:
    """A block or an arm of an `if`. Its text names it, since line numbers differ from core to core."""

    file: str
    text: str
    equal_lines_above: int
    arm: str


@dataclass
class Coverage:
    """Whether each point was reached. A module has its points once for each set of parameters."""

    branches: list[tuple[Branch, bool]]
    toggles: list[bool]

    def lines(self) -> list[bool]:
        return [reached for _, reached in self.branches]


def simulated(name: str) -> Path:
    core = generated(name, "coverage")
    options = ["--cc", "--exe", "--build", "--timing", "--coverage-line", "--coverage-toggle"]
    build(core, *options, "-MAKEFLAGS", "OPT_FAST=-Og OPT_GLOBAL=-O0", Path(__file__).with_suffix(".cpp").resolve())
    # From zeros, so that a random start does not count as a toggle.
    if "DONE" not in play(core, random_start=False):
        raise SystemExit(f"{core} fails its vectors")
    return core


def read_coverage(core: Path) -> Coverage:
    coverage = Coverage([], [])
    sources = {f"rtl/{path.name}": path.read_text().split("\n") for path in core.glob("rtl/*.v")}
    for line in (core / "coverage.dat").read_text().split("\n")[1:-1]:
        description, count = line.removeprefix("C '\x01").rsplit("' ", 1)
        point = dict(pair.split("\x02") for pair in description.split("\x01"))
        if point["f"] not in sources:
            continue
        if point["page"].startswith("v_toggle"):
            # A toggle counts if the bit went both ways.
            coverage.toggles.append(int(count) > 1)
        else:
            *above, text = (each.strip() for each in sources[point["f"]][: int(point["l"])])
            coverage.branches.append((Branch(point["f"], text, above.count(text), point["o"]), int(count) > 0))
    return coverage


def percent(reached: list[bool]) -> float:
    return 100 * sum(reached) / len(reached)


def reached_in_none(cores: list[Coverage]) -> set[Branch]:
    """A core's parameters may rule a branch out. One that no core reaches is a gap in the vectors."""
    points = [point for core in cores for point in core.branches]
    return {branch for branch, _ in points} - {branch for branch, reached in points if reached}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--least-lines", type=float, default=0, help="fail if a core reaches a lower percentage")
    parser.add_argument("--least-toggles", type=float, default=0, help="the same for toggles")
    least = parser.parse_args()
    cores = []
    header("Core", "Lines and branches", "Toggles")
    for name in CORES:
        cores.append(core := read_coverage(simulated(name)))
        row(
            name, *(f"{sum(each):,} of {len(each):,}, or {percent(each):.1f}%" for each in (core.lines(), core.toggles))
        )
    gaps = [branch for branch in reached_in_none(cores) if not branch.text.startswith(OUT_OF_REACH)]
    if gaps:
        raise SystemExit("\n".join(sorted(f"no core reaches {gap.file}, `{gap.text}` ({gap.arm})" for gap in gaps)))
    if any(percent(core.lines()) < least.least_lines or percent(core.toggles) < least.least_toggles for core in cores):
        raise SystemExit(f"each core needs {least.least_lines}% of lines and {least.least_toggles}% of toggles")


if __name__ == "__main__":
    main()
