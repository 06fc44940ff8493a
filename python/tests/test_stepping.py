import copy
import json
from pathlib import Path

import numpy as np
import pytest
from support import REPOSITORY, command, python, signal

import pwdpd

COCOTB_EXAMPLE = REPOSITORY / "examples/cocotb/drive_core.py"
SMALL_ENGINE = {"hardware.engine": True, "hardware.longest_block": 256, "hardware.longest_delay": 0}


def codes(length):
    return np.round(500 * signal(length))


def test_pieces_of_any_length_give_the_commands_codes(example):
    example.save("model.json")
    whole = codes(30_000)
    np.stack([whole.real, whole.imag], axis=1).astype("<i2").tofile("in.ci16")
    command("apply model.json in.ci16 out.ci16 --codes")
    model = pwdpd.MainPath(example)
    pieces = [model.process(piece) for piece in np.split(whole, [1, 1, 3, 700, 5000])]
    assert np.concatenate(pieces).tobytes() == Path("out.ci16").read_bytes()


def test_a_copy_goes_on_from_the_same_state_by_itself(example):
    model = pwdpd.MainPath(example)
    model.process(codes(100))
    twin, fresh = copy.copy(model), pwdpd.MainPath(example)
    assert np.array_equal(model.process(codes(50)), output := twin.process(codes(50)))
    assert not np.array_equal(fresh.process(codes(50)), output)


def test_zero_coefficients_equal_the_bypass_and_the_limiter_is_counted(example):
    zeroed, bypassed = pwdpd.MainPath(example), pwdpd.MainPath(example)
    zeroed.commit(0 * zeroed.words)
    bypassed.bypass = True
    assert np.array_equal(zeroed.process(codes(200)), bypassed.process(codes(200))) and zeroed.saturated == 0
    zeroed.process(np.r_[[[32767, 32767]] * 5, [[0, 0]] * 20])
    assert zeroed.saturated == 5


def test_what_is_no_code_or_has_another_shape_is_refused(example):
    model = pwdpd.MainPath(example)
    for wrong in [[0.5 + 0j], [[32768, 0]], [1, 2, 3, 4], [np.nan * 1j]]:
        with pytest.raises(pwdpd.InputError, match="codes"):
            model.process(wrong)
    with pytest.raises(pwdpd.InputError, match="this core takes"):
        model.commit(model.words[:, 1:])
    with pytest.raises(ValueError, match="read-only"):
        model.words[0, 0, 0] = 1


def test_the_engine_learns_and_names_its_events_as_the_register_map_does(example):
    core = pwdpd.AdaptiveCore(example)
    core.reset_to_unity()
    with pytest.raises(pwdpd.InputError, match="a block takes"):
        core.learn(codes(100))
    blocks = []
    for _ in range(12):
        sent = core.transmit(codes(core.block_samples)) @ [1, 1j]
        observed = np.roll(sent * 0.7j * (1 - 0.15 * abs(sent / 32768) ** 2), 30)
        blocks.append(core.learn(np.round(observed)))
    assert blocks[-1].updated and blocks[-1].error_db < blocks[0].error_db - 6
    assert np.array_equal(pwdpd.MainPath(core.predistorter()).words, core.words)

    lost = core.learn(0 * core.transmit(codes(core.block_samples)))
    manifest = json.loads((example.with_settings(SMALL_ENGINE).generate("core") / "manifest.json").read_text())
    status = next(register for register in manifest["registers"] if register["name"] == "ENGINE_STATUS")
    assert "FEEDBACK_LOST" in lost.events and set(lost.events) <= {field["name"] for field in status["fields"]}


def test_the_cocotb_example_passes_a_core_and_fails_a_wrong_one(example):
    settings = {"hardware.name": "dpd", "hardware.samples_per_clock": 2, "hardware.coefficient_sets": 2}
    core = example.with_settings(settings).generate("core")
    assert "PASS=3 FAIL=0 SKIP=1" in python(COCOTB_EXAMPLE, core)
    power = core / "rtl/dpd_power.v"
    power.write_text(power.read_text().replace("_s3 + q", "_s3 - q"))
    assert "FAIL=2" in python(COCOTB_EXAMPLE, core, status=1)


def test_the_cocotb_example_follows_the_engine_through_a_step_slow(example):
    assert "PASS=4 FAIL=0" in python(COCOTB_EXAMPLE, example.with_settings(SMALL_ENGINE).generate("core"))
