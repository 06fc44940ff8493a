import numpy as np
from stand_in import StandIn
from support import FLAGS, REPOSITORY, aclr_db, amplifier, python, signal

import pwdpd


def run_example(tx, bench, status):
    np.save("signal.npy", tx)
    line = f"signal.npy --generator {bench.address} --analyser {bench.address} {FLAGS} --max-multipliers 15 --out out"
    printed = python(REPOSITORY / "examples/bench/visa_bench.py", *line.split(), status=status)
    assert bench.is_off.wait(60), "the generator was left on"
    bench.shutdown()
    return printed


def test_it_linearises_the_stand_in_and_never_exceeds_the_peak_slow(tx):
    with StandIn(longest_capture=10**6) as bench:
        assert "Warning" not in run_example(tx, bench, status=0)
    other, predistorter = signal(20_000, seed=2), pwdpd.Predistorter.load("out/predistorter.json")
    assert aclr_db(amplifier(predistorter.apply(other))) > aclr_db(amplifier(other)) + 20
    assert min(bench.peaks) < 0.6 and max(bench.peaks) < 1.001


def test_an_instruments_complaint_ends_the_run(tx):
    with StandIn(longest_capture=20_000) as bench:
        assert "Data out of range" in run_example(tx, bench, status=1)
