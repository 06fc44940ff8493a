"""The samples that `learn`, `refit` and `evaluate` are given."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from numbers import Integral
from typing import TypeAlias

from numpy.typing import ArrayLike

from ._arguments import Samples, samples
from ._errors import InputError

Amplifier: TypeAlias = Callable[[Samples], ArrayLike]
Conditions: TypeAlias = Mapping[str, tuple[ArrayLike, ArrayLike] | tuple[ArrayLike, ArrayLike, int]]


@dataclass
class GivenSamples:
    signal: Samples
    captures: list[tuple[str, Samples, Samples]]
    are_conditions: bool
    function: Callable[[Samples], Samples] | None
    settings: list[str]
    antennas: dict[str, int] = field(default_factory=dict)
    """Of the conditions that name one."""


def each_capture(name: str, given: ArrayLike) -> list[Samples]:
    if isinstance(given, list | tuple) and given and hasattr(given[0], "__len__") and len(given[0]) > 2:
        return [samples(f"{name}[{index}]", one) for index, one in enumerate(given)]
    return [samples(name, given)]


def given_samples(
    tx: ArrayLike | None,
    rx: ArrayLike | None,
    amplifier: Amplifier | None,
    signal: ArrayLike | None,
    conditions: Conditions | None,
    settings: list[str],
) -> GivenSamples:
    served = None if signal is None else samples("signal", signal).view()
    if conditions is not None:
        if tx is not None or rx is not None or amplifier is not None:
            raise InputError("conditions hold all the captures; give no tx, rx or amplifier")
        captures = _of_conditions(conditions)
        antennas = {str(name): _antenna(name, given[2]) for name, given in conditions.items() if len(given) == 3}
        return GivenSamples(captures[0][1] if served is None else served, captures, True, None, settings, antennas)
    if tx is None:
        raise InputError("the amplifier's input is missing; give tx, or conditions")

    inputs, outputs = each_capture("tx", tx), [] if rx is None else each_capture("rx", rx)
    if amplifier is not None and (rx is not None or not callable(amplifier)):
        raise InputError("give either rx, or a function as amplifier")
    if rx is None and (len(inputs) > 1 or signal is not None):
        raise InputError("without rx, only tx is played; give one tx and no signal")
    if rx is not None and len(inputs) != len(outputs):
        raise InputError(f"{len(inputs)} inputs and {len(outputs)} outputs; give one rx for each tx")
    transmit = None if amplifier is None else lambda drive: samples("what amplifier returned", amplifier(drive))
    captures = [(f"rx[{index}]", inputs[index], output) for index, output in enumerate(outputs)]
    return GivenSamples(inputs[0] if served is None else served, captures, False, transmit, settings)


def _of_conditions(conditions: Conditions) -> list[tuple[str, Samples, Samples]]:
    pairs = conditions.items() if isinstance(conditions, Mapping) else []
    if not pairs or not all(isinstance(pair, list | tuple) and len(pair) in (2, 3) for _, pair in pairs):
        raise InputError('conditions must give each name its input and output, such as {"hot": (tx, rx)}')
    return [(str(name), samples(f"tx of {name}", tx), samples(f"rx of {name}", rx)) for name, (tx, rx, *_) in pairs]


def _antenna(name: str, given: object) -> int:
    if not isinstance(given, Integral) or not 0 <= int(given) < 1 << 16:
        raise InputError(f"the antenna of {name} is {given!r}; give its number, counted from 0")
    return int(given)
