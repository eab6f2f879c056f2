"""Time and peak memory of whole commands, as the tables of benches/README.md. For Linux.

usage: python3 benches/scaling.py target/release/mxl [problems]

With `problems` it gives only the rows of cells, subbands and energy efficiency.
"""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

# (users, receive antennas, transmit antennas, frames)
SIZES = {"tiny": (2, 2, [2], 5_000_000), "medium": (20, 16, [3], 200_000), "large": (60, 128, [2, 4, 8], 4000)}
Cost = tuple[float, float]


def measure(arguments: list[str], repeats: int) -> Cost:
    """The least seconds, and the peak megabytes. GNU time starts the program, as Python's own memory would count."""
    costs = []
    for _ in range(repeats):
        with tempfile.TemporaryDirectory() as folder:
            command = ["time", "--format=%M", "--output=peak", str(Path(sys.argv[1]).resolve()), *arguments]
            started = time.perf_counter()
            subprocess.run(command, cwd=folder, check=True, capture_output=True)
            costs.append((time.perf_counter() - started, int((Path(folder) / "peak").read_text()) * 1024 / 1e6))
    return min(costs)


def run(size: str, kind: str = "mxl0+", jobs: int = 1, users: int = 0, **keys: Any) -> Cost:
    usual_users, rx_antennas, tx_antennas, frames = SIZES[size]
    manifest = {
        "frames": frames,
        "network": {"users": users or usual_users, "rx_antennas": rx_antennas, "tx_antennas": tx_antennas},
        "channel": {"model": "rayleigh"},
        "algorithms": [{"kind": kind} | ({} if kind == "mxl0-auto" else {"step": 1e-4, "radius": 0.02})],
    }
    with tempfile.NamedTemporaryFile("w", suffix=".yaml") as file:
        json.dump(manifest | keys | {"name": "scaling"}, file)
        file.flush()
        return measure(["run", file.name, "--jobs", str(jobs)], repeats=3)


def row(name: str, base: Cost, other: Cost, work: float = 1) -> None:
    cells = [f"{seconds:.3g} s, {megabytes:.0f} MB" for seconds, megabytes in (base, other)]
    print(f"| {name} | {cells[0]} | {cells[1]} | {other[0] / base[0] / work:.3g} |", flush=True)


def sum_rate() -> None:
    usual = {size: run(size) for size in SIZES}
    for size in SIZES:
        row(f"{size}: `mxl0+` → `mxl0-auto`", usual[size], run(size, "mxl0-auto"))
    coordinate = run("large", "ucd-mxl0+", frames=10 * SIZES["large"][3])
    row("large: `mxl0+` → `ucd-mxl0+`, ten times the frames; ratio per frame", usual["large"], coordinate, work=10)
    walking = {"model": "kronecker", "doppler": 0.035}
    moving = [run("medium", channel=walking, frames=frames) for frames in (20_000, 200_000)]
    row("medium, moving: 20,000 → 200,000 frames", moving[0], moving[1])
    many: dict[str, Any] = {"runs": 32, "frames": 20_000}
    row("medium, 32 runs: two threads → one", run("medium", jobs=2, **many), run("medium", **many))
    row("medium: 20 → 200 users", usual["medium"], run("medium", users=200))
    row("medium: ten times the frames", usual["medium"], run("medium", frames=10 * SIZES["medium"][3]))
    fewer, more = [run("tiny", jobs=2, runs=runs, frames=10) for runs in (10_000, 100_000)]
    row("tiny, 10 frames: 10,000 → 100,000 runs", fewer, more)


def cells(count: int, users: int, kind: str = "mxl0-auto", frames: int = 20_000) -> Cost:
    network = {"cells": count, "users": users, "rx_antennas": 4, "tx_antennas": 2}
    channel = {"model": "rayleigh", "cross_db": -20}
    keys: dict[str, Any] = {"network": network, "channel": channel, "frames": frames, "checkpoints_per_decade": 1}
    return run("tiny", algorithms=[{"kind": kind}], **keys)


def other_problems() -> None:
    for kind in ("mxl0-auto", "iwf0", "iwf", "swf", "iwmmse"):
        frames = 20_000 if kind in ("mxl0-auto", "iwf0", "iwf") else 1000
        name = f"`{kind}`, 42 users: 1 → 21 cells; ratio over 2C"
        row(name, cells(1, 42, kind, frames), cells(21, 42, kind, frames), work=42)
    name = "21 → 210 cells of two users; ratio per link"
    row(name, cells(21, 42, frames=1000), cells(210, 420, frames=1000), work=100)
    bands: list[dict[str, Any]] = [
        {"channel": {"model": "cost2100", "subcarriers": count}, "subbands": count} for count in (8, 80)
    ]
    fewer, more = [run("medium", "mxl0-auto", frames=5000, **band) for band in bands]
    row("medium: 8 → 80 subbands", fewer, more)
    efficient: dict[str, Any] = {"objective": {"kind": "energy-efficiency", "circuit_power": 0.1}, "frames": 50_000}
    fewer, more = [run("medium", "mxl0-auto", users=users, **efficient) for users in (20, 200)]
    row("medium, energy efficiency: 20 → 200 users", fewer, more)


if __name__ == "__main__":
    print("| From → to | From | To | Ratio of times |\n|---|---|---|---|")
    if sys.argv[2:] != ["problems"]:
        sum_rate()
    other_problems()
