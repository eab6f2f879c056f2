"""Where iwf0 does badly: on walking users, and in crowded cells. Prints those tables of docs/learners.md.

usage: python3 benches/learners/iwf0.py
"""

import argparse
import statistics

from harness import REPORT_RUNS, REPORT_SEED, Json, Network, Runner, gap, parse_arguments


def kronecker(users: int, rx: int, tx: int, snr_db: int, correlation: float) -> Network:
    channel = {"model": "kronecker", "snr_db": snr_db, "doppler": 0.035}
    channel |= {"rx_correlation": correlation, "tx_correlation": correlation}
    return Network(f"Correlation {correlation}, {snr_db} dB", True, users, rx, (tx,), channel)


def cost2100(users: int, rx: int, tx: int) -> Network:
    return Network("COST 2100", True, users, rx, (tx,), {"model": "cost2100", "speed_kmh": 3})


WALKING = [
    kronecker(4, 4, 3, 0, 0.7),
    kronecker(6, 8, 2, 10, 0.9),
    kronecker(4, 4, 3, 10, 0.3),
    kronecker(2, 4, 2, 20, 0.5),
    kronecker(4, 16, 3, 10, 0.5),
    cost2100(4, 4, 3),
    cost2100(4, 16, 3),
]
CROWDED = [
    Network("Rayleigh 10 dB", True, 24, rx, (tx,), {"model": "rayleigh", "snr_db": 10})
    for rx, tx in [(4, 2), (8, 2), (16, 2), (8, 4)]
]


def change_of_rate(run: Json) -> float:
    """The transmitted rate against the uniform rate, as a share of the latter."""
    gain = (1 - run["relative_gap"]["transmitted"]) * (run["optimum"] - run["uniform"])
    return float(gain / run["uniform"])


def main() -> None:
    arguments = parse_arguments(argparse.ArgumentParser(description=__doc__), "iwf0")

    def runs_on(network: Network, frames_per_unknown: int) -> list[Json]:
        runner = Runner(arguments.program, network, arguments.out / f"{network.title()} {frames_per_unknown}")
        entry = {"kind": "iwf0", "frames": frames_per_unknown * network.dimension()}
        return runner.run([entry], REPORT_SEED, REPORT_RUNS)["iwf0"]

    print("| Network | Best fixed covariances | `iwf0` |\n|---|---|---|")
    for network in WALKING:
        runs = runs_on(network, 300)
        best = statistics.median(run["optimum"] / run["uniform"] - 1 for run in runs)
        print(f"| {network.title()} | {best:+.1%} | {statistics.median(map(change_of_rate, runs)):+.1%} |", flush=True)
    print("\n| Network | 3·D | 4·D | 5·D |\n|---|---|---|---|")
    for network in CROWDED:
        gaps = " | ".join(f"{gap(runs_on(network, frames)):.2g}" for frames in [3, 4, 5])
        print(f"| {network.title()} | {gaps} |", flush=True)


if __name__ == "__main__":
    main()
