"""Writes small valid inputs for each fuzz target to start from. Usage: seeds.py FOLDER"""

import gzip
import io
import json
import lzma
import sys
import tarfile
import zipfile
from collections.abc import Callable
from pathlib import Path

import h5py
import numpy as np
from scipy.io import savemat, wavfile

ROOT = Path(__file__).resolve().parent.parent
SIGNAL = np.exp(0.7j * np.arange(40)) * np.linspace(0.1, 1, 40)
PAIRS = np.stack([SIGNAL.real, SIGNAL.imag], axis=1)
META = json.dumps(
    {
        "global": {"core:datatype": "ci16_le", "core:sample_rate": 1e6, "core:num_channels": 1},
        "captures": [{"core:sample_start": 0, "core:header_bytes": 4}],
    }
).encode()
IQ_TAR = b"<a><Samples>16</Samples><Format>polar</Format><DataType>int16</DataType><DataFilename>a</DataFilename></a>"


def saved(save: Callable[[io.BytesIO], object]) -> bytes:
    file = io.BytesIO()
    save(file)
    return file.getvalue()


def version_7_3(file: io.BytesIO) -> None:
    with h5py.File(file, "w") as root:
        inner = root.create_dataset("#refs#/a", data=SIGNAL[None], compression="gzip")
        root.create_dataset("bench/cell", data=[[inner.ref]], dtype=h5py.ref_dtype)


def archive(file: io.BytesIO, members: list[tuple[str, bytes]]) -> None:
    with tarfile.open(fileobj=file, mode="w", format=tarfile.USTAR_FORMAT) as tar:
        for name, contents in members:
            entry = tarfile.TarInfo(name)
            entry.size = len(contents)
            tar.addfile(entry, io.BytesIO(contents))


def zipped(file: io.BytesIO, members: list[tuple[str, bytes]]) -> None:
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as folder:
        for name, contents in members:
            folder.writestr(name, contents)


def sample_files() -> list[tuple[str, bytes]]:
    variables = {"tx": SIGNAL, "note": "text", "bench": {"rx": PAIRS.astype(np.float32), "counts": np.ones(2, "i2")}}
    table = 'Title;x\r\n"Time (s)";I_in;Q_in\r\n0;0,5;1,5E-3\r\n1;-0,25;0,1\r\n2;0,125;−0,2\r\n'
    recording = [("a.sigmf-meta", META), ("a.sigmf-data", bytes(64))]
    packed = saved(lambda file: archive(file, recording))[:3072]
    return [
        ("csv", b"# capture\nI,Q\n0.5,0.25\n-1e-3,7\n"),
        ("csv:2,3", table.encode()),
        ("csv", table.encode("utf-16")),
        ("dat", b"(1+2j)\n1 - 2i\n1.0D+00+-3j\n"),
        ("npy", saved(lambda file: np.save(file, SIGNAL))),
        ("npy", saved(lambda file: np.save(file, np.asfortranarray(PAIRS * 99, ">i2")))),
        ("npz:tx", saved(lambda file: np.savez(file, tx=SIGNAL, rx=PAIRS))),
        ("npz", saved(lambda file: np.savez_compressed(file, tx=SIGNAL))),
        ("mat:bench.rx", saved(lambda file: savemat(file, variables))),
        ("mat", saved(lambda file: savemat(file, variables, do_compression=True))),
        ("mat", saved(lambda file: savemat(file, {"Ch1_Data": PAIRS, "Fs": 1e6}, format="4"))),
        ("mat", saved(version_7_3)),
        ("csv", b"Sample in Buffer,i[7:0],q[7:0],valid\nRadix - UNSIGNED,HEX,BINARY,HEX\n0,f3,00000101,1\n"),
        ("csv:a[1:0],a[3:2]", b"Data:\ntime unit: ns, a[0], a[1], a[2], a[3],\n0, X, X, X, X\n1, 0, 1, 1, 0\n"),
        ("csv:tdata", b"Sample in Buffer,a/tdata[63:0],a/tvalid,a/tready\n0,0123456789abcdef,1,1\n1,X,0,1\n"),
        ("csv:d[40:25],d[8:0],when=en", b"TRIGGER,d[63:32],d[31:0],en\nRadix - HEX,SIGNED,OCTAL,HEX\n0,-7,17,1\n"),
        ("csv", b"I,Q,valid\n00000101,11110000,1\n00000111,11110001,0\n"),
        ("mem", b"/* two */ @0 00ff ff01 // words\n0001 0002\n"),
        ("coe:interleaved", b"; title\nmemory_initialization_radix=10;\nmemory_initialization_vector=1,-2,\n3,4;\n"),
        ("wv", b"{TYPE: SMU-WV,0}{CLOCK:1e6}{EMPTYTAG-2:# }{SAMPLES:2}{WAVEFORM-9:#abcdefgh}"),
        ("wav", saved(lambda file: wavfile.write(file, 48000, (PAIRS * 999).astype("i2")))),
        ("tar", saved(lambda file: archive(file, [("a.xml", IQ_TAR), ("a", bytes(range(64)))]))[:3072]),
        ("sigmf", packed),
        ("sigmf", gzip.compress(packed)),
        ("sigmf", lzma.compress(packed)),
        ("sigmf", saved(lambda file: zipped(file, recording))),
        ("wav:2,1", saved(lambda file: wavfile.write(file, 48000, PAIRS))),
        ("iqw", PAIRS.T.astype("<f4").tobytes()),
        ("sigmf-meta", META),
        ("cf32", SIGNAL.astype(np.complex64).tobytes()),
        ("json", b'{"input_signal_fs": 8e8, "bw_main_ch": 2e8, "n_sub_ch": 10, "csv_filename": "data.csv"}'),
    ]


def main() -> None:
    fixtures = ROOT / "cli" / "tests" / "fixtures" / "format-1"
    designs = [*ROOT.glob("examples/*.yaml"), ROOT / "templates" / "design.yaml", fixtures / "design.yaml"]
    seeds = {
        "samples": [ending.encode() + b"\n" + contents for ending, contents in sample_files()],
        "design": [path.read_bytes() for path in designs]
        + [b"regions={method: manual, edges: [0.5]}", b"basis.order=7"],
        "predistorter": [(fixtures / "searched.json").read_bytes(), bytes(5), bytes(range(1, 10))],
    }
    for target, inputs in seeds.items():
        folder = Path(sys.argv[1], target)
        folder.mkdir(parents=True, exist_ok=True)
        for number, contents in enumerate(inputs):
            (folder / f"seed{number}").write_bytes(contents)


if __name__ == "__main__":
    main()
