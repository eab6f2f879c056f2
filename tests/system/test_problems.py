"""Each optimum against CVXPY, which is told nothing of how mxl finds it."""

import json

import cvxpy as cp
import numpy as np
import pytest


def rayleigh(seed, shape, snr_db):
    generator = np.random.default_rng(seed)
    return (generator.normal(size=shape) + 1j * generator.normal(size=shape)) * 10 ** (snr_db / 20) / np.sqrt(2)


def log_det(gains, covariances, users):
    """The mean over the subcarriers. `gains` is [user, subcarrier, rx, tx]."""
    _, subcarriers, rx, _ = gains.shape
    received = [
        np.eye(rx) + sum(gains[k, f] @ covariances[k] @ gains[k, f].conj().T for k in users) for f in range(subcarriers)
    ]
    return sum(cp.log_det((matrix + matrix.H) / 2) for matrix in received) / subcarriers


def best_weighted_rate(gains, weights):
    users, _, _, tx = gains.shape
    covariances = [cp.Variable((tx, tx), hermitian=True) for _ in range(users)]
    order = np.argsort(weights)[::-1]
    steps = -np.diff(np.append(np.array(weights, float)[order], 0))
    value = sum(step * log_det(gains, covariances, order[: i + 1]) for i, step in enumerate(steps) if step > 0)
    limits = [rule for q in covariances for rule in (q >> 0, cp.real(cp.trace(q)) <= 1)]
    return cp.Problem(cp.Maximize(value), limits).solve(solver=cp.CLARABEL)


def decoded_rates(gains, covariances, weights):
    strength = (abs(gains) ** 2).sum(axis=(1, 2, 3))
    received = np.tile(np.eye(gains.shape[2], dtype=complex), (gains.shape[1], 1, 1))
    rates = np.zeros(len(gains))
    for user in np.lexsort((-strength, weights))[::-1]:
        before = np.linalg.slogdet(received)[1].mean()
        received += gains[user] @ covariances[user] @ gains[user].conj().swapaxes(1, 2)
        rates[user] = np.linalg.slogdet(received)[1].mean() - before
    return rates


@pytest.mark.parametrize(
    ("weights", "shape", "snr_db"),
    [
        ([1, 2, 4, 8], (4, 1, 4, 3), 10),
        ([3, 1, 3, 1], (4, 1, 3, 2), 0),
        ([0, 2, 0, 1], (4, 1, 4, 2), 10),
        ([0, 1, 1], (3, 1, 2, 3), 20),
        ([1, 1, 1], (3, 1, 3, 2), -10),
        ([0.5, 0.01, 2], (3, 3, 2, 2), 5),
    ],
)
def test_the_weighted_optimum_is_that_of_cvxpy(mxl, tmp_path, weights, shape, snr_db):
    gains = rayleigh(1, shape, snr_db)
    np.save(tmp_path / "h.npy", gains)
    flags = ["--axes", "user,subcarrier,rx,tx", "--weights", ",".join(map(str, weights)), "--save", "q.npz"]
    found = json.loads(mxl("solve", "h.npy", "--json", *flags))
    assert found["optimum"] == pytest.approx(best_weighted_rate(gains, weights), rel=1e-6)
    assert found["certificate"] <= 1e-9 * max(found["optimum"], *weights)

    saved = np.load(tmp_path / "q.npz")
    rates = decoded_rates(gains, [saved[f"Q_{user}"] for user in range(len(weights))], weights)
    assert found["user_rates"] == pytest.approx(rates, abs=1e-9)
    assert found["optimum"] == pytest.approx(rates @ weights, rel=1e-10)
