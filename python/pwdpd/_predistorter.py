"""A learned predistorter: applying it, and generating and verifying its core."""

from collections.abc import Callable
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from . import _arguments, _native
from ._arguments import FilePath, Samples, Settings
from ._errors import InputError


class Predistorter:
    """Get one from `learn`, or from `Predistorter.load`."""

    def __init__(self, native: _native.Predistorter) -> None:
        self._native = native

    @staticmethod
    def load(path: FilePath) -> "Predistorter":
        """Reads a predistorter.json. A generated core has its own in model/."""
        return Predistorter(_native.Predistorter.load(path))

    def save(self, path: FilePath) -> None:
        """Writes it as a predistorter.json."""
        _native.write_file(path, self._native.json().encode())

    @property
    def full_scale(self) -> float:
        """The magnitude, in the units that were learned on, that the code 32768 on a port stands for."""
        return self._native.full_scale()

    @property
    def sample_rate(self) -> float | None:
        """That of the samples that it was learned on, and so of its output, in hertz. None if it was not given."""
        return self._native.sample_rate()

    @property
    def interpolation(self) -> int:
        """Output samples for each input sample."""
        return self._native.interpolation()

    @property
    def conditions(self) -> dict[str, int]:
        """The set of coefficients that each condition takes. Empty if it was learned with none."""
        return dict(self._native.conditions())

    def in_set(self, number: int) -> "Predistorter":
        """The same with just this set of coefficients, counted from 0. `apply` and `MainPath` use set 0."""
        return Predistorter(self._native.in_set(_arguments.set_number(number)))

    def export_state(self, path: FilePath, *, big_endian: bool = False) -> None:
        """Writes all its sets as a state that the driver of its core restores."""
        self._native.export_state(path, big_endian)

    def import_state(self, path: FilePath) -> "Predistorter":
        """The same with the coefficients of a state that its core's driver saved, or that was made for that core."""
        return Predistorter(self._native.import_state(path))

    def with_settings(self, settings: Settings) -> "Predistorter":
        """The same predistorter for another core, such as `{"hardware.samples_per_clock": 4}`."""
        return Predistorter(self._native.with_settings(_arguments.setting_lines(settings)))

    def apply(self, samples: ArrayLike, *, bit_true: bool = True, sample_rate: float | None = None) -> Samples:
        """Predistorts as the core does, or else in floating point.

        The output has the input's timing, and its length times `interpolation`. Both are in the units that were
        learned on. `sample_rate` is the input's; one that the predistorter is not for is refused.
        """
        array = _arguments.samples("the input", samples)
        if not np.isfinite(array).all():
            raise InputError(f"the input is NaN or infinite at sample {np.isfinite(array).argmin()}")
        return self._native.apply(array, bit_true, sample_rate)

    def generate(self, folder: FilePath) -> Path:
        """Writes the core: Verilog, test bench, vectors, C header and data sheet. Returns the folder."""
        self._native.generate(folder)
        return Path(folder)

    def __repr__(self) -> str:
        return f"<Predistorter: {self._native.coefficient_count()} complex coefficients>"

    def __reduce__(self) -> tuple[Callable[[str], "Predistorter"], tuple[str]]:
        return _from_json, (self._native.json(),)


def _from_json(text: str) -> Predistorter:
    return Predistorter(_native.Predistorter.from_json(text))


def verify(folder: FilePath, simulator: Literal["verilator", "icarus"] | None = None, *, seed: int = 0) -> int:
    """Simulates a generated core, and returns the number of samples on which it equals the model.

    Warns of files that were edited. Raises MismatchError if the core differs, or if its model or vectors were
    replaced, and InputError if no simulator works. `seed` picks the pattern of idle clocks and stalls.
    """
    return _native.verify(folder, simulator, seed)
