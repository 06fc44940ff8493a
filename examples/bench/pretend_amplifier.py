#!/usr/bin/env python3
"""Stands in for a bench, so that the walk-throughs can be followed without one.

Usage: pretend_amplifier.py TX.npy RX.npy [SATURATION]

It is a made-up amplifier between two filters. The receiver adds a delay, a gain, a phase and noise.
"""

import sys

import numpy as np
from numpy.typing import NDArray

SATURATION = 0.95
DELAY, GAIN, NOISE = 137, 0.4 * np.exp(0.7j), 1e-4


def transmit(drive: NDArray[np.complex128], saturation: float = SATURATION) -> NDArray[np.complex128]:
    filtered = drive + 0.12j * (np.roll(drive, 1) - drive)
    power = np.abs(filtered / saturation) ** 2
    compressed = filtered / (1 + power**2) ** 0.25 * np.exp(0.3j * power / (1 + power))
    output = compressed + 0.1 * (np.roll(compressed, 2) - compressed)
    noise = np.random.default_rng(len(drive)).normal(0, NOISE, (len(drive), 2)) @ [1, 1j]
    return GAIN * np.roll(output, DELAY) + noise


if __name__ == "__main__":
    np.save(sys.argv[2], transmit(np.load(sys.argv[1]), *map(float, sys.argv[3:4])))
