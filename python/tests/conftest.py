import numpy as np
import pytest
from support import BAND, REPOSITORY, SMALL, amplifier, signal

import pwdpd


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def tx():
    samples = signal(12_000)
    samples.flags.writeable = False
    return samples


@pytest.fixture(scope="session")
def rx(tx):
    return np.roll(amplifier(tx), 17) * 3j


@pytest.fixture(scope="session")
def result(tx, rx):
    return pwdpd.learn(tx, rx, **BAND, settings=SMALL)


@pytest.fixture(scope="session")
def example():
    return pwdpd.Predistorter.load(REPOSITORY / "hdl_out/model/predistorter.json")
