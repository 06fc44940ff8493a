"""A predistorter that exists, on other amplifiers."""

import json
from collections.abc import Mapping
from typing import Any

from numpy.typing import ArrayLike

from . import _native
from ._arguments import FilePath, Settings, set_number, setting_lines
from ._errors import InputError, warn
from ._given import Amplifier, Conditions, each_capture, given_samples
from ._learning import Result, learned
from ._predistorter import Predistorter


def refit(
    base: Predistorter,
    tx: ArrayLike | None = None,
    rx: ArrayLike | None = None,
    amplifier: Amplifier | None = None,
    sample_rate: float | None = None,
    bandwidth: float | None = None,
    settings: Settings | None = None,
    *,
    carriers: int | None = None,
    standard: str | None = None,
    signal: ArrayLike | None = None,
    conditions: Conditions | None = None,
    transmissions: FilePath | None = None,
    coefficient_set: int | None = None,
) -> Result:
    """New coefficients for the core that was generated from `base`. The result's `save` also writes state.bin.

    coefficient_set: The one set to replace, counted from 0. See `learn` for the rest.
    """
    lines = setting_lines(settings, standard, sample_rate=sample_rate, bandwidth=bandwidth, carriers=carriers)
    core = _native_of("base", base), None if coefficient_set is None else set_number(coefficient_set)
    return learned(given_samples(tx, rx, amplifier, signal, conditions, lines), transmissions, core)


def evaluate(
    predistorter: Predistorter | Mapping[str, Predistorter],
    tx: ArrayLike | None = None,
    rx: ArrayLike | None = None,
    amplifier: Amplifier | None = None,
    sample_rate: float | None = None,
    bandwidth: float | None = None,
    settings: Settings | None = None,
    *,
    carriers: int | None = None,
    standard: str | None = None,
    signal: ArrayLike | None = None,
    conditions: Conditions | None = None,
    coefficient_set: int | None = None,
    min_aclr_db: float | None = None,
    max_evm_percent: float | None = None,
) -> dict[str, Any]:
    """What a predistorter, or each of several by name, is expected to give. Returns what `evaluate --json` prints.

    Each capture is an amplifier of its own, and one `tx` may serve a list of `rx`. A capture that cannot be used has
    an `error` in place of its figures, and does not pass. If none can be used, this raises InputError.

    coefficient_set: The set to use. By default that of the condition with the same name, or else the best.
    min_aclr_db, max_evm_percent: Limits that decide `passed`, as those of a `standard` do. See `learn` for the rest.
    """
    lines = setting_lines(settings, standard, sample_rate=sample_rate, bandwidth=bandwidth, carriers=carriers)
    if tx is not None and rx is not None and len(inputs := each_capture("tx", tx)) == 1:
        tx = inputs * len(each_capture("rx", rx))
    named = predistorter if isinstance(predistorter, Mapping) else {"predistorter": predistorter}
    contenders = [(str(name), _native_of(name, each)) for name, each in named.items()]
    chosen = None if coefficient_set is None else set_number(coefficient_set)
    given = given_samples(tx, rx, amplifier, signal, conditions, lines)
    found: dict[str, Any] = json.loads(_native.evaluate(given, contenders, chosen, (min_aclr_db, max_evm_percent)))
    results = found["amplifiers"]
    if all(result["error"] for result in results):
        raise InputError(results[0]["error"] if results else "give at least one predistorter")
    for result in results:
        for warning in result.get("warnings", [result["error"]]):
            warn(f"{result['name']}: {warning}")
    return found


def _native_of(name: str, given: Predistorter) -> _native.Predistorter:
    if not isinstance(given, Predistorter):
        raise InputError(f"{name} is of type {type(given).__name__}; give a Predistorter, as `load` returns one")
    return given._native
