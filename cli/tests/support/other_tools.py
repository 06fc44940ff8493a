"""Sample files as NumPy, SciPy, the sigmf package and instruments write them.

other_tools.py write   fills the current folder, and prints each name to give pwdpd
other_tools.py check   reads back what pwdpd wrote as back.*
"""

import json
import sys
from pathlib import Path

import numpy as np
import scipy.io
import sigmf

random = np.random.default_rng(1)
# Whole numbers, so that every type holds them exactly.
x = random.integers(-120, 120, 200) + 1j * random.integers(-120, 120, 200)
pairs, time = np.c_[x.real, x.imag], np.arange(len(x)) * 1e-9


def text(name, row, head="", encoding="utf-8", newline="\n"):
    rows = (row.format(n=n, t=time[n], i=v.real, q=v.imag, j=int(v.real), k=int(v.imag)) for n, v in enumerate(x))
    Path(name).write_text(head + "\n".join(rows) + "\n", encoding=encoding, newline=newline)
    return name


def recording(name, datatype, values):
    values.tofile(f"{name}.sigmf-data")
    meta = sigmf.SigMFFile(
        data_file=f"{name}.sigmf-data", global_info={"core:datatype": datatype, "core:sample_rate": 5e6}
    )
    meta.add_capture(0)
    meta.tofile(f"{name}.sigmf-meta")
    return meta


def texts():
    yield text("bare.csv", "{i},{q}")
    yield text("swapped.csv", "{q},{i}", "q,I\n", "utf-8-sig", "\r\n")
    yield text("pandas.csv", "{n},{i},{q}", ",Real,Imag\n")
    yield text("timed.txt", "{t:e}\t{i}\t{q}\n", "Scope 1, run 2\nXDelta\t1e-9\nTime (s)\tI (V)\tQ (V)\n", "utf-16")
    yield text("indexed.txt", "  {n}   {i:e}  {q:e}", "% made by hand\n200\n")
    yield text("german.csv", "{j},0;{k},00;", "Messung Verstärker\nRe;Im\n;;\n", "cp1252", "\r")
    yield text("quoted.csv", '"{j},0","{k},0"', '"I","Q"\n')
    yield text("spaced.txt", "{j},0 {k},0")
    yield text("matlab.csv", "{i:g}{q:+g}i")
    yield text("display.txt", "  {i:.4f} + {q:.4f}i")
    yield text("stamped.csv", "2026-01-02 10:00:{n},{i},{q},fine", "When,I,Q,Remark\n")
    yield text("cpp.txt", "({i},{q})")
    yield text("both.csv", "{q},{i},{i},{q}", "I_in,Q_in,I_out,Q_out\n") + ":I_out,Q_out"
    yield text("four.csv", "{q},{q},{i},{q}") + ":3,4"
    yield text("i.txt", "{i}") + "," + text("q.csv", "{t},{q}", "time,volts\n")
    np.savetxt("numpy.txt", x)
    np.savetxt("row.csv", x[None], delimiter=",")
    np.savetxt("rows.txt", pairs.T)
    yield from ["numpy.txt", "row.csv", "rows.txt"]


def arrays():
    forms = [x.astype(">c8"), x[None], pairs.astype("<i2"), pairs.T.copy(), np.asfortranarray(pairs).astype(">f4")]
    for number, array in enumerate(forms):
        np.save(f"array{number}.npy", array)
        yield f"array{number}.npy"
    np.savez("one.npz", iq=x, fs=1e6, note="text", t=time)
    np.savez_compressed("two.npz", a=2 * x, b=x)
    yield from ["one.npz", "two.npz:b"]

    beside = {"fs": 1e6, "name": "run", "cells": np.array([1, "a"], object), "setup": {"gain": 3}, "t": time}
    signals = [{"x": x}, {"x": x[:, None].astype("c8")}, {"x": pairs.astype("i2")}, {"Q": x.imag, "I": x.real}]
    for number, signal in enumerate([*signals, {"capture": {"iq": x}}]):
        scipy.io.savemat(f"m{number}.mat", beside | signal, do_compression=number % 2 == 0)
        yield f"m{number}.mat"
    scipy.io.savemat("matrix.mat", {"m": np.c_[2 * x, x]})
    yield "matrix.mat:m.2"

    x.astype("c8").tofile("raw.cfile")
    pairs.astype("<i2").tofile("raw.ci16")
    yield from ["raw.cfile", "raw.ci16"]
    recording("f32", "cf32_le", x.astype("<c8")).archive("packed.sigmf")
    recording("f64", "cf64_be", x.astype(">c16"))
    recording("i16", "ci16_be", pairs.astype(">i2"))
    recording("i8", "ci8", pairs.astype("i1"))
    recording("u8", "cu8", (pairs + 128).astype("u1"))
    yield from ["f32", "packed.sigmf", "f64.sigmf-meta", "i16.sigmf-data", "i8.sigmf-meta", "u8.sigmf-meta"]

    Path("set").mkdir()
    Path("set/spec.json").write_text(json.dumps({"input_signal_fs": 1e6}))
    text("set/train_input.csv", "{i},{q}", "I,Q\n")
    yield "set"


if sys.argv[1] == "write":
    np.save("clean.npy", x)
    print("\n".join([*texts(), *arrays()]))
else:
    back = sigmf.sigmffile.fromfile("back.sigmf-meta")
    back.validate()
    assert back.get_global_field("core:sample_rate") == 5e6
    readings = [np.load("back.npy"), np.load("back.npz")["samples"], scipy.io.loadmat("back.mat")["samples"][:, 0]]
    assert all(np.array_equal(reading, x) for reading in [*readings, back.read_samples()])
