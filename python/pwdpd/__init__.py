"""From a power amplifier capture to a verified Verilog digital predistorter.

    result = pwdpd.learn(tx, rx, sample_rate=983.04e6, bandwidth=200e6)
    drive = result.predistorter.apply(tx)
    pwdpd.verify(result.predistorter.generate("core"))

Samples are one-dimensional complex NumPy arrays, in any units.
"""

from . import _native
from ._errors import InputError, MismatchError, PwdpdWarning
from ._learning import Inspection, Result, inspect, learn, probe, read, waveform
from ._predistorter import Predistorter, verify
from ._stepping import AdaptiveCore, BlockReport, MainPath
from ._stored import evaluate, refit

__version__: str = _native.VERSION
__all__ = [
    "AdaptiveCore",
    "BlockReport",
    "InputError",
    "Inspection",
    "MainPath",
    "MismatchError",
    "Predistorter",
    "PwdpdWarning",
    "Result",
    "evaluate",
    "inspect",
    "learn",
    "probe",
    "read",
    "refit",
    "verify",
    "waveform",
]
