"""A generator, an amplifier and an analyser behind one SCPI socket on this machine."""

import socketserver
import threading
from pathlib import Path

import numpy as np
from RsWaveform import RsWaveform
from support import amplifier

SETTINGS = {"*CLS", "SOUR:BB:ARB:STAT ON", "INIT:CONT OFF", "FORM REAL,32", "TRAC:IQ:DATA:FORM IQP"}


class StandIn(socketserver.ThreadingTCPServer):
    daemon_threads = True

    def __init__(self, longest_capture):
        super().__init__(("127.0.0.1", 0), Connection)
        self.address = f"TCPIP::127.0.0.1::{self.server_address[1]}::SOCKET"
        self.longest_capture, self.draws = longest_capture, np.random.default_rng(1)
        self.is_off, self.peaks = threading.Event(), []
        threading.Thread(target=self.serve_forever, daemon=True).start()

    def select_waveform(self):
        waveform = RsWaveform(file="uploaded.wv")
        self.playing, self.clock = waveform.data[0].astype(complex), waveform.meta[0]["clock"]
        self.peaks.append(abs(self.playing).max())

    def capture(self):
        """Untriggered, at any phase, in volts and with noise."""
        assert not self.is_off.is_set() and self.rate == self.clock
        output = np.roll(amplifier(50 * self.playing), self.draws.integers(len(self.playing)))
        noise = self.draws.normal(size=(self.length, 2)) @ [0.005, 0.005j]
        self.captured = (np.resize(output, self.length) + noise) * 0.01 * np.exp(7j * self.draws.random())


class Connection(socketserver.StreamRequestHandler):
    def handle(self):
        self.errors = []
        while line := self.rfile.readline():
            if line.startswith(b"MMEM:DATA "):
                self.take_file(line.partition(b",#")[2])
            elif (answer := self.obey(line.decode().strip())) is not None:
                self.wfile.write(answer + b"\n")

    def take_file(self, block):
        start = 1 + int(block[:1])
        end = start + int(block[1:start])
        Path("uploaded.wv").write_bytes((block + self.rfile.read(end + 1 - len(block)))[start:end])

    def obey(self, command):
        bench = self.server
        match command.split():
            case ["*OPC?"]:
                return b"1"
            case ["SYST:ERR?"]:
                return self.errors.pop(0) if self.errors else b'0,"No error"'
            case ["TRAC:IQ:DATA:MEM?"]:
                floats = bench.captured.astype("<c8").tobytes()
                return b"#8%08d" % len(floats) + floats
            case ["SOUR:BB:ARB:WAV:SEL", _]:
                bench.select_waveform()
            case ["OUTP", state]:
                bench.is_off.set() if state == "OFF" else bench.is_off.clear()
            case ["TRAC:IQ:SRAT", rate]:
                bench.rate = float(rate)
            case ["TRAC:IQ:RLEN", length] if int(length) > bench.longest_capture:
                self.errors.append(b'-222,"Data out of range"')
            case ["TRAC:IQ:RLEN", length]:
                bench.length = int(length)
            case ["INIT:IMM"]:
                bench.capture()
            case _ if command not in SETTINGS:
                self.errors.append(b'-113,"Undefined header"')
