import os
import signal as signals
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from support import BAND, SMALL, amplifier

import pwdpd

COMMAND = [sys.executable, "-m", "pwdpd"]


def test_saving_refuses_a_file_of_the_users_and_keeps_an_edited_one(result):
    page = Path("out/report.html")
    page.parent.mkdir()
    page.write_text("mine")
    with pytest.raises(pwdpd.InputError, match="not written by pwdpd"):
        result.save("out")
    assert os.listdir("out") == ["report.html"] and page.read_text() == "mine"
    page.unlink()
    result.save("out")
    page.write_text(page.read_text() + "a note")
    with pytest.warns(pwdpd.PwdpdWarning, match="kept as"):
        result.save("out")
    assert Path("out/report.html.bak1").read_text() == page.read_text() + "a note"


def test_what_was_read_is_not_replaced(tx, example):
    np.savez("bench.npz", x=tx)
    pwdpd.read("bench.npz:x")
    with pytest.raises(pwdpd.InputError, match="would be lost"):
        example.save("./bench.npz")
    assert np.array_equal(np.load("bench.npz")["x"], tx)

    stored = pwdpd.Predistorter.load(example.generate("core") / "model/predistorter.json")
    stored.generate("core")
    with pytest.raises(pwdpd.InputError, match="would be lost"):
        stored.with_settings({"hardware.name": "other"}).generate("core")


def test_a_transmission_may_be_looked_at_but_is_not_replaced_by_learning_from_it(tx):
    def learn(signal):
        settings = SMALL | {"learning.blocks": 2}
        pwdpd.learn(signal, amplifier=amplifier, **BAND, settings=settings, transmissions="kept")

    learn(tx)
    drive = pwdpd.read("kept/0002-tx.npy")
    with pytest.raises(pwdpd.InputError, match="would be lost"):
        learn(drive)
    learn(tx)


def test_a_fifo_can_be_read_by_another_thread(example):
    os.mkfifo("fifo")
    example.save("plain.json")
    with ThreadPoolExecutor() as pool:
        heard = pool.submit(Path("fifo").read_text)
        example.save("fifo")
    assert heard.result() == Path("plain.json").read_text()


def test_the_command_minds_its_standard_streams(tx):
    with open("/dev/full", "w") as full:
        assert subprocess.run([*COMMAND, "schema"], stdout=full).returncode == 2
    np.save("tx.npy", tx)
    subprocess.run([*COMMAND, "convert", "tx.npy", "plain.wv", "--scale", "500"], check=True)
    without_streams = ["sh", "-c", 'exec "$@" <&- >&- 2>&-', "sh"]
    subprocess.run([*without_streams, *COMMAND, "convert", "tx.npy", "mute.wv", "--scale", "500"], check=True)
    assert Path("mute.wv").read_bytes() == Path("plain.wv").read_bytes()


def test_ctrl_c_ends_what_the_plant_command_started(tx):
    np.save("tx.npy", tx)
    Path("plant.sh").write_text("sleep 120 & echo $! > pid; : > ready; wait")
    words = ["inspect", "--tx", "tx.npy", "--plant-command", "sh plant.sh {tx} {rx}"]
    with subprocess.Popen(["env", "--default-signal", *COMMAND, *words]) as running:
        while not Path("ready").exists():
            assert running.poll() is None
            time.sleep(0.01)
        running.send_signal(signals.SIGINT)
    assert running.returncode == 130 and not Path("/proc", Path("pid").read_text().strip()).exists()
