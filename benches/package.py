"""The cost of the Python package: a frame, and `mxl.run` against the command.

usage: python3 benches/package.py target/release/mxl
"""

import json
import subprocess
import sys
import tempfile
import timeit
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import mxl

SMALL = {"users": 3, "rx_antennas": 2, "tx_antennas": 2}
MEDIUM = {"users": 20, "rx_antennas": 16, "tx_antennas": 3}


def least(work: Callable[[], object], number: int) -> float:
    return min(timeit.repeat(work, number=number, repeat=7)) / number


def frame() -> None:
    network = mxl.Network(mxl.channel({"model": "rayleigh"}, SMALL))
    learner = mxl.Learner("mxl0+", network.tx_antennas, seed=0, step=1e-3, radius=0.01)
    seconds = least(lambda: learner.tell(network.sum_rate(learner.ask())), 50_000)
    print(f"ask, sum_rate and tell, for three users: {seconds * 1e6:.2f} µs")


def custom_frame() -> None:
    manifest = {"runs": 4, "frames": 20_000, "network": SMALL, "channel": {"model": "rayleigh"}}
    manifest["algorithms"] = [{"kind": "custom", "name": "mine"}]
    learners = {"mine": lambda antennas, seed: mxl.Learner("mxl0-auto", antennas, seed)}
    for threads in (1, 2):
        seconds = least(partial(mxl.run, manifest, learners, threads=threads, progress=False), 1)
        print(f"a frame of a learner behind Python, threads={threads}: {seconds / 80_000 * 1e6:.2f} µs")


def against_the_command(program: str, folder: Path) -> None:
    manifest: dict[str, Any] = {"runs": 8, "frames": 30_000, "network": MEDIUM, "channel": {"model": "rayleigh"}}
    manifest["algorithms"] = [{"kind": "mxl0+", "step": 1e-3, "radius": 0.01}, {"kind": "mxl0-auto"}]
    path = folder / "speed.yaml"
    path.write_text(json.dumps(manifest))
    command = [program, "run", str(path), "--force", "--out", str(folder / "command")]
    ways: list[Callable[[], object]] = [
        lambda: subprocess.run(command, check=True, capture_output=True),
        lambda: mxl.run(path, out=folder / "package", force=True, progress=False),
    ]
    # In turns, so that a slow spell of the machine meets both.
    rounds = [[timeit.timeit(way, number=1) for way in ways] for _ in range(7)]
    own, package = map(min, zip(*rounds, strict=True))
    print(f"the command {own:.3f} s, mxl.run {package:.3f} s, ratio {package / own:.3f}")


if __name__ == "__main__":
    frame()
    custom_frame()
    with tempfile.TemporaryDirectory() as scratch:
        against_the_command(sys.argv[1], Path(scratch))
