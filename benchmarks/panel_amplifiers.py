"""The amplifiers of the panel. Each takes a drive that peaks at 1.

As a program, this is a plant command with a noisy receiver: panel_amplifiers.py NAME TX.npy RX.npy
"""

import functools
import subprocess
import sys
import tempfile
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import arena_board as board
import numpy as np
from tool import binary

Amplifier = Callable[[np.ndarray], np.ndarray]

SNR_DB = 55
# OpenDPD's virtual amplifiers run with their package's defaults, at this sample rate.
VIRTUAL_RATE = 122.88e6
RAPP = {"gain": 2.0, "saturation": 0.7, "smoothness": 2.0}
POLYNOMIAL = {"gain": 2.0, "cubic": -1.2, "quintic": 0.4, "memory": 0.18, "depth": 5, "decay": 0.65, "memory_phase": 20}
BIAS = {"ir_drop": 0.12, "bias_us": 1.0}
TRAPS = {"trap_strength": 0.28, "capture_us": 0.3, "release_us": 20.0, "activation_ev": 0.18, "trap_phase": 0.2}
HEAT = {"thermal_us": 50.0, "ambient_c": 25.0, "heating_c": 35.0, "thermal_gain": 0.004}
TRACKING = {"supply_floor": 0.4, "supply_span": 0.8, "tracking_us": 0.05, "phase": 0.25}


def built_in(name: str) -> Amplifier:
    def transmit(drive: np.ndarray) -> np.ndarray:
        with tempfile.TemporaryDirectory() as folder:
            tx, rx = Path(folder, "tx.npy"), Path(folder, "rx.npy")
            np.save(tx, drive)
            subprocess.run([Path(binary()).parent / "examples" / "transmit", name, tx, rx], check=True)
            return np.asarray(np.load(rx))

    return transmit


@functools.cache
def virtual_kernel() -> dict[str, Any]:
    """The one module of the package that holds the equations. The rest would need PyTorch."""
    names: dict[str, Any] = {}
    exec(board.packaged("opendpd/core/virtual_pa_kernel.py"), names)
    return names


def virtual(name: str, peak: float, **parameters: float) -> Amplifier:
    return lambda drive: virtual_kernel()["simulate_resolved"](peak * drive, VIRTUAL_RATE, name, parameters)[0]


# The constants of the fitted model and of the probe were chosen on these,
TUNING: dict[str, Amplifier] = {
    "saturating": built_in("saturating"),
    "kinked": built_in("kinked"),
    "arena": board.amplifier,
    "generalized-memory": virtual("generalized-memory", 0.6, **POLYNOMIAL, cross_memory=-0.6),
    "doherty-two-path": virtual("doherty-two-path", 0.5, **RAPP, knee=0.2, peaker=0.75, phase_deg=0),
    "envelope-tracking": virtual("envelope-tracking", 0.26, **RAPP, **BIAS, **TRACKING),
}
# and never on these.
UNSEEN: dict[str, Amplifier] = {
    "doherty": built_in("doherty"),
    "array": built_in("array"),
    "rapp-am-pm": virtual("rapp-am-pm", 0.4, **RAPP, phase=0.25, phase_scale=0.35),
    "saleh-twta": virtual("saleh-twta", 0.6, gain=2.0, compression=1.5, phase=0.8, phase_scale=2.0),
    "memory-polynomial": virtual("memory-polynomial", 0.6, **POLYNOMIAL),
    "gan-trap-thermal": virtual("gan-trap-thermal", 0.4, **RAPP, **BIAS, **TRAPS, **HEAT),
}
ALL = TUNING | UNSEEN
# These serve other benchmarks.
BESIDE_THE_PANEL = {"gan-bursts": virtual("gan-trap-thermal", 0.26, **RAPP, **BIAS, **TRAPS, **HEAT)}


def amplifier(name: str) -> Amplifier:
    return (ALL | BESIDE_THE_PANEL)[name]


def observed(name: str, drive: np.ndarray) -> np.ndarray:
    return with_noise(amplifier(name)(drive), drive)


def with_noise(output: np.ndarray, drive: np.ndarray) -> np.ndarray:
    """That of the receiver, which is seeded by the drive."""
    noise = np.random.default_rng(zlib.crc32(drive.tobytes())).normal(size=(len(output), 2)) @ np.array([1, 1j])
    return np.asarray(output + noise * output.std() * 10 ** (-SNR_DB / 20) / np.sqrt(2))


if __name__ == "__main__":
    np.save(sys.argv[3], observed(sys.argv[1], np.load(sys.argv[2])))
