"""NR and LTE as py3gpp and NumPy make and measure them, with no code of ours."""

import numpy as np
import py3gpp
from scipy import signal as dsp

RATE, RANDOM = 122.88e6, np.random.default_rng(5)


def qam(order, shape):
    side = int(order**0.5)
    return (2 * RANDOM.integers(side, size=(*shape, 2)) - side + 1) @ [1, 1j] / np.sqrt((order - 1) / 1.5)


def carrier(grid, spacing):
    return py3gpp.nrCarrierConfig(NSizeGrid=len(grid) // 12, SubcarrierSpacing=spacing)


def modulated(grid, spacing=30, rate=RATE, frequency=0):
    samples = py3gpp.nrOFDMModulate(carrier(grid, spacing), grid, SampleRate=rate, CarrierFrequency=frequency)[0]
    return samples / abs(samples).max()


def filtered(samples, width, rate=RATE, taps=301):
    return dsp.fftconvolve(np.tile(samples, 3), dsp.firwin(taps, width / 2, fs=rate), "same")[
        len(samples) : -len(samples)
    ]


def clipped(samples, level_db, width):
    level = np.sqrt(np.mean(abs(samples) ** 2)) * 10 ** (level_db / 20)
    return filtered(samples * np.minimum(1, level / abs(samples)), width)


def demodulated(samples, like, spacing=30, rate=RATE, frequency=0):
    return py3gpp.nrOFDMDemodulate(carrier(like, spacing), samples, SampleRate=rate, CarrierFrequency=frequency)


def evm_percent(got, sent, counted=True):
    """After an equaliser that is averaged over 37 subcarriers, or fewer at the edges."""
    sums = [(got * sent.conj()).sum(axis=1), (abs(sent) ** 2).sum(axis=1)]
    reaches = [min(18, at, len(sent) - 1 - at) for at in range(len(sent))]
    cross, power = np.array(
        [[each[at - reach : at + reach + 1].sum() for at, reach in enumerate(reaches)] for each in sums]
    )
    error = abs(got * (power / np.where(power != 0, cross, 1))[:, None] - sent) ** 2
    counted = counted & (sent != 0)
    return 100 * np.sqrt(error[counted].sum() / (abs(sent[counted]) ** 2).sum())


def power_in(samples, centre, width, rate=RATE):
    """Of a signal that is played in a loop."""
    inside = abs(np.fft.fftfreq(len(samples), 1 / rate) - centre) < width / 2
    return (abs(np.fft.fft(samples))[inside] ** 2).sum() / len(samples) ** 2


def aclr_db(samples, own, offset, width, rate=RATE):
    worse = max(power_in(samples, side * offset, width, rate) for side in (-1, 1))
    return 10 * np.log10(power_in(samples, 0, own, rate) / worse)


def like_a_test_model(order, blocks, slots=2):
    """With control symbols and reference signals as TS 38.141-1 places them. Also gives where the data are."""
    grid, is_data = qam(order, (12 * blocks, 14 * slots)), np.ones((12 * blocks, 14 * slots), bool)
    for first in range(0, 14 * slots, 14):
        is_data[:36, first : first + 2] = is_data[::2, first + 2] = is_data[::2, first + 11] = False
    return np.where(is_data, grid, qam(4, grid.shape)), is_data


def smooth(drive):
    return drive / (1 + abs(drive / 0.7) ** 4) ** 0.25


def with_memory(drive):
    shaped = drive + 0.15j * np.roll(drive, 1)
    bent = shaped * (1 - (0.25 - 0.2j) * abs(shaped) ** 2)
    return bent + 0.2 * np.roll(bent, 5)


def kinked(drive):
    return drive * np.interp(abs(drive), [0, 0.3, 0.5, 1], [1, 1, 0.88, 0.75]) * np.exp(0.25j * abs(drive))
