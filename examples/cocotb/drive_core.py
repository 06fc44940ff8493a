#!/usr/bin/env python3
"""Drives a generated core with cocotbext-axi, and compares its output with `pwdpd apply --codes`.

Usage: drive_core.py CORE_FOLDER
Needs Icarus Verilog, pwdpd on the path, and: pip install cocotb cocotbext-axi
"""

import json
import logging
import os
import random
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles
from cocotb_tools.check_results import get_results
from cocotb_tools.runner import get_runner
from cocotbext.axi import AxiLiteBus, AxiLiteMaster, AxiResp, AxiStreamBus, AxiStreamSink, AxiStreamSource

BEATS = 400


def now_and_then(seed: int) -> Iterator[bool]:
    draws = random.Random(seed)
    while True:
        yield draws.random() < 0.3


def noise(samples: int) -> bytes:
    """I, Q pairs as they lie on the port and in a .ci16 file: 16 bits each, little-endian."""
    draws = random.Random(1)
    return b"".join(draws.randint(-16000, 16000).to_bytes(2, "little", signed=True) for _ in range(2 * samples))


def predistorted(codes: bytes, model: dict[str, Any]) -> bytes:
    with tempfile.TemporaryDirectory() as scratch:
        paths = [Path(scratch, name) for name in ["model.json", "in.ci16", "out.ci16"]]
        paths[0].write_text(json.dumps(model))
        paths[1].write_bytes(codes)
        subprocess.run(["pwdpd", "apply", "--codes", *paths], check=True)
        return paths[2].read_bytes()


class Bench:
    """The core's folder is the working directory, where its memory files are found."""

    def __init__(self, dut: Any) -> None:
        self.dut = dut
        self.manifest = json.loads(Path("manifest.json").read_text())
        self.model = json.loads(Path("model/predistorter.json").read_text())
        self.offsets = {register["name"]: register["offset"] for register in self.manifest["registers"]}
        logging.getLogger(f"cocotb.{dut._name}").setLevel(logging.WARNING)
        timing = {"clock": dut.aclk, "reset": dut.aresetn, "reset_active_level": False}
        self.source = AxiStreamSource(AxiStreamBus.from_prefix(dut, "s_axis"), **timing)
        self.sink = AxiStreamSink(AxiStreamBus.from_prefix(dut, "m_axis"), **timing)
        self.host = AxiLiteMaster(AxiLiteBus.from_prefix(dut, "s_axil"), **timing)
        writes, reads = self.host.write_if, self.host.read_if
        channels = [self.source, self.sink, writes.aw_channel, writes.w_channel, writes.b_channel, reads.r_channel]
        for seed, channel in enumerate(channels):
            channel.set_pause_generator(now_and_then(seed))

    async def reset(self) -> None:
        if self.manifest["engine"]:
            self.dut.s_axis_obs_tvalid.value = 0
        self.dut.aresetn.value = 0
        Clock(self.dut.aclk, 10, unit="ns").start(start_high=False)
        await ClockCycles(self.dut.aclk, 2)
        self.dut.aresetn.value = 1
        await self.wait_until_idle()

    async def write(self, register: str, value: int) -> None:
        done = await self.host.write(self.offsets[register], (value % 2**32).to_bytes(4, "little"))
        assert done.resp == AxiResp.OKAY, register

    async def wait_until_idle(self) -> None:
        while await self.host.read_dword(self.offsets["STATUS"]) & 1:
            pass

    async def check_against(self, model: dict[str, Any]) -> None:
        """Sends four packets, which must come back as four."""
        codes = noise(BEATS * self.manifest["samples_per_clock"])
        size = len(codes) // 4
        for start in range(0, len(codes), size):
            await self.source.send(codes[start : start + size])
        packets = [bytes((await self.sink.recv()).tdata) for _ in range(4)]
        assert [len(packet) for packet in packets] == [size] * 4
        assert b"".join(packets) == predistorted(codes, model)


@cocotb.test(timeout_time=20, timeout_unit="ms")
async def out_of_reset_the_core_equals_the_model(dut: Any) -> None:
    bench = Bench(dut)
    await bench.reset()
    await bench.check_against(bench.model)


@cocotb.test(timeout_time=20, timeout_unit="ms")
async def a_new_coefficient_goes_live_with_the_commit(dut: Any) -> None:
    bench = Bench(dut)
    await bench.reset()
    value, regions = 0.125 - 0.25j, len(bench.manifest["edges"]) + 1
    word = value * 2.0 ** (bench.manifest["word_fraction_bits"] - bench.manifest["terms"][0]["shift"])
    for region in range(regions):
        await bench.write("COEF_INDEX", region << 16)
        await bench.write("COEF_RE", round(word.real))
        await bench.write("COEF_IM", round(word.imag))
    await bench.write("COMMAND", 1)
    await bench.wait_until_idle()
    bench.model["function"]["terms"][0]["coefficients"] = [[value.real, value.imag]] * regions
    await bench.check_against(bench.model)


@cocotb.test(timeout_time=20, timeout_unit="ms")
async def a_bad_access_is_refused(dut: Any) -> None:
    bench = Bench(dut)
    await bench.reset()
    assert (await bench.host.read(0xFFC, 4)).resp == AxiResp.SLVERR
    assert (await bench.host.write(bench.offsets["CONTROL"], b"\x01")).resp == AxiResp.SLVERR
    assert await bench.host.read_dword(bench.offsets["CONTROL"]) == 0


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    folder = Path(sys.argv[1]).resolve()
    top = json.loads((folder / "manifest.json").read_text())["module"]
    sources = [folder / path for path in (folder / f"{top}.f").read_text().split()]
    os.environ["PYTHONDONTWRITEBYTECODE"] = "1"
    with tempfile.TemporaryDirectory() as build:
        runner = get_runner("icarus")
        runner.build(sources=sources, hdl_toplevel=top, build_dir=build)
        results = runner.test(Path(__file__).stem, top, test_dir=folder, results_xml=f"{build}/results.xml")
        tests, failures = get_results(results)
    sys.exit(failures > 0 or tests == 0)


if __name__ == "__main__":
    main()
