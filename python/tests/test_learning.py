import json
import logging
import multiprocessing
import os
import pickle
import re
import signal as signals
import threading
from pathlib import Path

import numpy as np
import pytest
from support import BAND, FLAGS, SMALL, SMALL_FLAGS, aclr_db, amplifier, command, signal

import pwdpd


def test_the_module_and_the_command_give_the_same_files_and_samples(tx, rx, result):
    np.save("tx.npy", tx)
    np.save("rx.npy", rx)
    command(f"learn --tx tx.npy --rx rx.npy {FLAGS} {SMALL_FLAGS} --out by-command")
    result.save("by-module")
    for name in ["predistorter.json", "report.json"]:
        assert Path("by-module", name).read_text() == Path("by-command", name).read_text()
    assert result.report == json.loads(Path("by-command/report.json").read_text())
    for flag, bit_true in [("", True), ("--float", False)]:
        command(f"apply by-command/predistorter.json tx.npy drive.npy {flag}")
        assert np.array_equal(result.predistorter.apply(tx, bit_true=bit_true), np.load("drive.npy"))

    command(f"probe tx.npy probe.npy {FLAGS}")
    assert np.array_equal(pwdpd.probe(tx, **BAND), np.load("probe.npy"))
    printed = command(f"inspect --tx tx.npy --rx rx.npy {FLAGS} --json")
    assert pwdpd.inspect(tx, rx, **BAND).report == json.JSONDecoder().raw_decode(printed)[0]


def test_the_command_keeps_its_exit_statuses():
    assert command("--version") == f"pwdpd {pwdpd.__version__}\n"
    assert "Usage: pwdpd" in command("learn", status=2)
    assert "nowhere" in command("verify nowhere", status=2)


def test_a_probe_and_a_plain_capture_together_linearise_another_signal(tx):
    probe, other = pwdpd.probe(tx, **BAND), signal(20_000, seed=2)
    learned = pwdpd.learn([probe, tx], [amplifier(probe), amplifier(tx)], **BAND, settings=SMALL, signal=tx)
    assert aclr_db(amplifier(learned.predistorter.apply(other))) > aclr_db(amplifier(other)) + 20


def test_the_strongest_capture_is_served_unless_a_signal_is_named(tx):
    weak = tx / 2
    captures = [weak, tx], [amplifier(weak), amplifier(tx)]
    for named, limit in [(None, 50), (weak, 25)]:
        learned = pwdpd.learn(*captures, **BAND, settings=SMALL, signal=named)
        assert abs(learned.predistorter.apply(3 * tx)).max() == pytest.approx(limit, rel=1e-2)


def test_a_function_is_the_amplifier_and_is_called_on_the_callers_thread(tx, result):
    threads = []

    def bench(drive):
        threads.append(threading.current_thread())
        result.predistorter.apply(drive)
        return amplifier(drive).astype(np.complex64)[:, None]

    learned = pwdpd.learn(tx, amplifier=bench, **BAND, settings=SMALL)
    assert threads == [threading.current_thread()] * learned.report["transmissions"]
    assert aclr_db(amplifier(learned.predistorter.apply(tx))) > aclr_db(amplifier(tx)) + 20


@pytest.mark.parametrize("raised", [OSError("the analyser is off"), KeyboardInterrupt()])
def test_an_exception_comes_through_with_no_retry_and_the_next_run_goes_on(tx, raised):
    calls = []

    def bench(drive):
        calls.append(drive)
        if len(calls) == 8:
            raise raised
        return amplifier(drive)

    with pytest.raises(type(raised)) as caught:
        pwdpd.learn(tx, amplifier=bench, **BAND, settings=SMALL, transmissions="kept")
    assert caught.value is raised and len(calls) == 8
    report = pwdpd.learn(tx, amplifier=bench, **BAND, settings=SMALL, transmissions="kept").report
    assert len(calls) - 8 == report["transmissions"] - 6


def test_ctrl_c_is_heard_while_the_work_still_goes_on(example, monkeypatch, tmp_path):
    # This simulator presses Ctrl-C, and then stays busy until the test lets it go.
    simulator = tmp_path / "iverilog"
    waiting = "for _ in $(seq 600); do [ -e release ] || sleep 0.1; done"
    simulator.write_text(f"#!/bin/sh\ncd {tmp_path}\nkill -INT {os.getpid()}\n{waiting}\ntouch ended\nkill $$\n")
    simulator.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
    core, before = example.generate("core"), signals.signal(signals.SIGINT, signals.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        pwdpd.verify(core, "icarus")
    signals.signal(signals.SIGINT, before)
    assert not Path("ended").exists()
    Path("release").touch()


def test_a_forked_child_can_work_after_its_parent_has(tx, result):
    with multiprocessing.get_context("fork").Pool(1) as pool:
        in_child = pool.apply_async(result.predistorter.apply, [tx]).get(timeout=120)
    assert np.array_equal(in_child, pickle.loads(pickle.dumps(result.predistorter)).apply(tx))


def test_samples_may_lie_in_any_order_in_memory(tx, result):
    expected, columns = result.predistorter.apply(tx), np.stack([tx.real, tx.imag], axis=1)
    forms = [list(tx), tx[None], np.repeat(tx, 2)[::2], tx.astype(">c16"), columns, np.asfortranarray(columns)]
    assert all(np.array_equal(result.predistorter.apply(form), expected) for form in forms)
    assert result.predistorter.apply(tx[:0]).shape == (0,)


MISTAKES = {
    "output is missing": lambda tx, rx: pwdpd.learn(tx),
    "either rx, or a function": lambda tx, rx: pwdpd.learn(tx, rx, amplifier),
    "tx is real": lambda tx, rx: pwdpd.learn(tx.real, rx),
    "pwdpd.read() reads a file": lambda tx, rx: pwdpd.learn("tx.csv", rx),
    "rx has shape (2, 6000)": lambda tx, rx: pwdpd.learn(tx, rx.reshape(2, -1)),
    "rx is unsigned": lambda tx, rx: pwdpd.learn(tx, np.zeros((9000, 2), np.uint8)),
    "rx has masked": lambda tx, rx: pwdpd.learn(tx, np.ma.array(rx, mask=abs(tx) > 40)),
    "2 inputs and 1 outputs": lambda tx, rx: pwdpd.learn([tx, tx], rx),
    "too short": lambda tx, rx: pwdpd.learn(tx[:100], rx),
    "NaN or infinite at sample 0": lambda tx, rx: pwdpd.inspect(tx, rx * np.nan),
    "did you mean `order`": lambda tx, rx: pwdpd.learn(tx, rx, settings={"basis.ordr": 5}),
    "the setting signal.bandwidth": lambda tx, rx: pwdpd.probe(tx, 1e6, np.nan),
    "signal.sample_rate": lambda tx, rx: pwdpd.probe(tx, -1),
    "pass arrays": lambda tx, rx: pwdpd.learn(tx, rx, settings={"signal": {"served": "other.csv"}}),
    "what amplifier returned must be": lambda tx, rx: pwdpd.learn(tx, amplifier=lambda drive: None),
    "missing--format.csv": lambda tx, rx: pwdpd.read("missing--format.csv"),
    "the setting basis.order=": lambda tx, rx: pwdpd.learn(tx, rx, settings={"basis.order": "high"}),
    "seeds from 0": lambda tx, rx: pwdpd.verify("core", seed=-1),
    "take verilator or icarus": lambda tx, rx: pwdpd.verify("core", "modelsim"),
}


@pytest.mark.parametrize("message", MISTAKES)
def test_a_mistake_is_named(tx, rx, message):
    with pytest.raises(pwdpd.InputError, match=re.escape(message)):
        MISTAKES[message](tx, rx)


def test_samples_in_the_wrong_units_are_refused_or_warned_of_at_the_callers_line(tx, result):
    for wrong, message in [(1000 * tx, "units"), (np.r_[tx, np.inf], "sample 12000")]:
        with pytest.raises(pwdpd.InputError, match=message):
            result.predistorter.apply(wrong)
    with pytest.warns(pwdpd.PwdpdWarning, match="clipped") as caught:
        result.predistorter.apply(2 * tx)
    assert caught[0].filename == __file__


def test_a_fault_in_a_capture_is_a_python_warning(tx, rx):
    with pytest.warns(pwdpd.PwdpdWarning) as caught:
        found = pwdpd.inspect(tx, np.delete(rx, range(6000, 6040)), **BAND)
    assert [str(warning.message) for warning in caught] == found.report["warnings"]


def test_a_setting_that_an_inspection_ignores_is_a_python_warning(tx, rx):
    with pytest.warns(pwdpd.PwdpdWarning, match="ignores basis.order"):
        pwdpd.inspect(tx, rx, **BAND, settings={"basis.order": 5})


def test_settings_that_learning_ignores_are_python_warnings(tx):
    settings = SMALL | {"amplifier.model": "saturating", "waveform.symbols": 3, "learning.blocks": 2}
    with pytest.warns(pwdpd.PwdpdWarning, match="ignores waveform.symbols"):
        pwdpd.learn(tx, **BAND, settings=settings)


def test_a_nested_hardware_section_changes_only_its_own_keys(example):
    changed = example.with_settings({"hardware.name": "dpd"}).with_settings({"hardware": {"samples_per_clock": 2}})
    changed.save("changed.json")
    hardware = json.loads(Path("changed.json").read_text())["hardware"]
    assert (hardware["name"], hardware["samples_per_clock"]) == ("dpd", 2)


def test_settings_may_be_nested_and_hold_numpy_numbers(tx, rx, result):
    basis = {"family": "mp", "memory": np.int64(1), "linear_taps": np.array([-1, 2])}
    assert pwdpd.learn(tx, rx, **BAND, settings={"basis.order": 7, "basis": basis}).report == result.report


def test_read_picks_a_side_and_a_raw_type_and_logs_how(tx, rx, caplog):
    np.savez("both.npz", tx=tx, rx=rx)
    with caplog.at_level(logging.INFO, "pwdpd"):
        assert np.array_equal(pwdpd.read("both.npz", "output"), rx)
    assert "12000 samples from both.npz" in caplog.text
    assert np.array_equal(pwdpd.read(Path("both.npz:tx")), tx)
    tx.astype(">c8").tofile("raw.bin")
    assert np.array_equal(pwdpd.read("raw.bin", format="cf32_be"), tx.astype("c8"))
    with pytest.raises(pwdpd.InputError, match="format"):
        pwdpd.read("both.npz:tx", format="ci8")


def test_a_notebook_gets_plots_and_no_style_beyond_them(tx, rx, result):
    for shown, title in [(result, "Output spectrum"), (pwdpd.inspect(tx, rx, **BAND), "Power over time")]:
        html = shown._repr_html_()
        assert html.count("<svg") >= 4 and title in html and "<html" not in html
        assert all(rule.startswith("  .pwdpd") for rule in html.split("</style>")[0].splitlines()[1:])
        assert "ACLR" in repr(shown)


def test_a_predistorter_interpolates_and_refuses_another_rate(example):
    rate, tone = example.sample_rate, 0.3 * example.full_scale * np.exp(0.1j * np.arange(800))
    with pytest.raises(pwdpd.InputError, match="hardware.interpolation=2"):
        example.apply(tone[::2], sample_rate=rate / 2)
    doubling = example.with_settings({"hardware.interpolation": 2, "hardware.clock_hz": 3 * rate})
    error = doubling.apply(tone[::2], sample_rate=rate / 2) - example.apply(tone)
    assert doubling.interpolation == 2 and abs(error[50:-50]).max() < 1e-3 * example.full_scale


def test_a_generated_core_verifies_and_an_edited_one_does_not(example):
    core = example.with_settings({"hardware.name": "dpd"}).generate("core")
    assert pwdpd.verify(core) > 1000
    power = core / "rtl/dpd_power.v"
    power.write_text(power.read_text() + "// mine\n")
    with pytest.warns(pwdpd.PwdpdWarning, match="rtl/dpd_power.v was edited"):
        pwdpd.verify(core)
    power.write_text(power.read_text().replace("_s3 + q", "_s3 - q"))
    with pytest.raises(pwdpd.MismatchError, match="differs"):
        pwdpd.verify(core, "icarus")
    with pytest.warns(pwdpd.PwdpdWarning, match="dpd_power.v.bak1"):
        example.generate(core)
    (core / "model/predistorter.json").write_text("{}")
    with pytest.raises(pwdpd.MismatchError, match="is not the predistorter"):
        pwdpd.verify(core, "icarus")
