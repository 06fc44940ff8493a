#!/usr/bin/env python3
"""Builds the small SoC and its self-test for the LimeSDR Mini 2. It fails if a clock is not met."""

import argparse
import json
import logging
import shutil
import subprocess
import sys
from pathlib import Path

from litex.build.generic_platform import IOStandard, Pins, Subsignal
from litex.gen import LiteXModule
from litex.soc.cores.clock import ECP5PLL
from litex_boards.platforms import limesdr_mini_v2
from loopback import SelfTest
from migen import ClockDomain
from small_soc import SYSTEM_HZ, SmallSoC

NAME = "limesdr_mini"
REFERENCE_HZ = 40e6
# The nearest to 30.72 MHz that one PLL gives beside the system clock.
SAMPLE_HZ = 31e6
# The pins EGPIO0 and EGPIO1.
SERIAL = ("serial", 0, Subsignal("tx", Pins("A10")), Subsignal("rx", Pins("A8")), IOStandard("LVCMOS33"))
# The default placer crowds this design, and routing then takes several times as long.
PLACEMENT = "--placer static"


class Clocks(LiteXModule):
    def __init__(self, platform: limesdr_mini_v2.Platform) -> None:
        self.cd_sys = ClockDomain("sys")
        self.cd_lms_tx = ClockDomain("lms_tx")
        self.cd_lms_rx = ClockDomain("lms_rx")
        self.pll = ECP5PLL()
        self.pll.register_clkin(platform.request("clk40"), REFERENCE_HZ)
        self.pll.create_clkout(self.cd_sys, SYSTEM_HZ, margin=0)
        self.pll.create_clkout(self.cd_lms_tx, SAMPLE_HZ, margin=0)
        self.comb += [self.cd_lms_rx.clk.eq(self.cd_lms_tx.clk), self.cd_lms_rx.rst.eq(self.cd_lms_tx.rst)]


def find_tool(name: str) -> str:
    path = shutil.which(name) or shutil.which(f"yowasp-{name}")
    if path is None:
        sys.exit(f"Neither {name} nor yowasp-{name} is on the path.")
    return path


def build(core: Path, state: Path, signal: Path, out: Path, seed: int) -> None:
    yosys, nextpnr, ecppack = map(find_tool, ("yosys", "nextpnr-ecp5", "ecppack"))
    (out / f"{NAME}.bit").unlink(missing_ok=True)

    platform = limesdr_mini_v2.Platform(toolchain="trellis")
    platform.add_extension([SERIAL])
    soc = SmallSoC(platform, core, "i-high", uart_name="serial")
    soc.crg = Clocks(platform)
    soc.self_test = SelfTest(soc, signal, "i-high")
    soc.load_program(state, out)
    sources = " ".join([*soc.copy_sources(out), f"{NAME}.v"])
    # LiteX's own script knows neither the yowasp- names nor these options, so it only writes the Verilog and the pins.
    soc.build(build_dir=str(out), build_name=NAME, run=False)

    _, size, speed, package = platform.toolchain.nextpnr_ecp5_parse_device(platform.device)
    part = f"--{size.replace('f', 'k')} --speed {speed} --package {package}"
    files = f"--json {NAME}.json --lpf {NAME}.lpf --textcfg {NAME}.config --report report.json --log nextpnr.log"
    script = f"read_verilog -defer {sources}; synth_ecp5 -top {NAME} -json {NAME}.json"
    for command in (
        [yosys, "-qq", "-l", "yosys.log", "-p", script],
        [nextpnr, "--quiet", *f"{part} {files} {PLACEMENT} --seed {seed}".split()],
        [ecppack, "--compress", f"{NAME}.config", f"{NAME}.bit"],
    ):
        if subprocess.run(command, cwd=out).returncode:
            sys.exit(f"{Path(command[0]).name} failed. The logs are in {out}.")


def print_report(out: Path) -> None:
    report = json.loads((out / "report.json").read_text())
    for clock, mhz in report["fmax"].items():
        print(f"{clock}: {mhz['achieved']:.1f} MHz, and {mhz['constraint']:.1f} are needed")
    for cell in ("TRELLIS_COMB", "TRELLIS_FF", "MULT18X18D", "DP16KD"):
        print("{}: {used} of {available}".format(cell, **report["utilization"][cell]))
    print(f"Wrote {out / NAME}.bit.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("core", type=Path, help="the folder from `pwdpd generate`")
    parser.add_argument("state", type=Path, help="a state.bin from `pwdpd refit`")
    parser.add_argument("signal", type=Path, help="a .npy file of samples, for the self-test to play")
    parser.add_argument("--out", type=Path, required=True)
    parser.add_argument("--seed", type=int, default=1, help="for nextpnr")
    arguments = parser.parse_args()
    logging.disable(logging.INFO)
    try:
        build(arguments.core, arguments.state, arguments.signal, arguments.out, arguments.seed)
    except (ValueError, OSError, subprocess.CalledProcessError) as error:
        sys.exit(str(error))
    print_report(arguments.out)
