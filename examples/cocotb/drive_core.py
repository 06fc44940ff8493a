#!/usr/bin/env python3
"""Drives a generated core with cocotbext-axi. The scoreboard is pwdpd's bit-true model, stepped beside it.

Usage: drive_core.py CORE_FOLDER
Needs Icarus Verilog, the pwdpd module, and: pip install cocotb cocotbext-axi
The core must have one clock.
"""

import json
import logging
import os
import random
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import cocotb
import numpy as np
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles, RisingEdge
from cocotb_tools.check_results import get_results
from cocotb_tools.runner import get_runner
from cocotbext.axi import AxiLiteBus, AxiLiteMaster, AxiResp, AxiStreamBus, AxiStreamSink, AxiStreamSource
from numpy.typing import NDArray

import pwdpd

Codes = NDArray[np.int16]
BEATS = 400
STAGED_REGION = 1 << 16
ARMING_CLOCKS = 400
COMMIT, SINGLE_STEP, BUSY = 1, 2, 1


def now_and_then(seed: int) -> Iterator[bool]:
    draws = random.Random(seed)
    while True:
        yield draws.random() < 0.3


def noise(samples: int) -> Codes:
    return np.random.default_rng(samples).integers(-16000, 16000, (samples, 2), np.int16)


def compressed(codes: Codes) -> Codes:
    """An amplifier, seen through the observation receiver."""
    power = np.sum((codes / 32768) ** 2, axis=1, keepdims=True)
    return np.round(codes * 0.8 * (1 - 0.2 * power)).astype(np.int16)


class Bench:
    """The core's folder is the working directory, where its memory files are found."""

    def __init__(self, dut: Any) -> None:
        self.dut = dut
        self.manifest = json.loads(Path("manifest.json").read_text())
        self.predistorter = pwdpd.Predistorter.load("model/predistorter.json")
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
        while await self.host.read_dword(self.offsets["STATUS"]) & BUSY:
            await ClockCycles(self.dut.aclk, 50)

    async def expect(self, packets: list[Codes], expected: list[Codes]) -> None:
        """Sends the packets back to back. Each must come back as one."""
        for packet in packets:
            self.source.send_nowait(packet.tobytes())
        for codes in expected:
            output = np.frombuffer(bytes((await self.sink.recv()).tdata), np.int16).reshape(-1, 2)
            np.testing.assert_array_equal(output, codes)

    async def close_the_loop(self) -> None:
        """Each beat that leaves m_axis goes through the amplifier, and enters s_axis_obs one clock later."""
        dut = self.dut
        while True:
            await RisingEdge(dut.aclk)
            leaves = bool(dut.m_axis_tvalid.value and dut.m_axis_tready.value)
            dut.s_axis_obs_tvalid.value = leaves
            if leaves:
                beat = np.frombuffer(dut.m_axis_tdata.value.to_bytes(byteorder="little"), np.int16).reshape(-1, 2)
                dut.s_axis_obs_tdata.value = int.from_bytes(compressed(beat).tobytes(), "little")

    async def check_against(self, model: pwdpd.MainPath) -> None:
        packets = np.split(noise(BEATS * self.manifest["samples_per_clock"]), 4)
        await self.expect(packets, [model.process(packet) for packet in packets])


@cocotb.test(timeout_time=2, timeout_unit="ms")
async def out_of_reset_the_core_equals_the_model(dut: Any) -> None:
    bench = Bench(dut)
    await bench.reset()
    await bench.check_against(pwdpd.MainPath(bench.predistorter))


@cocotb.test(timeout_time=2, timeout_unit="ms")
async def new_coefficients_go_live_with_the_commit(dut: Any) -> None:
    bench = Bench(dut)
    await bench.reset()
    model = pwdpd.MainPath(bench.predistorter)
    words = model.words // 2
    for region, term in np.ndindex(words.shape[:2]):
        await bench.write("COEF_INDEX", region * STAGED_REGION + term)
        await bench.write("COEF_RE", int(words[region, term, 0]))
        await bench.write("COEF_IM", int(words[region, term, 1]))
    await bench.check_against(model)

    await bench.write("COMMAND", COMMIT)
    await bench.wait_until_idle()
    model.commit(words)
    await bench.check_against(model)


@cocotb.test(timeout_time=2, timeout_unit="ms", skip=not hasattr(getattr(cocotb, "top", None), "s_axis_obs_tdata"))
async def the_engine_takes_the_same_step_as_the_model(dut: Any) -> None:
    bench = Bench(dut)
    await bench.reset()
    model, lanes = pwdpd.AdaptiveCore(bench.predistorter), bench.manifest["samples_per_clock"]
    block = noise(-(-model.block_samples // lanes) * lanes)
    sent = model.transmit(block)
    assert model.learn(compressed(sent)).updated

    await bench.write("ENGINE_COMMAND", SINGLE_STEP)
    await ClockCycles(dut.aclk, ARMING_CLOCKS)
    cocotb.start_soon(bench.close_the_loop())
    await bench.expect([block], [sent])
    await bench.wait_until_idle()
    await bench.expect([block], [model.transmit(block)])


@cocotb.test(timeout_time=2, timeout_unit="ms")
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
