"""mxl0-auto against MXL0+ tuned for each network and noise level. Prints the tables of docs/auto.md.

usage: python3 benches/auto/suite.py [--ottawa DIR]
Runs are stored under results/auto-suite, so a second call repeats nothing.
"""

from __future__ import annotations

import argparse
import csv
import itertools
import json
import math
import statistics
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
TUNING_SEED, REPORT_SEED, REPORT_RUNS = 1000, 1, 16
# Observation noise in nats, with the horizon of MXL0+ in units of D. mxl0-auto always has 30.
CONDITIONS = [(0.0, 90), (0.01, 30), (0.1, 30)]
Json = dict[str, Any]


@dataclass(frozen=True)
class Network:
    name: str
    held_out: bool
    users: int
    rx: int
    tx: tuple[int, ...]
    channel: Json

    def antennas(self) -> list[int]:
        return list(itertools.islice(itertools.cycle(self.tx), self.users))

    def dimension(self) -> int:
        return sum(m * m - 1 for m in self.antennas())

    def title(self) -> str:
        return f"{self.name}, K={self.users} N={self.rx} M={'/'.join(map(str, self.tx))}"


@dataclass(frozen=True)
class Tuning:
    """A setting of MXL0+. The first radius is 0.95 r·10^(-radius/4), and the first step over it 10^(ratio/4)."""

    decays: tuple[float, float]
    radius: int
    ratio: int

    def entry(self, network: Network) -> Json:
        most = max(network.tx)
        radius = 0.95 / math.sqrt(most * (most - 1)) * 10 ** (-self.radius / 4)
        return {
            "kind": "mxl0+",
            "label": str(self),
            "step": {"scale": radius * 10 ** (self.ratio / 4), "decay": self.decays[0]},
            "radius": {"scale": radius, "decay": self.decays[1]},
        }

    def neighbours(self) -> list[Tuning]:
        moves = [(0, 0), (1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, -1)]
        return [Tuning(self.decays, self.radius + a, self.ratio + b) for a, b in moves if self.radius + a >= 0]


def networks(ottawa: Path | None) -> list[Network]:
    def fading(held_out: bool, users: int, rx: int, tx: int, snr: int, correlation: float = 0) -> Network:
        channel: Json = {"model": "rayleigh", "snr_db": snr}
        if correlation:
            channel |= {"model": "kronecker", "rx_correlation": correlation, "tx_correlation": correlation}
        return Network(f"{channel['model']} {snr} dB", held_out, users, rx, (tx,), channel)

    found = [
        fading(False, 4, 4, 2, -10),
        fading(False, 10, 8, 4, 0),
        fading(False, 4, 32, 4, 10),
        fading(False, 2, 4, 8, 20, 0.7),
        fading(False, 40, 16, 2, 30, 0.7),
        Network("cost2100", False, 20, 16, (3,), {"model": "cost2100"}),
        Network("cost2100", False, 6, 32, (2, 4, 8), {"model": "cost2100"}),
        fading(True, 2, 2, 2, 0),
        fading(True, 8, 8, 3, -10),
        fading(True, 60, 32, 2, 10),
        fading(True, 3, 16, 4, 20),
        fading(True, 4, 8, 8, 0, 0.7),
        fading(True, 12, 8, 4, 30, 0.7),
        Network("cost2100", True, 24, 24, (2, 4), {"model": "cost2100"}),
    ]
    if ottawa:
        channel = {"model": "file", "path": str(ottawa.resolve() / "*.csv"), "entries": "pairs", "snr_db": 10}
        found.append(Network("Ottawa 10 dB", True, 8, 16, (4,), channel))
    return found


@dataclass(frozen=True)
class Runner:
    program: Path
    network: Network
    out: Path

    def run(self, algorithms: list[Json], seed: int, runs: int, **keys: Any) -> dict[str, list[Json]]:
        size = {"users": self.network.users, "rx_antennas": self.network.rx, "tx_antennas": self.network.tx}
        manifest = {"seed": seed, "runs": runs, "network": size, "channel": self.network.channel}
        manifest |= {"algorithms": algorithms, "figures": [], "checkpoints_per_decade": 1} | keys
        self.out.mkdir(parents=True, exist_ok=True)
        (self.out / "input.yaml").write_text(json.dumps(manifest))
        command = [str(self.program), "run", str(self.out / "input.yaml"), "--out", str(self.out)]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        if done.returncode != 0:
            raise SystemExit(done.stderr)
        by_label: dict[str, list[Json]] = {}
        for run in json.loads((self.out / "summary.json").read_text())["runs"]:
            by_label.setdefault(run["algorithm"], []).append(run)
        return by_label

    def tune(self, settings: Json) -> Json:
        """A coarse grid for each form of schedule, then a descent on a finer one, all on the tuning seed."""

        def best(candidates: list[Tuning], runs: int) -> Tuning:
            results = self.run([each.entry(self.network) | settings for each in candidates], TUNING_SEED, runs)
            return min(candidates, key=lambda each: gap(results[str(each)]))

        coarse_runs, fine_runs = (8, 32) if self.network.dimension() < 100 else (2, 6)
        starts = [
            best([Tuning(decays, radius, ratio) for radius in radii for ratio in range(low, low + 14, 2)], coarse_runs)
            for decays, radii, low in [
                ((0, 0), (2, 4, 6, 8), -12),
                ((0.5, 0.5), (0, 2), -12),
                ((0.5, 0.25), (0, 2, 4), -8),
            ]
        ]
        current = best(starts, fine_runs)
        for _ in range(20):
            previous, current = current, best(current.neighbours(), fine_runs)
            if current == previous:
                break
        return current.entry(self.network) | settings | {"label": "mxl0+"}


def gap(runs: list[Json]) -> float:
    return float(statistics.median(run["relative_gap"]["transmitted"] for run in runs))


def compare(runner: Runner) -> list[str]:
    dimension, cells = runner.network.dimension(), []
    for noise, multiple in CONDITIONS:
        tuned = runner.tune({"noise": noise, "frames": multiple * dimension})
        auto = {"kind": "mxl0-auto", "noise": noise, "frames": 30 * dimension}
        results = runner.run([tuned, auto], REPORT_SEED, REPORT_RUNS)
        ours, theirs = gap(results["mxl0-auto"]), gap(results["mxl0+"])
        cells += [f"{ours:.2g}" if ours <= theirs else f"**{ours:.2g}** (loss)", f"{theirs:.2g}"]
    return cells


def alone(runner: Runner) -> list[str]:
    dimension = runner.network.dimension()
    variants: dict[str, Json] = {
        "30": {},
        "100": {"frames": 100 * dimension},
        "1000": {"frames": 1000 * dimension},
        "individual": {"feedback": "individual"},
        "half": {"activation": 0.5},
    }
    entries = [
        {"kind": "mxl0-auto", "label": label, "frames": 30 * dimension} | keys for label, keys in variants.items()
    ]
    table = {"of": "transmitted", "targets": [0.02]}
    results = runner.run(entries, REPORT_SEED, REPORT_RUNS // 2, table=table, checkpoints_per_decade=20)
    with (runner.out / "table.csv").open() as file:
        arrival = next(row["frames_to_0.02"] for row in csv.DictReader(file) if row["algorithm"] == "1000")
    margin = min(run["rate"]["transmitted"] - run["uniform"] for run in results["30"])
    gaps = ["< 1e-9" if gap(results[label]) < 1e-9 else f"{gap(results[label]):.1g}" for label in variants]
    race = ["-", "-"]
    if arrival:
        rival = runner.run([runner.tune({"frames": round(10 * float(arrival))})], REPORT_SEED, REPORT_RUNS // 2)
        race = [f"{float(arrival) / dimension:.0f} D", f"{gap(rival['mxl0+']):.2g}"]
    return [f"{margin:+.2g}", *race, *gaps[1:]]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--ottawa", type=Path, help="the folder of the Ottawa CSV files")
    parser.add_argument("--program", type=Path, help="an mxl binary; by default one is built")
    parser.add_argument("--out", type=Path, default=ROOT / "results/auto-suite")
    arguments = parser.parse_args()
    if not arguments.program:
        subprocess.run(["cargo", "build", "--release"], cwd=ROOT, check=True)
    program = arguments.program or ROOT / "target/release/mxl"
    runners = [
        Runner(program, each, arguments.out / str(index)) for index, each in enumerate(networks(arguments.ottawa))
    ]
    race = ["frames to 0.02", "MXL0+, ten times as long"]
    tables = [
        (compare, ["auto, 30 D", "MXL0+, 90 D", "auto, noise 0.01", "MXL0+", "auto, noise 0.1", "MXL0+"]),
        (alone, ["worst run over uniform (nats)", *race, "100 D", "1000 D", "individual", "half active"]),
    ]
    for measure, header in tables:
        print("\n| Network | Half | " + " | ".join(header) + " |\n" + "|---" * (len(header) + 2) + "|")
        for runner in sorted(runners, key=lambda runner: not runner.network.held_out):
            half = "held out" if runner.network.held_out else "development"
            print("| " + " | ".join([runner.network.title(), half, *measure(runner)]) + " |", flush=True)


if __name__ == "__main__":
    main()
