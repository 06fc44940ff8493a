#!/usr/bin/env python3
"""Learns a core on the nominal unit of three amplifiers, and refits it to six other units of each.

Each refit is set beside the coefficients that it replaces, and beside a fresh search of the same size. The
truth is taken bit-true, without noise, on a signal that was not learned from. Fails if a target is missed.
"""

import argparse
import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import unit_amplifiers as amplifiers
from panel import ALLOWED_DB, Bench, nr_aclr_db
from panel_amplifiers import with_noise
from tool import header, plant_command, pwdpd, row

WAYS = ("probe", "plain", "live")
MOST_MEAN_LOSS_DB, MOST_TIME_SHARE, MOST_ERROR_DB = 1.5, 0.2, 3


@dataclass
class UnitResult:
    previous_db: float
    refitted_db: float
    searched_db: float
    time_share: float
    # Expected less true ACLR, for the previous and for the refitted coefficients.
    errors_db: tuple[float, float]


@dataclass
class Unit:
    bench: Bench
    number: int
    way: str

    def folder(self, job: str) -> Path:
        return self.bench.folder / f"{self.way}-{self.number}-{job}"

    def source(self) -> list[object]:
        signal = ["--signal", self.bench.folder / "signal.npy", *self.bench.band]
        if self.way == "live":
            return [*signal, *plant_command(amplifiers.__file__, self.bench.name, str(self.number))]
        tx = self.bench.folder / ("probe.npy" if self.way == "probe" else "signal.npy")
        rx, played = self.folder("output.npy"), np.load(tx)
        np.save(rx, with_noise(amplifiers.unit(self.bench.name, self.number)(played), played))
        return [*signal, "--tx", tx, "--rx", rx]

    def true_db(self, result: Path) -> float:
        pwdpd("apply", result / "predistorter.json", self.bench.folder / "test.npy", self.folder("drive.npy"))
        return nr_aclr_db(amplifiers.unit(self.bench.name, self.number)(np.load(self.folder("drive.npy")))[200:-200])

    def against(self, base: Path) -> UnitResult:
        source, refitted, searched = self.source(), self.folder("refit"), self.folder("search")
        report = json.loads((base / "report.json").read_text())
        size = {f"basis__max_{key}": report[key] for key in ("multipliers", "coefficients")}
        refit = pwdpd("refit", base / "predistorter.json", *source, "--out", refitted)
        search = pwdpd("learn", *source, "--out", searched, **size)
        both = [base / "predistorter.json", refitted / "predistorter.json"]
        expected = json.loads(pwdpd("evaluate", *both, *source, "--json").output)["amplifiers"]
        true_db = [self.true_db(result) for result in (base, refitted, searched)]
        errors_db = [expected[index]["expected_aclr_db"] - true_db[index] for index in (0, 1)]
        share = refit.processor_seconds / search.processor_seconds
        return UnitResult(true_db[0], true_db[1], true_db[2], share, (errors_db[0], errors_db[1]))


def span(values: list[float], form: str = ".1f") -> str:
    return f"{min(values):{form}} to {max(values):{form}}"


def measured(name: str, way: str, numbers: range) -> list[UnitResult]:
    bench = Bench.prepare(name)
    pwdpd("probe", bench.folder / "signal.npy", bench.folder / "probe.npy", *bench.band)
    nominal = Unit(bench, 0, way)
    pwdpd("learn", *nominal.source(), "--out", nominal.folder("search"))
    results = [Unit(bench, number, way).against(nominal.folder("search")) for number in numbers]

    figures = [span([result.previous_db for result in results]), span([result.refitted_db for result in results])]
    figures += [f"{mean_loss_db(results):.1f}", "" if way == "live" else f"{mean_time_share(results):.2f}"]
    row(name, way, *figures, *(span([result.errors_db[index] for result in results], "+.1f") for index in (0, 1)))
    return results


def mean_loss_db(results: list[UnitResult]) -> float:
    return float(np.mean([result.searched_db - result.refitted_db for result in results]))


def mean_time_share(results: list[UnitResult]) -> float:
    return float(np.mean([result.time_share for result in results]))


def meets_targets(way: str, results: list[UnitResult]) -> bool:
    # What is learned from a plain capture has the wide margin of its headline.
    least_error_db = ALLOWED_DB[0] if way == "plain" else -MOST_ERROR_DB
    return (
        mean_loss_db(results) <= MOST_MEAN_LOSS_DB
        and all(result.refitted_db >= result.previous_db for result in results)
        # A live run's time is mostly the bench's.
        and (way == "live" or mean_time_share(results) <= MOST_TIME_SHARE)
        and all(abs(result.errors_db[0]) <= MOST_ERROR_DB for result in results)
        and all(least_error_db <= result.errors_db[1] <= MOST_ERROR_DB for result in results)
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--way", action="append", choices=WAYS, help="by default, a probe and a plain capture")
    parser.add_argument("--units", type=int, nargs=2, default=(1, 6), metavar=("FIRST", "LAST"))
    arguments = parser.parse_args()
    columns = ["Previous", "Refitted", "Under a search", "Share of its time"]
    header("Amplifier", "From", *columns, "Error of `evaluate`: previous", "refitted")
    numbers = range(arguments.units[0], arguments.units[1] + 1)
    ways = arguments.way or ["probe", "plain"]
    results = {way: [result for name in amplifiers.ALL for result in measured(name, way, numbers)] for way in ways}
    for way, each in results.items():
        print(f"\n{way}: a refit is {mean_loss_db(each):.1f} dB under a search on average.")
    if not all(meets_targets(way, each) for way, each in results.items()):
        raise SystemExit("That misses the targets.")


if __name__ == "__main__":
    main()
