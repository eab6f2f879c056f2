"""How the tuning-free learners follow when the network is replaced by another. docs/learners.md sums this up.

usage: python3 benches/learners/change.py, with the Python package installed
"""

import numpy as np

import mxl

NETWORK = {"users": 4, "rx_antennas": 4, "tx_antennas": 3}
BEFORE, MARKS, RUNS = 8000, (1000, 4000, 8000), 16


def gaps_after_a_change(kind: str, noise: float, run: int) -> list[float]:
    old, new = (mxl.Network(mxl.channel({"model": "kronecker"}, NETWORK, seed=seed, run=run)) for seed in (1, 2))
    best = new.optimum().rate
    learner = mxl.Learner(kind, old.tx_antennas, seed=run)
    random = np.random.default_rng(run)
    rates = []
    for network in [old] * BEFORE + [new] * MARKS[-1]:
        rates.append(network.sum_rate(learner.ask()))
        learner.tell(rates[-1] + noise * random.normal())
    transmitted = [float(np.mean(rates[BEFORE:][mark - mark // 10 : mark])) for mark in MARKS]
    return [(best - rate) / (best - new.sum_rate(new.uniform())) for rate in transmitted]


if __name__ == "__main__":
    print("| Noise (nats) | iwf0 | auto | robust | track |\n|---|---|---|---|---|")
    for noise in (0, 0.01, 0.1):
        cells = [str(noise)]
        for kind in ("iwf0", "mxl0-auto", "mxl0-robust", "mxl0-track"):
            medians = np.median([gaps_after_a_change(kind, noise, run) for run in range(RUNS)], axis=0)
            cells.append(", ".join("< 1e-9" if gap < 1e-9 else f"{gap:.2g}" for gap in medians))
        print("| " + " | ".join(cells) + " |")
