"""The amplifier and the scoring rules of OpenDPD's DPD Arena (v6, APA_200MHz_b), in NumPy.

The data and the amplifier's weights were measured and fitted by the EMI Lab at TU Delft. They are read from the
`opendpd` package (Apache-2.0), which is downloaded on first use.

As a program, this is a plant command: arena_board.py TX.npy RX.npy
"""

import io
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np

PACKAGE = "opendpd==2.4.2"
DOWNLOADS = Path(__file__).resolve().parent.parent / "target" / "opendpd"
RATE, CARRIER_WIDTH, CARRIERS = 983.04e6, 40e6, 5
TARGET_GAIN = 0.992225170135498
NO_DPD = {"aclr_db": 28.7418, "evm_db": -19.8752}
NO_DPD_DRIVE = 0.8505259346761213 + 0.005647101444344951j
EDGE, SEGMENT = 200, 19662
TEST_START, SYMBOL = 32034, 32768
SYMBOL_STARTS = {-80e6: 52000, -40e6: 51993, 0.0: 48278, 40e6: 32234, 80e6: 56818}


def packaged(path: str) -> bytes:
    if not any(DOWNLOADS.glob("*.whl")):
        subprocess.run(
            [sys.executable, "-m", "pip", "download", "-q", "--no-deps", "-d", DOWNLOADS, PACKAGE], check=True
        )
    with zipfile.ZipFile(next(DOWNLOADS.glob("*.whl"))) as wheel:
        return wheel.read(path)


def asset(name: str) -> dict[str, np.ndarray]:
    return dict(np.load(io.BytesIO(packaged(f"opendpd/arena_assets/{name}"))))


def samples(name: str) -> np.ndarray:
    """One of x_train, y_train, x_val and x_test."""
    pairs = asset("apa-200mhz-b-measured-v4.npz")[name].astype(float)
    return pairs[:, 0] + 1j * pairs[:, 1]


def amplifier(tx: np.ndarray) -> np.ndarray:
    """A 37-state GRU plus a dilated convolution, fitted by OpenDPD to a measured GaN Doherty."""
    weights = {k.removeprefix("backbone."): v for k, v in asset("apa-200mhz-b-pa-v6.npz").items()}
    tx = tx / np.maximum(np.abs(tx), 1.0)
    ahead, envelope = np.roll(tx, -1), np.abs(tx)
    features = np.stack([tx.real, tx.imag, envelope, envelope**3, ahead.real, ahead.imag], 1)
    drive = features @ weights["rnn.weight_ih_l0"].T
    feedback = weights["rnn.weight_hh_l0"].astype(float)
    size = feedback.shape[1]
    state, states = np.zeros(size), np.empty((len(tx), size))
    for n, now in enumerate(drive):
        past = feedback @ state
        gates = 1 / (1 + np.exp(-(now[: 2 * size] + past[: 2 * size])))
        fresh = np.tanh(now[2 * size :] + gates[:size] * past[2 * size :])
        states[n] = state = fresh + gates[size:] * (state - fresh)

    def hardswish(v: np.ndarray) -> np.ndarray:
        return v * np.clip(v + 3, 0, 6) / 6

    padded = np.pad(features[:, :2], ((16, 16), (0, 0)))
    hidden = np.sum([padded[16 * k : 16 * k + len(tx)] @ weights["tcn.0.weight"][:, :, k].T for k in range(3)], axis=0)
    out = states @ weights["fc_out.weight"].T + hardswish(hardswish(hidden) @ weights["tcn.2.weight"][:, :, 0].T)
    return out[:, 0] + 1j * out[:, 1]


def aclr_db(rx: np.ndarray, segment: int = SEGMENT) -> float:
    """Strongest carrier over the worse adjacent 40 MHz channel."""
    window = np.hanning(segment + 1)[:-1]
    frames = np.lib.stride_tricks.sliding_window_view(rx, segment)[:: segment - segment // 2]
    psd = (np.abs(np.fft.fft(frames * window)) ** 2).mean(0)
    channel = np.floor(np.fft.fftfreq(segment, 1 / RATE) / CARRIER_WIDTH + CARRIERS / 2)
    power = [psd[channel == c].sum() for c in range(-1, CARRIERS + 1)]
    return float(10 * np.log10(max(power[1:-1]) / max(power[0], power[-1])))


def evm_db(rx: np.ndarray, ideal: np.ndarray) -> float:
    """One OFDM symbol of each carrier, on its 1200 subcarriers, after one common gain."""
    time = (np.arange(len(ideal)) + TEST_START) / RATE
    passband = np.abs(np.fft.fftfreq(len(ideal), 1 / RATE)) <= CARRIER_WIDTH / 2
    used = np.r_[1:601, -600:0]

    def subcarriers(signal: np.ndarray) -> np.ndarray:
        found = []
        for shift, start in SYMBOL_STARTS.items():
            carrier = np.fft.ifft(np.fft.fft(signal * np.exp(2j * np.pi * shift * time)) * passband)
            found.append(np.fft.fft(carrier[start - TEST_START :][:SYMBOL])[used])
        return np.concatenate(found)

    got, wanted = subcarriers(rx), subcarriers(ideal)
    wanted = wanted * np.vdot(wanted, got) / np.vdot(wanted, wanted)
    return float(20 * np.log10(np.linalg.norm(got - wanted) / np.linalg.norm(wanted)))


def score(drive: np.ndarray) -> dict[str, float]:
    """Scores a predistorted x_test. The power error must stay within 0.5 dB."""
    ideal = TARGET_GAIN * samples("x_test")
    rx, inner = amplifier(drive), slice(EDGE, -EDGE)
    aclr, evm = aclr_db(rx[inner]), evm_db(rx, ideal)
    return {
        "aclr_db": aclr,
        "evm_db": evm,
        "quality_db": (aclr - NO_DPD["aclr_db"] + NO_DPD["evm_db"] - evm) / 2,
        "power_error_db": float(20 * np.log10(np.linalg.norm(rx[inner]) / np.linalg.norm(ideal[inner]))),
    }


if __name__ == "__main__":
    np.save(sys.argv[2], amplifier(np.load(sys.argv[1])))
