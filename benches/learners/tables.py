"""Lays out the results of the benchmark as the CSV files in experiments/suite, which docs/learners.md sums up.

usage: python3 benches/learners/tables.py results
"""

import csv
import json
import statistics
import sys
from collections import defaultdict
from pathlib import Path
from typing import Any

Json = dict[str, Any]
SUITE = Path(__file__).resolve().parents[2] / "experiments/suite"
NEARLY_OPTIMAL_NATS = 0.001
ROUNDING_STEP = 0.05
# Each column's label in a point, with the standard deviation of its disturbance in nats.
DISTURBANCES = {"noise=0.01": 0.01, "noise=0.1": 0.1, f"resolution={ROUNDING_STEP}": ROUNDING_STEP / 12**0.5}
RIVALS = ["mxl0-track", "mxl0-robust", "mxl0-auto", "mxl0+"]
TUNING_FREE = ["iwf0", "mxl0-auto", "mxl0-robust", "mxl0-track"]
TRACKERS = ["mxl0-track", "mxl0-robust", "sign-gradient", "codebook", "swf"]


class Benchmark:
    """The runs of some output folders, by network, disturbance and algorithm. A missing folder is left out."""

    def __init__(self, *folders: Path) -> None:
        self.runs: dict[tuple[str, str, str], list[Json]] = defaultdict(list)
        self.arrivals: dict[tuple[str, str], str] = {}
        for folder in filter(Path.is_dir, folders):
            for run in json.loads((folder / "summary.json").read_text())["runs"]:
                point = run["point"]
                keys = [key for key in ("noise", "resolution") if f"algorithms.*.{key}" in point]
                disturbance = "".join(f"{key}={point[f'algorithms.*.{key}']:.3g}" for key in keys)
                self.runs[point["scenario"], disturbance, run["algorithm"]].append(run)
            with (folder / "table.csv").open() as file:
                for row in csv.DictReader(file):
                    self.arrivals[row["point"], row["algorithm"]] = row.get("frames_to_0.01", "")
        self.networks = list(dict.fromkeys(network for network, _, _ in self.runs))

    def gap(self, network: str, algorithm: str, disturbance: str = "") -> str:
        runs = self.runs[network, disturbance, algorithm]
        return text(statistics.median(run["relative_gap"]["transmitted"] for run in runs)) if runs else ""


def text(gap: float) -> str:
    return "< 1e-9" if abs(gap) < 1e-9 else f"{gap:.2g}".replace("e-0", "e-")


def exact_cells(benchmark: Benchmark, network: str) -> list[str]:
    unknowns = benchmark.runs[network, "", "iwf0"][0]["frames"] / 90
    arrivals = [benchmark.arrivals[network, algorithm] for algorithm in TUNING_FREE]
    cells = [f"{float(frames) / unknowns:.3g}" if frames else "> 90" for frames in arrivals]
    return cells + [benchmark.gap(network, algorithm) for algorithm in ("mxl0-auto, early", "mxl0+")]


def disturbed_cell(benchmark: Benchmark, network: str, disturbance: str, algorithm: str) -> str:
    runs = benchmark.runs[network, disturbance, algorithm]
    if not runs or statistics.median(run["optimum"] - run["uniform"] for run in runs) >= NEARLY_OPTIMAL_NATS:
        return benchmark.gap(network, algorithm, disturbance)
    loss = statistics.median(run["uniform"] - run["rate"]["transmitted"] for run in runs)
    return f"{max(loss, 0) / DISTURBANCES[disturbance]:.1f} sigma"


def gain(benchmark: Benchmark, network: str, algorithm: str) -> str:
    """In per cent of the uniform rate, in the last tenth of the frames."""
    runs = benchmark.runs[network, "", algorithm]
    return f"{100 * statistics.mean(run['rate']['transmitted'] / run['uniform_transmitted'] - 1 for run in runs):.1f}"


def write_table(name: str, headings: list[str], rows: dict[str, list[str]]) -> None:
    """A part of the benchmark or a method that was not run leaves its cells as they are."""
    if not rows:
        return
    path = SUITE / name
    table = {row["network"]: row for row in csv.DictReader(path.read_text().splitlines())} if path.exists() else {}
    for network, cells in rows.items():
        measured = {heading: cell for heading, cell in zip(headings, cells, strict=True) if cell}
        table[network] = table.get(network, {"network": network}) | measured
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, ["network", *headings], lineterminator="\n")
        writer.writeheader()
        writer.writerows(table.values())
    print(f"wrote {path}")


def main(results: Path) -> None:
    exact = Benchmark(results / "static-v1", results / "v1-ottawa")
    headings = [f"{algorithm}: frames per unknown to 0.01" for algorithm in TUNING_FREE]
    headings += ["mxl0-auto: gap at 30 D", "mxl0+: gap at 90 D"]
    write_table("exact-rates.csv", headings, {network: exact_cells(exact, network) for network in exact.networks})

    disturbed = Benchmark(results / "noisy-v1", results / "rounded-v1", results / "v1-ottawa")
    columns = [(disturbance, algorithm) for disturbance in DISTURBANCES for algorithm in RIVALS]
    headings = [f"{algorithm}: {disturbance}" for disturbance, algorithm in columns]
    rows = {name: [disturbed_cell(disturbed, name, *column) for column in columns] for name in disturbed.networks}
    write_table("noise-and-rounding.csv", headings, rows)

    fading = Benchmark(results / "fading-v1")
    rows = {name: [fading.gap(name, algorithm) for algorithm in RIVALS] for name in fading.networks}
    write_table("fading.csv", RIVALS, rows)

    tracking = Benchmark(results / "tracking-v1")
    rows = {name: [gain(tracking, name, algorithm) for algorithm in TRACKERS] for name in tracking.networks}
    write_table("tracking.csv", [f"{algorithm}: gain in per cent" for algorithm in TRACKERS], rows)

    individual = Benchmark(results / "individual-v1")
    late = Benchmark(results / "late-v1")
    rows = {name: [individual.gap(name, algorithm) for algorithm in TUNING_FREE] for name in individual.networks}
    rows = {name: [*cells, late.gap(name, "half active")] for name, cells in rows.items()}
    headings = [f"{algorithm}: individual" for algorithm in TUNING_FREE]
    write_table("individual-feedback.csv", [*headings, "mxl0-auto: half active"], rows)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
