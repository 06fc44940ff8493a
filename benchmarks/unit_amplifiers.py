"""Three unlike amplifiers, and units of each. Unit 0 is the nominal one. Each takes a drive that peaks at 1.

As a program, this is a plant command with a noisy receiver: unit_amplifiers.py NAME UNIT TX.npy RX.npy
"""

import sys
from collections.abc import Callable

import numpy as np
from panel_amplifiers import Amplifier, virtual, with_noise

GAIN_SPREAD, OTHER_SPREAD = 0.1, 0.3
# Gives a parameter's nominal value the deviation of one unit, within this share of it.
Deviation = Callable[[float, float], float]


def class_ab(vary: Deviation) -> Amplifier:
    """Smooth compression between two filters."""
    saturation, smoothness, turn = vary(0.9, GAIN_SPREAD), vary(2, OTHER_SPREAD), vary(0.3, OTHER_SPREAD)
    ahead = [0.96, vary(1, OTHER_SPREAD) * (0.09 + 0.04j), vary(1, OTHER_SPREAD) * (-0.05 - 0.03j)]
    after = [1, vary(1, OTHER_SPREAD) * (0.05 - 0.06j), vary(1, OTHER_SPREAD) * (-0.04 + 0.02j)]

    def transmit(drive: np.ndarray) -> np.ndarray:
        filtered = np.convolve(drive, ahead)[: len(drive)]
        power = abs(filtered / saturation) ** 2
        compressed = filtered / (1 + power**smoothness) ** (0.5 / smoothness) * np.exp(1j * turn * power / (1 + power))
        return np.convolve(compressed, after)[: len(drive)]

    return transmit


def doherty(vary: Deviation) -> Amplifier:
    """A carrier and a peaking amplifier, with a kink where the second turns on."""
    shape = {"saturation": vary(0.7, GAIN_SPREAD), "smoothness": vary(2, OTHER_SPREAD), "phase_deg": vary(10, 1)}
    peaker = {"knee": vary(0.2, OTHER_SPREAD), "peaker": vary(0.75, OTHER_SPREAD)}
    return virtual("doherty-two-path", 0.5, gain=vary(2, GAIN_SPREAD), **shape, **peaker)


def cross_memory(vary: Deviation) -> Amplifier:
    """A polynomial whose terms remember five samples."""
    curve = {"gain": vary(2, GAIN_SPREAD), "cubic": vary(-1.0, OTHER_SPREAD), "quintic": vary(0.4, OTHER_SPREAD)}
    nominal = {"memory": 0.18, "decay": 0.6, "memory_phase": 20, "cross_memory": -0.4}
    memory = {name: vary(value, OTHER_SPREAD) for name, value in nominal.items()}
    return virtual("generalized-memory", 0.55, depth=5, **curve, **memory)


ALL = {"class-ab": class_ab, "doherty": doherty, "cross-memory": cross_memory}


def unit(name: str, number: int) -> Amplifier:
    draws = np.random.default_rng(number)
    return ALL[name](lambda nominal, spread: nominal * (1 + draws.uniform(-spread, spread)) if number else nominal)


if __name__ == "__main__":
    drive = np.load(sys.argv[3])
    np.save(sys.argv[4], with_noise(unit(sys.argv[1], int(sys.argv[2]))(drive), drive))
