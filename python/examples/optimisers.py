"""CMA-ES and L-BFGS as custom learners, tuned, beside ours. Needs cma and scipy. --small is a quick look."""

import sys
from queue import SimpleQueue
from threading import Thread
from typing import Any

import cma
import numpy as np
from scipy.optimize import minimize

import mxl


def search(method: str, point: Any, seed: int, spread: float, size: int, points: Any, rates: Any) -> None:
    def loss(query: Any) -> float:
        points.put(np.array(query))
        rate = rates.get()
        return sys.exit() if rate is None else -float(rate)  # None ends this thread

    while method == "l-bfgs":  # It starts again wherever it gives up.
        point = minimize(loss, point, method="L-BFGS-B", options={"eps": spread, "maxcor": size, "ftol": 0}).x
    random = np.random.default_rng(seed)
    keys = {"popsize": size, "randn": lambda *shape: random.normal(size=shape), "seed": np.nan, "verbose": -9}
    strategy = cma.CMAEvolutionStrategy(point, spread, keys | {"verb_log": 0})
    while True:
        population = strategy.ask()
        strategy.tell(population, [loss(member) for member in population])


class Optimiser:
    """Ask and tell round an optimiser that calls its objective. M² reals make a Hermitian root A, and Q = A²/‖A‖²."""

    def __init__(self, antennas: list[int], seed: int, method: str, spread: float, size: int) -> None:
        self.antennas = antennas
        self.points: SimpleQueue[Any] = SimpleQueue()
        self.rates: SimpleQueue[float | None] = SimpleQueue()
        start = np.concatenate([np.eye(m).ravel() / m**0.5 for m in antennas])
        Thread(target=search, args=(method, start, seed, spread, size, self.points, self.rates), daemon=True).start()

    def ask(self) -> list[Any]:
        parts = np.split(self.points.get(timeout=60), np.cumsum(np.square(self.antennas))[:-1])
        tables = [part.reshape(m, m) / np.linalg.norm(part) for part, m in zip(parts, self.antennas, strict=True)]
        return [np.linalg.matrix_power((table + table.T) / 2 + 0.5j * (table - table.T), 2) for table in tables]

    def tell(self, rate: float) -> None:
        self.rates.put(rate)

    def __del__(self) -> None:
        self.rates.put(None)


def optimiser(method: str, spreads: list[float], sizes: list[int]) -> dict[str, Any]:
    tuning = TUNING | {"search": {"options.spread": spreads, "options.size": sizes}}
    return {"kind": "custom", "name": "optimiser", "label": method, "options": {"method": method}, "tuning": tuning}


SMALL = "--small" in sys.argv
TUNING = {"runs": 2 if SMALL else 24}
CASES = [(0.1, 160)] if SMALL else [(0, 160), (0, 960), (0.01, 960), (0.1, 960)]
MANIFEST: dict[str, Any] = {
    "seed": 1,
    "runs": 2 if SMALL else 32,
    "network": {"users": 4, "rx_antennas": 4, "tx_antennas": 3},
    "channel": {"model": "rayleigh"},
    "algorithms": [
        optimiser("cma", [0.01, 0.03, 0.06, 0.12, 0.25, 0.5], [3, 4, 6, 10, 16, 32]),
        optimiser("l-bfgs", [1e-12, 1e-8, 1e-4, 0.01, 0.04, 0.1, 0.3, 1, 3], [1, 3, 10, 40]),
        {"kind": "mxl0+", "tuning": TUNING},
        *({"kind": kind} for kind in ("iwf0", "mxl0-auto", "mxl0-robust")),
    ],
    "sweep": [{"algorithms.*.noise": noise, "frames": frames} for noise, frames in CASES],
    "figures": [],
    "table": {"targets": []},
}
print(mxl.run(MANIFEST, learners={"optimiser": Optimiser}, threads=1))
