import subprocess
import sys
from pathlib import Path

import numpy as np

REPOSITORY = Path(__file__).resolve().parents[2]
BAND = {"sample_rate": 100e6, "bandwidth": 20e6}
FLAGS = "--sample-rate 100e6 --bandwidth 20e6"
SMALL = {"basis.family": "mp", "basis.order": 7, "basis.memory": 1, "basis.linear_taps": (-1, 2)}
SMALL_FLAGS = "--set basis.family=mp --set basis.order=7 --set basis.memory=1 --set basis.linear_taps=[-1,2]"


def signal(length, seed=1):
    """Periodic noise in 19 of the 100 MHz, with a peak of 50."""
    draws = np.random.default_rng(seed).normal(size=(length, 2)) @ [1, 1j]
    samples = np.fft.ifft(draws * (abs(np.fft.fftfreq(length)) < 0.095))
    return 50 * samples / abs(samples).max()


def amplifier(drive):
    filtered = drive + 0.05 * np.roll(drive, 1)
    power = abs(filtered / 70) ** 2
    return filtered / np.sqrt(1 + power) * np.exp(0.2j * power)


def aclr_db(samples):
    power = abs(np.fft.fft(samples * np.blackman(len(samples)))) ** 2
    channel = np.round(np.fft.fftfreq(len(samples)) / 0.2)
    return 10 * np.log10(power[channel == 0].sum() / max(power[channel == side].sum() for side in (-1, 1)))


def python(*words, status=0):
    ran = subprocess.run([sys.executable, *map(str, words)], capture_output=True, text=True, timeout=600)
    assert ran.returncode == status, ran.stdout + ran.stderr
    return ran.stdout + ran.stderr


def command(line, status=0):
    return python("-m", "pwdpd", *line.split(), status=status)
