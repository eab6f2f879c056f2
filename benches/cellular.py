"""What each method gains for the median user and for the 5th percentile. Prints the values of fig-cellular.csv.

usage: python3 benches/cellular.py FOLDER, with the output folder of experiments/fig-cellular.yaml
"""

import json
import sys
from collections import defaultdict
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

RESAMPLES = 10_000
# The rates have the axes [drop, user].
Rates = NDArray[np.float64]
# Each column's rival, and its percentile or None for the mean, whose gain is that of the sum rate.
COLUMNS = [*(("uniform", level) for level in [5, 10, 20, 50, None]), ("codebook", 5), ("codebook", 50)]


def statistic(studies: Rates, level: int | None) -> Rates:
    """Of all users of each study."""
    return np.asarray(studies.mean(axis=(-2, -1)) if level is None else np.percentile(studies, level, axis=(-2, -1)))


def gain(own: Rates, rival: Rates, level: int | None) -> str:
    """In per cent, with its 95% interval. Both methods get the same resamples of whole drops."""
    drops = np.random.default_rng(0).integers(len(own), size=(RESAMPLES, len(own)))
    ends = np.percentile(statistic(own[drops], level) / statistic(rival[drops], level), [2.5, 97.5])
    percents = 100 * (np.append(statistic(own, level) / statistic(rival, level), ends) - 1)
    centre, low, high = (f"{percent:+.{int(abs(percent) < 1)}f}".replace("-", "−") for percent in percents)
    return f"{centre} [{low}, {high}]"


def print_table(rates: dict[str, Rates]) -> None:
    print("uniform, in bit/s/Hz:", *(f"{statistic(rates['uniform'], level) / np.log(2):.3g}" for _, level in COLUMNS))
    headings = [f"{level or 'mean'}, over {rival}" for rival, level in COLUMNS]
    print(f"| Method | {' | '.join(headings)} |\n{'|---' * (1 + len(headings))}|")
    for label, own in rates.items():
        cells = ["" if label == rival else gain(own, rates[rival], level) for rival, level in COLUMNS]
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
