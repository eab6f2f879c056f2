"""`tuning: best` against a fine grid, and against a climb for each pair of decays. Prints the values of tuning.csv.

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
REPORTED_RUNS = 200
GRID_RATIO = 1.6
DECAYS = [0, 0.25, 0.5]


def rayleigh(snr_db: float) -> Json:
    return {"model": "rayleigh", "snr_db": snr_db}


def kronecker(snr_db: float, correlation: float, doppler: float = 0) -> Json:
    correlations = {"rx_correlation": correlation, "tx_correlation": correlation}
    return {"model": "kronecker", "snr_db": snr_db, "doppler": doppler} | correlations


# Users, receive and transmit antennas, channel, frames and disturbance.
NETWORKS: list[tuple[int, int, int, Json, int, Json]] = [
    (3, 2, 2, rayleigh(-20), 1000, {}),
    (2, 3, 4, rayleigh(-10), 2000, {}),
    (6, 6, 2, rayleigh(5), 2500, {}),
    (3, 3, 3, rayleigh(25), 2000, {}),
    (5, 4, 2, rayleigh(40), 1500, {}),
    (2, 8, 2, rayleigh(10), 1000, {}),
    (2, 12, 3, rayleigh(25), 1000, {}),
    (2, 6, 4, rayleigh(30), 1500, {}),
    (3, 24, 2, rayleigh(15), 1000, {}),
    (2, 16, 4, rayleigh(20), 2000, {}),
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
    return float(record["gap"]["transmitted"])


def best_of_grid(program: str, base: Json, entry: Json, steps: list[float], radii: list[float], runs: int) -> Json:
    swept = entry | {"step": 1, "radius": radii[0], "sweep": {"step": steps, "radius": radii}}
    results = gaps(program, base | {"seed": 1000, "runs": runs, "algorithms": [swept]})
    record, _ = min(results, key=lambda result: statistics.mean(result[1]))
    return dict(record["point"])


def compare(program: str, base: Json, entry: Json) -> list[str]:
    """The mean gap of `best` over that of each rival, its worst run over its median, and its share of their frames."""
    antennas = base["network"]["tx_antennas"]
    limit = 0.999 / math.sqrt(antennas * (antennas - 1))
    # A coarse look places the grid, and is not charged to it.
    coarse_steps = [4.0**power for power in range(-8, 3)]
    centre = best_of_grid(program, base, entry, coarse_steps, [limit / 4**power for power in range(6)], 4)
    steps = [centre["step"] * GRID_RATIO**power for power in range(-6, 6)]
    widest = min(limit, centre["radius"] * GRID_RATIO**6)
    winner = best_of_grid(program, base, entry, steps, [widest / GRID_RATIO**power for power in range(12)], GRID_RUNS)
    each_decay = {"search": {"step.decay": DECAYS, "radius.decay": DECAYS}}
    algorithms = [
        entry | {"tuning": "best"},
        entry | winner | {"label": "grid"},
        entry | {"tuning": each_decay, "label": "nine climbs"},
    ]
    results = gaps(program, base | {"seed": 1, "runs": REPORTED_RUNS, "algorithms": algorithms})
    (best_record, best), (_, grid), (climbs_record, climbs) = results
    frames = best_record["tuning"]["frames"]
    ratios = [
        statistics.mean(best) / statistics.mean(grid),
        statistics.mean(best) / statistics.mean(climbs),
        max(best) / statistics.median(best),
        frames / (144 * GRID_RUNS * base["frames"]),
        frames / climbs_record["tuning"]["frames"],
    ]
    return [f"{ratio:.3g}" for ratio in ratios]


def main() -> None:
    print("| K, N, M | Channel | Gap: grid | Gap: nine climbs | Worst run | Frames: grid | Frames: nine climbs |")
    print("|---|---|---|---|---|---|---|")
    for users, rx, tx, channel, frames, disturbance in NETWORKS:
        base = {"network": {"users": users, "rx_antennas": rx, "tx_antennas": tx}, "channel": channel, "frames": frames}
        cells = compare(sys.argv[1], base, {"kind": "mxl0+"} | disturbance)
        setting = ", ".join(f"{key} {value}" for key, value in (channel | disturbance).items() if value)
        print(f"| {users}, {rx}, {tx} | {setting} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
