"""How often a paired test calls two equally good methods different. Prints the values of false_alarms.csv.

usage: python3 benches/false_alarms.py target/release/mxl

MXL0+ runs on one channel with a step at which it sometimes breaks down, and `mxl0-auto` does not break down there.
Samples are drawn from many pairs of their runs. Each test is tried where what it tests is true: the differences are
shifted to a mean of zero for the t-test, and to a median of zero for the sign test. MXL0+ against itself needs none.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy import stats

Array = NDArray[np.float64]
POOL = 2000
TRIALS = 20_000
LEVEL = 0.05


def final_rates(program: str) -> list[Array]:
    manifest = {
        "network": {"users": 2, "rx_antennas": 8, "tx_antennas": 4},
        "channel": {"model": "rayleigh", "snr_db": 20, "redraw": False},
        "runs": POOL,
        "frames": 1000,
        "algorithms": [{"kind": "mxl0+", "step": 0.004, "radius": 0.01}, {"kind": "mxl0-auto"}],
        "figures": [],
        "checkpoints_per_decade": 1,
    }
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "m.yaml"
        path.write_text(json.dumps(manifest))
        subprocess.run([program, "run", str(path), "--out", folder], capture_output=True, check=True)
        records = json.loads((Path(folder) / "summary.json").read_text())["runs"]
    return np.split(np.array([record["rate"]["transmitted"] for record in records]), 2)


def t_test_alarms(samples: Array) -> float:
    return float(np.mean(stats.ttest_1samp(samples, 0, axis=1).pvalue < LEVEL))


def sign_test_alarms(samples: Array) -> float:
    won = np.count_nonzero(samples > 0, axis=1)
    lost = np.count_nonzero(samples < 0, axis=1)
    return float(np.mean(2 * stats.binom.cdf(np.minimum(won, lost), won + lost, 0.5) < LEVEL))


def main() -> None:
    risky, steady = final_rates(sys.argv[1])
    alike = risky - np.roll(risky, 1)
    random = np.random.default_rng(0)
    unlike = risky - steady
    print(f"MXL0+ ends more than 0.1 nats behind in {np.mean(unlike < -0.1):.1%} of the runs.\n")
    print("| Methods | Runs | t-test | Sign test |")
    print("|---|---|---|---|")
    for name, for_means, for_medians in [
        ("MXL0+ and itself on other seeds", alike, alike),
        ("MXL0+ and `mxl0-auto`", unlike - unlike.mean(), unlike - np.median(unlike)),
    ]:
        for runs in (16, 64):
            drawn = random.integers(POOL, size=(TRIALS, runs))
            shares = [t_test_alarms(for_means[drawn]), sign_test_alarms(for_medians[drawn])]
            print(f"| {name} | {runs} | {shares[0]:.1%} | {shares[1]:.1%} |")


if __name__ == "__main__":
    main()
