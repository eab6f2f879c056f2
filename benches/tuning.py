"""`tuning: best` against a well-placed 12 × 12 grid of constant settings. Prints the table of docs/tuning.md.

usage: python3 benches/tuning.py target/release/mxl
"""

import json
import math
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

Json = dict[str, Any]
GRID_RUNS = 24
REPORTED_RUNS = 64
GRID_RATIO = 1.6


def rayleigh(snr_db: float) -> Json:
    return {"model": "rayleigh", "snr_db": snr_db}


def kronecker(snr_db: float, correlation: float, doppler: float = 0) -> Json:
    correlations = {"rx_correlation": correlation, "tx_correlation": correlation}
    return {"model": "kronecker", "snr_db": snr_db, "doppler": doppler} | correlations


# None of these was used to design the tuner: users, receive and transmit antennas, channel, frames and disturbance.
NETWORKS: list[tuple[int, int, int, Json, int, Json]] = [
    (3, 2, 2, rayleigh(-20), 1000, {}),
    (2, 3, 4, rayleigh(-10), 2000, {}),
    (6, 6, 2, rayleigh(5), 2500, {}),
    (3, 3, 3, rayleigh(25), 2000, {}),
    (5, 4, 2, rayleigh(40), 1500, {}),
    (2, 8, 2, rayleigh(10), 1000, {}),
    (4, 6, 3, kronecker(15, 0.5), 2000, {}),
    (3, 8, 3, {"model": "cost2100"}, 2000, {}),
    (4, 3, 2, rayleigh(0), 3000, {"noise": 0.01}),
    (2, 2, 3, kronecker(10, 0.9), 2000, {"noise": 0.3}),
    (4, 4, 2, rayleigh(10), 2000, {"resolution": 0.05}),
    (2, 3, 2, kronecker(0, 0.8, 0.01), 1000, {}),
]


def gaps(program: str, manifest: Json) -> list[tuple[Json, list[float]]]:
    """The first record and the transmitted gaps in nats, for each algorithm and point."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "m.yaml"
        path.write_text(json.dumps(manifest | {"figures": [], "checkpoints_per_decade": 1}))
        subprocess.run([program, "run", str(path), "--out", folder], capture_output=True, check=True)
        records = json.loads((Path(folder) / "summary.json").read_text())["runs"]
    groups = [records[start : start + manifest["runs"]] for start in range(0, len(records), manifest["runs"])]
    return [(group[0], [gap(record) for record in group]) for group in groups]


def gap(record: Json) -> float:
    return float(record["relative_gap"]["transmitted"] * (record["optimum"] - record["uniform"]))


def best_of_grid(program: str, base: Json, entry: Json, steps: list[float], radii: list[float], runs: int) -> Json:
    swept = entry | {"step": 1, "radius": radii[0], "sweep": {"step": steps, "radius": radii}}
    results = gaps(program, base | {"seed": 1000, "runs": runs, "algorithms": [swept]})
    record, _ = min(results, key=lambda result: statistics.mean(result[1]))
    return dict(record["point"])


def compare(program: str, base: Json, entry: Json) -> tuple[float, float, float]:
    """The tuned gap over the grid's, by medians and by means, and the tuner's share of the grid's frames."""
    antennas = base["network"]["tx_antennas"]
    limit = 0.999 / math.sqrt(antennas * (antennas - 1))
    # A coarse look places the grid, and is not charged to it.
    coarse_steps = [4.0**power for power in range(-8, 3)]
    centre = best_of_grid(program, base, entry, coarse_steps, [limit / 4**power for power in range(6)], 4)
    steps = [centre["step"] * GRID_RATIO**power for power in range(-6, 6)]
    widest = min(limit, centre["radius"] * GRID_RATIO**6)
    winner = best_of_grid(program, base, entry, steps, [widest / GRID_RATIO**power for power in range(12)], GRID_RUNS)
    algorithms = [entry | {"tuning": "best"}, entry | winner | {"label": "grid"}]
    (record, tuned), (_, grid) = gaps(program, base | {"seed": 1, "runs": REPORTED_RUNS, "algorithms": algorithms})
    share = record["tuning"]["frames"] / (144 * GRID_RUNS * base["frames"])
    return statistics.median(tuned) / statistics.median(grid), statistics.mean(tuned) / statistics.mean(grid), share


def main() -> None:
    print("| K, N, M | Channel | Ratio of median gaps | Ratio of mean gaps | Share of the frames |")
    print("|---|---|---|---|---|")
    for users, rx, tx, channel, frames, disturbance in NETWORKS:
        base = {"network": {"users": users, "rx_antennas": rx, "tx_antennas": tx}, "channel": channel, "frames": frames}
        cells = [f"{ratio:.2g}" for ratio in compare(sys.argv[1], base, {"kind": "mxl0+"} | disturbance)]
        setting = ", ".join(f"{key} {value}" for key, value in (channel | disturbance).items() if value)
        print(f"| {users}, {rx}, {tx} | {setting} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
