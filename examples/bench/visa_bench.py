#!/usr/bin/env python3
"""Learns a predistorter with your amplifier in the loop, between a signal generator and a signal analyser.

UNTRIED ON REAL INSTRUMENTS. It is written for the SCPI commands of an R&S SMW and FSW, and is tested only against a
stand-in. Read it before it drives your amplifier. For other instruments, change the two classes.

Set both instruments' frequency and level by hand first. The generator's level then stands for the signal's PEAK,
which no transmission exceeds. Turn its automatic level control off, and put the analyser into its I/Q mode.

Needs: pip install pyvisa pyvisa-py
"""

import argparse
from pathlib import Path

import numpy as np
import pyvisa
from numpy.typing import NDArray
from pyvisa.resources import MessageBasedResource

import pwdpd

Samples = NDArray[np.complex128]
TIMEOUT_MS = 60_000
LARGEST_CODE = 32767


class Instrument:
    def __init__(self, address: str) -> None:
        link = pyvisa.ResourceManager().open_resource(address, read_termination="\n", write_termination="\n")
        assert isinstance(link, MessageBasedResource)
        self.link, link.timeout = link, TIMEOUT_MS
        self.send("*CLS")

    def send(self, *commands: str) -> None:
        """Waits until they are done, and raises if the instrument refused one."""
        for command in commands:
            self.link.write(command)
        self.link.query("*OPC?")
        complaint = self.link.query("SYST:ERR?")
        if int(complaint.split(",")[0]) != 0:
            raise RuntimeError(f"{self.link.resource_name} says {complaint}")


class Generator(Instrument):
    FILE = "'/var/user/pwdpd.wv'"

    def play(self, samples: Samples, sample_rate: float) -> None:
        """Plays in a loop. A magnitude of 1 gives the level that is set, whatever the samples' own peak and power."""
        codes = np.round(LARGEST_CODE * np.stack([samples.real, samples.imag], axis=1)).astype("<i2").tobytes()
        tags = f"{{TYPE: SMU-WV,0}}{{CLOCK: {sample_rate}}}{{LEVEL OFFS: 0.0,0.0}}{{SAMPLES: {len(samples)}}}"
        waveform = f"{tags}{{WAVEFORM-{len(codes) + 1}:#".encode() + codes + b"}"
        self.link.write_binary_values(f"MMEM:DATA {self.FILE},", waveform, datatype="B")
        self.send(f"SOUR:BB:ARB:WAV:SEL {self.FILE}", "SOUR:BB:ARB:STAT ON")
        self.send("OUTP ON")


class Analyser(Instrument):
    def capture(self, length: int, sample_rate: float) -> Samples:
        self.send("INIT:CONT OFF", f"TRAC:IQ:SRAT {sample_rate}", f"TRAC:IQ:RLEN {length}")
        self.send("FORM REAL,32", "TRAC:IQ:DATA:FORM IQP", "INIT:IMM")
        pairs = np.array(self.link.query_binary_values("TRAC:IQ:DATA:MEM?", datatype="f"))
        return pairs[0::2] + 1j * pairs[1::2]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("signal", help="the waveform, in any file that pwdpd reads")
    parser.add_argument("--generator", required=True, help="its VISA address")
    parser.add_argument("--analyser", required=True, help="its VISA address")
    parser.add_argument("--sample-rate", required=True, type=float)
    parser.add_argument("--bandwidth", required=True, type=float)
    parser.add_argument("--max-multipliers", type=int, default=32)
    parser.add_argument("--out", required=True, type=Path)
    arguments = parser.parse_args()

    signal, rate = pwdpd.read(arguments.signal), arguments.sample_rate
    peak = np.abs(signal).max()
    generator, analyser = Generator(arguments.generator), Analyser(arguments.analyser)

    def amplifier(drive: Samples) -> Samples:
        generator.play(drive / peak, rate)
        # One whole period, from any point. pwdpd finds where it starts, so no trigger is needed.
        return analyser.capture(len(drive), rate)

    try:
        result = pwdpd.learn(
            signal,
            amplifier=amplifier,
            sample_rate=rate,
            bandwidth=arguments.bandwidth,
            settings={"basis.max_multipliers": arguments.max_multipliers, "signal.drive_limit": peak},
            transmissions=arguments.out / "transmissions",
        )
    finally:
        generator.link.write("OUTP OFF")
    result.save(arguments.out)
    print(result)


if __name__ == "__main__":
    main()
