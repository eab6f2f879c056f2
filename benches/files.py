"""Time and peak memory of large inputs under `ulimit -v 4000000`, as the table of benches/README.md. For Linux.

usage: python3 benches/files.py target/release/mxl [word of a row]
"""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import scipy.io

RANDOM = np.random.default_rng(0)
SMALL = RANDOM.standard_normal((4, 2)) + 1j


def gaussian(*shape: int) -> Any:
    return RANDOM.standard_normal((*shape, 2), dtype="f4").view("c8")[..., 0]


def manifest(folder: Path, **keys: Any) -> str:
    (folder / "m.yaml").write_text(json.dumps({"frames": 1, "algorithms": [{"kind": "iwf"}], "figures": []} | keys))
    return "run m.yaml"


def swept(folder: Path, scale: int) -> str:
    np.save(folder / "h.npy", gaussian(2000, 16, 32 * scale, 4).astype("c16"))
    channel = {"model": "file", "path": "h.npy", "axes": ["run", "user", "rx", "tx"]}
    sweep = {"channel.snr_db": {"from": -10, "to": 30, "step": 1}}
    return manifest(folder, runs=2000, channel=channel, sweep=sweep) + " --dry-run"


def hdf5_slice(folder: Path, scale: int) -> str:
    with h5py.File(folder / "h.h5", "w") as file:
        shape = (4000 * scale, 2, 8, 2, 1024)
        dataset = file.create_dataset("H", shape, "c16", chunks=(1, 2, 8, 2, 1024), compression="gzip")
        dataset[0] = gaussian(*shape[1:])
        _, chunk = dataset.id.read_direct_chunk((0,) * 5)
        for index in range(0, shape[0], 20):
            dataset.id.write_direct_chunk((index, 0, 0, 0, 0), chunk)
    return "solve h.h5 --axes 2000,user,rx,tx,5"


def datasets(folder: Path, scale: int) -> str:
    with h5py.File(folder / "h.h5", "w") as file:
        for user in range(8000 * scale):
            file[f"ue{user}"] = SMALL
    return "solve h.h5 --variable 'ue*' --axes user,rx,tx --draw user=8"


def npz_neighbour(folder: Path, scale: int) -> str:
    np.savez_compressed(folder / "h.npz", H=SMALL, big=np.broadcast_to(0.0, (15_000_000 * scale,)))
    return "solve h.npz --variable H"


def mat_neighbour(folder: Path, scale: int) -> str:
    big = {"samples": np.zeros(15_000_000 * scale)}
    scipy.io.savemat(folder / "h.mat", {"big": big, "H": SMALL}, do_compression=True)
    return "solve h.mat --variable H"


def ones(folder: Path, scale: int) -> str:
    (folder / "h.csv").write_text((",".join(["1"] * 1023) + "\n") * 4613 * scale)
    return "solve h.csv --axes user,rx --select user=0:4"


def long_table(folder: Path, scale: int) -> str:
    entries = [f"{rx},{tx},{SMALL[0, 0].real:.6f},{tx}.125\n" for rx in range(64) for tx in range(4)]
    rows = (f"{user},{entry}" for user in range(1500 * scale) for entry in entries)
    (folder / "h.csv").write_text("user,rx,tx,real,imag\n" + "".join(rows))
    return "solve h.csv --select user=0:4"


def many_files(folder: Path, scale: int) -> str:
    for user in range(14_641 * scale):
        (folder / f"ue{user}.csv").write_text("1j,2\n3,4\n")
    return "solve 'ue*.csv'"


def antennas(rx_antennas: int) -> Callable[[Path, int], str]:
    def prepare(folder: Path, scale: int) -> str:
        network = {"users": 2 * scale, "rx_antennas": rx_antennas, "tx_antennas": 256}
        return manifest(folder, network=network, channel={"model": "rayleigh"})

    return prepare


def points(folder: Path, scale: int) -> str:
    seeds = {"seed": {"from": 1, "to": 400, "step": 1}}
    algorithms = [{"kind": "mxl", "step": 1, "sweep": {"step": {"from": 1, "to": 40 * scale, "step": 1}}}]
    network = {"users": 2, "rx_antennas": 2, "tx_antennas": 2}
    keys = {"network": network, "channel": {"model": "rayleigh"}, "sweep": seeds, "algorithms": algorithms}
    return manifest(folder, **keys) + " --dry-run"


ROWS: dict[str, Callable[[Path, int], str]] = {
    "Planning 41 values of `snr_db` on a 65 MB `.npy` of 2000 realisations": swept,
    "A slice of a chunked HDF5 variable of 2 GB": hdf5_slice,
    "8 users drawn from a group of 8000 HDF5 datasets": datasets,
    "A small array beside 120 MB in a compressed `.npz`": npz_neighbour,
    "A small array beside a struct of 120 MB in a MAT file": mat_neighbour,
    "4 rows of a 9.4 MB CSV of `1,1,1,…`": ones,
    "4 users of a long table of 9 MB": long_table,
    "A glob over 14,641 CSV files": many_files,
    "The optimum of 2 users with 256 antennas, N = 64": antennas(64),
    "The same with N = 256": antennas(256),
    "Planning 16,000 sweep points": points,
}


def measure(prepare: Callable[[Path, int], str], scale: int) -> str:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        line = f'ulimit -v 4000000; exec time --quiet --format=%M --output=peak "$0" {prepare(folder, scale)}'
        started = time.perf_counter()
        done = subprocess.run(["sh", "-c", line, Path(sys.argv[1]).resolve()], cwd=folder, capture_output=True)
        seconds = time.perf_counter() - started
        if done.returncode not in (0, 2):
            raise RuntimeError(done.stderr.decode())
        megabytes = int((folder / "peak").read_text()) * 1024 / 1e6
        return f"{'refused: ' * (done.returncode == 2)}{seconds:.2g} s, {megabytes:.0f} MB"


def main() -> None:
    print("| Input | As stated | Ten times as large |\n|---|---|---|")
    for name, prepare in ROWS.items():
        if all(word in name for word in sys.argv[2:]):
            print(f"| {name} | {measure(prepare, 1)} | {measure(prepare, 10)} |", flush=True)


if __name__ == "__main__":
    main()
