"""From samples to a predistorter."""

import json
from collections.abc import Callable
from typing import Any, Literal

from numpy.typing import ArrayLike

from . import _native
from ._arguments import FilePath, Samples, Settings, samples, setting_lines
from ._errors import InputError, warn
from ._predistorter import Predistorter


class _Findings:
    report: dict[str, Any]

    def __init__(self, report: str, files: dict[str, str], plots: str) -> None:
        self.report, self._files, self._plots = json.loads(report), files, plots
        for warning in self.report["warnings"]:
            warn(warning)

    def save(self, folder: FilePath) -> None:
        """Writes the files that the command of the same name writes, with the page of plots.

        Raises InputError, and writes nothing, if a file that pwdpd did not write has one of their names.
        """
        _native.write_results(folder, list(self._files.items()))

    def _repr_html_(self) -> str:
        return self._plots


class Inspection(_Findings):
    """What is in a capture. `report` holds what `pwdpd inspect --json` prints. A notebook shows its plots."""

    def __repr__(self) -> str:
        aclr = f"{self.report['aclr_db']:.1f} dB" if self.report["sees_adjacent_channels"] else "not seen"
        return f"<Inspection: {self.report['samples']} samples, ACLR {aclr}, {len(self.report['warnings'])} warning(s)>"


class Result(_Findings):
    """A `predistorter`, and in `report` what report.json holds. A notebook shows its plots."""

    def __init__(self, predistorter: Predistorter, files: dict[str, str], plots: str) -> None:
        super().__init__(files["report.json"], files, plots)
        self.predistorter = predistorter

    def __repr__(self) -> str:
        before, after = self.report["no_dpd"]["aclr_db"], self.report["expected_aclr_db"]
        aclr = "not seen" if after is None else f"{before:.1f} dB without DPD and {after:.1f} dB with it"
        return f"<Result: ACLR {aclr}, {self.report['multipliers']} multipliers>"


def read(path: FilePath, side: Literal["input", "output"] | None = None, *, format: str | None = None) -> Samples:
    """Reads any file that the command reads. `FILE:NAME` picks a variable or a column.

    `side` picks the amplifier's input or output from a file that has both. `format` is the type of a raw file, such
    as `ci16_le`. How the file was read goes to the logger `pwdpd`, at the level INFO.
    """
    if side not in ("input", "output", None):
        raise InputError(f'side is {side!r}; give "input" or "output"')
    return _native.read(path, None if side is None else side == "output", format)


def inspect(
    tx: ArrayLike,
    rx: ArrayLike,
    sample_rate: float | None = None,
    bandwidth: float | None = None,
    settings: Settings | None = None,
    *,
    carriers: int | None = None,
    signal: ArrayLike | None = None,
) -> Inspection:
    """Says what is in a capture, or raises InputError if nothing can be learned from it. See `learn` for the rest."""
    lines = setting_lines(settings, sample_rate=sample_rate, bandwidth=bandwidth, carriers=carriers)
    capture = samples("tx", tx), samples("rx", rx)
    report, page, plots = _native.inspect(capture[0] if signal is None else samples("signal", signal), capture, lines)
    return Inspection(report, {"inspection.html": page}, plots)


def probe(
    signal: ArrayLike, sample_rate: float | None = None, bandwidth: float | None = None, *, carriers: int | None = None
) -> Samples:
    """The waveform to play for one good capture: `signal` with wideband noise. Play it into a load, not an antenna.

    Then call `learn(probe, rx, signal=signal)`.
    """
    lines = setting_lines(None, sample_rate=sample_rate, bandwidth=bandwidth, carriers=carriers)
    return _native.probe(samples("signal", signal), lines)


def learn(
    tx: ArrayLike,
    rx: ArrayLike | None = None,
    amplifier: Callable[[Samples], ArrayLike] | None = None,
    sample_rate: float | None = None,
    bandwidth: float | None = None,
    settings: Settings | None = None,
    *,
    carriers: int | None = None,
    signal: ArrayLike | None = None,
    transmissions: FilePath | None = None,
) -> Result:
    """Learns a predistorter from a capture, or with the amplifier in the loop.

    tx: The amplifier's input. For several captures, `tx` and `rx` are lists of arrays.
    rx: Its output, with any delay and gain.
    amplifier: In place of `rx`, a function that plays an array and returns what was observed. It is called on your
        thread. If it raises, learning ends with that exception.
    sample_rate, bandwidth, carriers: In hertz, the width of all carriers together, and their number.
    settings: Keys of the design file, such as `{"basis.max_multipliers": 32}`.
    signal: The signal that the predistorter will serve, if `tx` is a probe or an earlier drive. Without it, that
        is the strongest traffic in `tx`.
    transmissions: A folder that keeps what `amplifier` played and observed. A stopped run goes on from there.
    """
    lines = setting_lines(settings, sample_rate=sample_rate, bandwidth=bandwidth, carriers=carriers)
    inputs, outputs = _each_capture("tx", tx), [] if rx is None else _each_capture("rx", rx)
    if amplifier is not None and (rx is not None or not callable(amplifier)):
        raise InputError("give either rx, or a function as amplifier")
    if amplifier is None and transmissions is not None:
        raise InputError("transmissions are kept only with a function as amplifier")
    if rx is None and (len(inputs) > 1 or signal is not None):
        raise InputError("without rx, only tx is played; give one tx and no signal")
    if rx is not None and len(inputs) != len(outputs):
        raise InputError(f"{len(inputs)} inputs and {len(outputs)} outputs; give one rx for each tx")

    served = inputs[0] if signal is None else samples("signal", signal).view()
    transmit = None if amplifier is None else lambda drive: samples("what amplifier returned", amplifier(drive))
    captures = list(zip(inputs, outputs, strict=False))
    predistorter, files, plots = _native.learn(served, captures, transmit, lines, transmissions)
    return Result(Predistorter(predistorter), dict(files), plots)


def _each_capture(name: str, given: ArrayLike) -> list[Samples]:
    if isinstance(given, list | tuple) and given and hasattr(given[0], "__len__") and len(given[0]) > 2:
        return [samples(f"{name}[{index}]", one) for index, one in enumerate(given)]
    return [samples(name, given)]
