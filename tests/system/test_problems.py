"""Each optimum and Nash gap against CVXPY, which is told nothing of how mxl finds it."""

import json

import cvxpy as cp
import numpy as np
import pytest
import scipy.io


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


def blocks(users, subbands, tx):
    covariances = [[cp.Variable((tx, tx), hermitian=True) for _ in range(subbands)] for _ in range(users)]
    powers = [sum(cp.real(cp.trace(q)) for q in own) / subbands for own in covariances]
    return covariances, powers, [q >> 0 for own in covariances for q in own] + [power <= 1 for power in powers]


def banded_rate(gains, covariances, users):
    parts = np.split(gains, len(covariances[0]), axis=1)
    return sum(log_det(part, [own[b] for own in covariances], users) for b, part in enumerate(parts)) / len(parts)


@pytest.mark.parametrize(
    ("subbands", "shape", "snr_db", "weights"),
    [(3, (3, 3, 2, 2), 0, [1, 1, 1]), (2, (2, 4, 3, 2), 15, [1, 1]), (2, (2, 2, 2, 2), 5, [3, 1])],
)
def test_the_optimum_of_subbands_is_that_of_cvxpy(mxl, tmp_path, subbands, shape, snr_db, weights):
    gains = rayleigh(2, shape, snr_db)
    np.save(tmp_path / "h.npy", gains)
    flags = ["solve", "h.npy", "--json", "--axes", "user,subcarrier,rx,tx", "--subbands", subbands]
    flags += ["--weights", ",".join(map(str, weights))] if weights[0] > 1 else []
    found = json.loads(mxl(*flags, "--save", "q.npz"))
    covariances, _, limits = blocks(shape[0], subbands, shape[3])
    value = banded_rate(gains, covariances, range(shape[0])) + (weights[0] - 1) * banded_rate(gains, covariances, [0])
    assert found["optimum"] == pytest.approx(cp.Problem(cp.Maximize(value), limits).solve(solver=cp.CLARABEL), rel=1e-6)

    saved = np.load(tmp_path / "q.npz")
    spread = [np.repeat(saved[f"Q_{user}"], shape[1] // subbands, axis=0) for user in range(shape[0])]
    assert found["user_rates"] == pytest.approx(decoded_rates(gains, spread, weights), abs=1e-9)
    mxl(*flags, "--save", "q.mat")
    assert np.array_equal(scipy.io.loadmat(tmp_path / "q.mat")["Q"][0, 1], saved["Q_1"])


@pytest.mark.parametrize(
    ("circuit", "subbands", "shape", "snr_db"),
    [
        ([0.1], 1, (4, 1, 4, 3), 10),
        ([0.01], 1, (4, 1, 4, 3), 30),
        ([0, 0.5], 1, (3, 2, 2, 2), 0),
        ([20], 1, (2, 1, 3, 2), 0),
        ([0.2], 2, (2, 2, 2, 2), 10),
    ],
)
def test_the_best_efficiency_is_that_of_cvxpy(mxl, tmp_path, circuit, subbands, shape, snr_db):
    gains = rayleigh(3, shape, snr_db)
    np.save(tmp_path / "h.npy", gains)
    flags = ["--axes", "user,subcarrier,rx,tx", "--subbands", subbands, "--circuit-power", ",".join(map(str, circuit))]
    found = json.loads(mxl("solve", "h.npy", "--json", *flags))
    assert found["certificate"] <= 1e-9 * max(found["optimum"], 1)
    # By Dinkelbach's theorem, the largest R − eP is zero exactly if e is the best efficiency.
    covariances, powers, limits = blocks(shape[0], subbands, shape[3])
    consumed = np.resize(circuit, shape[0]).sum() + sum(powers)
    surplus = banded_rate(gains, covariances, range(shape[0])) - found["optimum"] * consumed
    best = cp.Problem(cp.Maximize(surplus), limits).solve(solver=cp.CLARABEL)
    assert best == pytest.approx(0, abs=1e-6 * found["rate"])


def nash_gap(gains, covariances, serving):
    """`gains` is [cell, user, subcarrier, rx, tx]."""
    gap = 0
    for cell, heard in enumerate(gains):
        own = [user for user in range(len(serving)) if serving[user] == cell]
        free, _, limits = blocks(len(serving), 1, gains.shape[-1])
        mixed = [free[user][0] if user in own else covariances[user] for user in range(len(serving))]
        best = cp.Problem(cp.Maximize(log_det(heard, mixed, range(len(serving)))), limits).solve(solver=cp.CLARABEL)
        gap += best - decoded_rates(heard, covariances, np.ones(len(serving))).sum()
    return gap


@pytest.mark.parametrize(("shape", "serving"), [((3, 3, 1, 2, 2), [0, 1, 2]), ((2, 4, 2, 3, 2), [1, 0, 0, 0])])
def test_the_nash_gap_is_that_of_cvxpy(mxl, tmp_path, shape, serving):
    gains = rayleigh(4, shape, 5)
    np.save(tmp_path / "h.npy", gains)
    axes = ["cell", "user", "subcarrier", "rx", "tx"]
    channel = {"model": "file", "path": "h.npy", "axes": axes, "serving": serving}
    manifest = {"channel": channel, "frames": 60, "algorithms": [{"kind": "mxl0-auto"}], "save": ["covariances"]}
    (tmp_path / "m.yaml").write_text(json.dumps(manifest))
    mxl("run", "m.yaml", "--out", "o")
    record = json.loads((tmp_path / "o/summary.json").read_text())["runs"][0]
    last = list(np.load(tmp_path / "o/matrices/0.npz").values())
    assert record["nash_gap"]["last"] == pytest.approx(nash_gap(gains, last, serving), abs=1e-6)
    assert record["uniform_nash_gap"] == pytest.approx(nash_gap(gains, [np.eye(2) / 2] * shape[1], serving), abs=1e-6)

    flags = ["--axes", ",".join(axes), "--serving", ",".join(map(str, serving)), "--save", "q.npz"]
    assert json.loads(mxl("solve", "h.npy", "--json", *flags))["equilibrium"] is not None
    assert nash_gap(gains, list(np.load(tmp_path / "q.npz").values()), serving) == pytest.approx(0, abs=1e-6)


def test_the_21_cells_of_sionna(mxl, data, tmp_path):
    file = data.parent / "cells/umi-21-cells.npy"
    if not file.exists():
        pytest.skip("the file of 21 cells is not there")
    assert "--axes run,cell,rx,user,tx,0,0" in mxl("inspect", file)
    flags = ["--axes", "0,cell,rx,user,tx,0,0", "--tx-power-dbm", 23, "--noise-dbm", -96, "--serving", "in-order"]
    found = json.loads(mxl("solve", file, "--json", *flags))
    assert (found["uniform"], found["uniform_nash_gap"]) == pytest.approx((83.3267549, 7.9569785), abs=2e-7)
    assert found["equilibrium"] == pytest.approx(103.18, abs=0.01)

    unknowns = sum(antennas**2 - 1 for antennas in found["tx_antennas"])
    channel = {"model": "file", "path": str(file), "axes": [0, "cell", "rx", "user", "tx", 0, 0]}
    channel |= {"tx_power_dbm": 23, "noise_dbm": -96, "serving": "in-order"}
    manifest = {"channel": channel, "frames": 10 * unknowns, "algorithms": [{"kind": "iwf0"}]}
    (tmp_path / "m.yaml").write_text(json.dumps(manifest))
    mxl("run", "m.yaml", "--out", "o")
    assert json.loads((tmp_path / "o/summary.json").read_text())["runs"][0]["relative_gap"]["last"] < 1e-4


@pytest.mark.parametrize(
    ("shape", "subbands", "snr_db", "flags"),
    [
        ((4, 1, 4, 3), 1, 10, []),
        ((2, 1, 2, 4), 1, -10, []),
        ((3, 3, 2, 2), 1, 20, []),
        ((2, 2, 2, 3), 2, 0, []),
        ((3, 1, 3, 2), 1, 5, ["--weights", "3,1,1"]),
        ((3, 1, 3, 2), 1, 0, ["--circuit-power", 0.7]),
    ],
)
def test_the_optimum_under_a_limit_for_each_antenna_is_that_of_cvxpy(mxl, tmp_path, shape, subbands, snr_db, flags):
    users, _, _, tx = shape
    gains = rayleigh(7, shape, snr_db) * np.linspace(0.4, 1.5, tx)
    np.save(tmp_path / "h.npy", gains)
    command = ["solve", "h.npy", "--json", "--axes", "user,subcarrier,rx,tx", "--subbands", subbands, *flags]
    found = json.loads(mxl(*command, "--power-limit", "per-antenna"))
    covariances, powers, limits = blocks(users, subbands, tx)
    limits += [sum(cp.real(cp.diag(q)) for q in own) / subbands <= 1 / tx for own in covariances]
    value = banded_rate(gains, covariances, range(users))
    expected = found["optimum"]
    if "--weights" in flags:
        value += 2 * banded_rate(gains, covariances, [0])
    elif "--circuit-power" in flags:
        # At the best efficiency e, the most that R − eP can be is 0.
        value -= found["optimum"] * (0.7 * users + sum(powers))
        expected = 0
    best = cp.Problem(cp.Maximize(value), limits).solve(solver=cp.CLARABEL)
    assert best == pytest.approx(expected, rel=1e-6, abs=1e-6)
    assert found["certificate"] <= 1e-9 * max(found["optimum"], 1)
    assert found["optimum"] < json.loads(mxl(*command))["optimum"] - 1e-4
