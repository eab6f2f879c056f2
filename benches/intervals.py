"""How often the approximate intervals of the bundled claims miss. Prints the values of intervals.csv.

usage: python3 benches/intervals.py target/release/mxl

Each claim is run with many times its runs. That pool stands for the truth, and samples of the claim's own size are
drawn from it. A run that is too rare for the pool is not allowed for.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import yaml
from numpy.typing import NDArray
from scipy import stats

Json = dict[str, Any]
Array = NDArray[np.float64]
CLAIMS = ["azuma", "corollaries", "noisy-gradients", "regret", "slopes"]
KINDS = {"azuma", "growth", "regret", "slopes"}
POOL_FACTOR = 16
TRIALS = 100_000
TRIALS_AT_ONCE = 1000
NOMINAL_RISK = 5e-5
# A learner without randomness has the same result in every run, so its interval has no width but this.
ROUNDING = 1e-9


def with_more_runs(value: Any, factor: int) -> Any:
    if isinstance(value, list):
        return [with_more_runs(item, factor) for item in value]
    if isinstance(value, dict):
        return {key: item * factor if key == "runs" else with_more_runs(item, factor) for key, item in value.items()}
    return value


def approximate_findings(program: str, name: str, factor: int) -> list[Json]:
    claim = yaml.safe_load((Path(__file__).parents[1] / "verify" / f"{name}.yaml").read_text())
    claim["checks"] = [check for check in claim["checks"] if check["kind"] in KINDS]
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "claim.yaml").write_text(json.dumps(with_more_runs(claim, factor)))
        command = [str(Path(program).resolve()), "verify", "claim.yaml", "--json", "--samples"]
        return list(json.loads(subprocess.run(command, cwd=folder, capture_output=True, check=True).stdout))


def replicates(series: Array, weights: Array) -> Array:
    """What Student's interval is taken over, as in src/verify/stats.rs. The axes are x, trial and run."""
    if weights.size == 0:
        return np.asarray(series[0])
    means = series.mean(axis=2, keepdims=True)
    return np.tensordot(weights, np.log(means) + series / means - 1, axes=1)


def share_of_misses(pool: Json, runs: int, random: np.random.Generator) -> float:
    series = np.array(pool["series"])
    weights = np.array(pool["weights"])
    truth = replicates(series[:, None, :], weights).mean()
    quantile = stats.t.isf(NOMINAL_RISK / 2, runs - 1)
    misses = 0
    for _ in range(TRIALS // TRIALS_AT_ONCE):
        drawn = replicates(series[:, random.integers(series.shape[1], size=(TRIALS_AT_ONCE, runs))], weights)
        half_width = quantile * drawn.std(axis=1, ddof=1) / np.sqrt(runs)
        misses += int(np.count_nonzero(np.abs(drawn.mean(axis=1) - truth) > half_width + ROUNDING))
    return misses / TRIALS


def main() -> None:
    random = np.random.default_rng(0)
    print("| Claim | Approximate intervals | Median share of misses | Largest share | Of the finding |")
    print("|---|---|---|---|---|")
    for name in CLAIMS:
        own, pooled = (approximate_findings(sys.argv[1], name, factor) for factor in (1, POOL_FACTOR))
        misses = []
        for finding, pool in zip(own, pooled, strict=True):
            runs = len(finding["samples"]["series"][0])
            misses.append((share_of_misses(pool["samples"], runs, random), finding["name"]))
        median = np.median([share for share, _ in misses])
        largest, worst = max(misses)
        print(f"| `{name}` | {len(misses)} | {median:.2g} | {largest:.2g} | {worst} |", flush=True)


if __name__ == "__main__":
    main()
