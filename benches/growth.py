"""How time and memory grow on inputs that are large in one way, as a table of benches/README.md. For Linux.

usage: python3 benches/growth.py target/release/mxl
"""

import json
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from scaling import Cost, measure, row

RAYLEIGH = {"model": "rayleigh", "snr_db": 10}
MXL0_PLUS = {"kind": "mxl0+", "step": 1e-3, "radius": 0.01}


def run(network: dict[str, Any], algorithms: list[dict[str, Any]], *flags: str, **keys: Any) -> Cost:
    manifest = {"name": "growth", "network": network, "channel": RAYLEIGH, "algorithms": algorithms} | keys
    with tempfile.NamedTemporaryFile("w", suffix=".yaml") as file:
        json.dump(manifest, file)
        file.flush()
        return measure(["run", file.name, "--jobs=2", *flags], repeats=1)


def size(users: int, rx_antennas: int, tx_antennas: int | list[int]) -> dict[str, Any]:
    return {"users": users, "rx_antennas": rx_antennas, "tx_antennas": tx_antennas}


def planning(count: int) -> Cost:
    entry = {"kind": "mxl", "step": 1, "sweep": {"step": {"from": 0.01, "to": 1, "count": 20}}}
    return run(size(2, 2, 2), [entry | {"label": f"a{index}"} for index in range(count)], "--dry-run")


def optimum(subbands: int) -> Cost:
    real, imaginary = np.random.default_rng(1).standard_normal((2, 8, subbands, 2, 2))
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "channels.npy"
        np.save(file, real + 1j * imaginary)
        return measure(["solve", str(file), "--axes=user,subcarrier,rx,tx", f"--subbands={subbands}"], repeats=3)


def codebook(users: int) -> Cost:
    return run(size(users, 16, 4), [{"kind": "codebook"}], frames=20)


def learner(kind: str, users: int, frames: int) -> Cost:
    return run(size(users, 4, 4), [{"kind": kind}], frames=frames)


def feedback(kind: str) -> Cost:
    return run(size(60, 128, [2, 4, 8]), [MXL0_PLUS | {"feedback": kind}], frames=1000, channel={"model": "cost2100"})


def cells(algorithm: dict[str, Any]) -> Cost:
    return run(size(200, 4, 2) | {"cells": 100}, [algorithm], frames=10, channel=RAYLEIGH | {"cross_db": -10})


if __name__ == "__main__":
    print("| From → to | From | To | Ratio of times |\n|---|---|---|---|")
    row("Planning 30 → 300 algorithms, each with its own sweep of 20 steps", planning(30), planning(300))
    row("The optimum of 8 users with two antennas at each end: 102 → 1024 subbands", optimum(102), optimum(1024))
    row("`codebook`, 20 frames: 100 → 1000 users", codebook(100), codebook(1000))
    robust = learner("mxl0-robust", 4, 200_000)
    row("K, N, M = 4, 4, 4, 200,000 frames: `mxl0-robust` → `mxl0-track`", robust, learner("mxl0-track", 4, 200_000))
    few, many = (learner("mxl0-track", users, 20_000) for users in (40, 400))
    row("`mxl0-track`, N = M = 4, 20,000 frames: 40 → 400 users", few, many)
    row("large, COST 2100, 1000 frames: `feedback: sum` → `individual`", feedback("sum"), feedback("individual"))
    row(
        "100 cells, 10 frames: given settings → `tuning: best`",
        cells(MXL0_PLUS),
        cells({"kind": "mxl0+", "tuning": "best"}),
    )
