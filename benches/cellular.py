"""What each method gains for the median user and for the 5th percentile. Prints the tables of docs/cellular.md.

usage: python3 benches/cellular.py FOLDER, with the output folder of experiments/fig-cellular.yaml
"""

import json
import sys
from collections import defaultdict
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

RESAMPLES = 10_000
PERCENTILES = [5, 50]
RIVALS = ["uniform", "codebook"]
# The rates have the axes [drop, user].
Rates = NDArray[np.float64]


def gains(own: Rates, rival: Rates) -> list[str]:
    """In per cent, with 95% intervals. Both methods get the same resamples of whole drops."""
    drops = np.random.default_rng(0).integers(len(own), size=(RESAMPLES, len(own)))
    cells = []
    for level in PERCENTILES:
        gain = 100 * (np.percentile(own, level) / np.percentile(rival, level) - 1)
        ratios = np.percentile(own[drops], level, axis=(1, 2)) / np.percentile(rival[drops], level, axis=(1, 2))
        low, high = 100 * (np.percentile(ratios, [2.5, 97.5]) - 1)
        cells.append(f"{gain:+.0f}% [{low:+.0f}, {high:+.0f}]".replace("-", "−"))
    return cells


def print_table(rates: dict[str, Rates]) -> None:
    headings = [f"{name} over {rival}" for rival in RIVALS for name in ["5th percentile", "Median"]]
    print(f"| Method | 5th percentile | Median | {' | '.join(headings)} |\n{'|---' * (3 + len(headings))}|")
    for label, own in rates.items():
        cells = [f"{bits:.3f}" for bits in np.percentile(own, PERCENTILES) / np.log(2)]
        for rival in RIVALS:
            cells += ["", ""] if label == rival else gains(own, rates[rival])
        print(f"| {label} | {' | '.join(cells)} |")


if __name__ == "__main__":
    records = json.loads((Path(sys.argv[1]) / "summary.json").read_text())["runs"]
    for key in ["user_rates_transmitted", "individual_rates_transmitted"]:
        points: dict[str, dict[str, list[list[float]]]] = defaultdict(lambda: defaultdict(list))
        for record in records:
            points[json.dumps(record["point"])][record["algorithm"]].append(record[key])
        for point, methods in points.items():
            print(f"\n{key}, {point}")
            print_table({label: np.array(drops) for label, drops in methods.items()})
