"""Times two large jobs in NumPy and in mxl, on the same core: the optimum, and getting ready to evaluate rates.

It needs the Python package. Run it as `OPENBLAS_NUM_THREADS=1 python3 benches/peers/large.py`.
"""

import os
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import blas, lapack, solve_triangular

import mxl

Matrix = NDArray[np.complex128]
TOLERANCE = 1e-9
# A shared machine changes its speed from minute to minute, so the two programs take turns.
ROUNDS = 2


def rayleigh(users: int, rx_antennas: int, tx_antennas: int, snr_db: float) -> list[Matrix]:
    parts = np.random.default_rng(0).normal(size=(2, users, rx_antennas, tx_antennas))
    return list((parts[0] + 1j * parts[1]) * np.sqrt(10 ** (snr_db / 10) / 2))


def gram(factor: Matrix, gain: Matrix) -> Matrix:
    """G† W⁻¹ G, from Cholesky's factor of W."""
    solved = solve_triangular(factor, gain, lower=True, check_finite=False)
    return np.asarray(solved.conj().T @ solved)


def water_fill(channel: Matrix) -> Matrix:
    """A root V of the best covariance V V†, with a column for each mode that gets power."""
    values, vectors = np.linalg.eigh(channel)
    floors = 1 / values[values > 0][::-1]
    levels = (1 + np.cumsum(floors)) / np.arange(1, len(floors) + 1)
    count = int(np.sum(levels > floors))
    return np.asarray(vectors[:, ::-1][:, :count] * np.sqrt(levels[count - 1] - floors[:count]))


def optimum(gains: list[Matrix]) -> float:
    """Iterative water-filling. Like mxl, it looks at the certificate after every third sweep."""
    noise = np.eye(len(gains[0]))
    signals = [gain @ gain.conj().T / gain.shape[1] for gain in gains]
    roots = list(gains)
    while True:
        for user in 3 * list(range(len(gains))):
            interference = noise + sum(signal for other, signal in enumerate(signals) if other != user)
            roots[user] = water_fill(gram(np.linalg.cholesky(interference), gains[user]))
            beams = gains[user] @ roots[user]
            signals[user] = beams @ beams.conj().T
        factor = np.linalg.cholesky(noise + sum(signals))
        rate = 2 * float(np.log(factor.diagonal().real).sum())
        certificate = 0.0
        for gain, root in zip(gains, roots, strict=True):
            gradient = gram(factor, gain)
            certificate += np.linalg.eigvalsh(gradient)[-1] - np.vdot(root, gradient @ root).real
        if certificate <= TOLERANCE * rate:
            return rate


def uniform_rate(gains: list[Matrix]) -> float:
    joined = np.hstack([gain / np.sqrt(gain.shape[1]) for gain in gains])
    received = blas.zherk(1.0, joined.T, 1.0, np.eye(len(joined), dtype=complex, order="F"), trans=2)
    factor, _ = lapack.zpotrf(received, overwrite_a=1, clean=0)
    return 2 * float(np.log(factor.diagonal().real).sum())


def uniform_rate_by_svd(gains: list[Matrix]) -> float:
    """With the singular vectors, which a strong network needs to keep its rates precise."""
    joined = np.hstack([gain / np.sqrt(gain.shape[1]) for gain in gains])
    return float(np.log1p(np.linalg.svd(joined, full_matrices=False).S ** 2).sum())


def mxl_optimum(gains: list[Matrix]) -> float:
    return mxl.Network(gains).optimum().rate


def mxl_uniform_rate(gains: list[Matrix]) -> float:
    network = mxl.Network(gains)
    return network.sum_rate(network.uniform())


def timed(job: Callable[[list[Matrix]], float], gains: list[Matrix]) -> tuple[float, float]:
    started = time.perf_counter()
    rate = job(gains)
    return time.perf_counter() - started, rate


JOBS: list[tuple[str, tuple[int, int, int, float], Any, Any]] = [
    ("The optimum of 2 users, N = M = 256", (2, 256, 256, 0), optimum, mxl_optimum),
    ("A `Network` and one rate: 8 users, N = 2048, M = 256", (8, 2048, 256, 0), uniform_rate, mxl_uniform_rate),
    ("The same at 60 dB, against NumPy's SVD", (8, 2048, 256, 60), uniform_rate_by_svd, mxl_uniform_rate),
]


def main() -> None:
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    print("| Job | NumPy (s) | mxl (s) | Difference of the rates, relative |\n|---|---|---|---|")
    for name, size, peer, own in JOBS:
        gains = rayleigh(*size)
        rounds = [(timed(peer, gains), timed(own, gains)) for _ in range(ROUNDS)]
        peer_seconds, expected = min(theirs for theirs, _ in rounds)
        seconds, rate = min(ours for _, ours in rounds)
        print(f"| {name} | {peer_seconds:.2g} | {seconds:.2g} | {abs(rate / expected - 1):.0e} |", flush=True)


if __name__ == "__main__":
    main()
