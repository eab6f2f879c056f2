import pickle

import numpy as np
import pytest

import mxl


def draw(*shape):
    return np.random.default_rng(2).normal(size=(*shape, 2)) @ [1, 1j]


def log_det(gains, covariances):
    received = sum(g @ q @ g.conj().swapaxes(-1, -2) for g, q in zip(gains, covariances, strict=True))
    return np.linalg.slogdet(np.eye(received.shape[-1]) + received)[1]


def test_subbands_and_efficiency_agree_with_numpy():
    gains = draw(3, 2, 4, 3, 2)
    network = pickle.loads(pickle.dumps(mxl.Network(gains, circuit_power=0.1, subbands=2)))
    best = network.optimum()
    assert best.covariances[0].shape == network.gradients(best.covariances)[0].shape == (2, 2, 2)
    rate = log_det(gains, [np.repeat(q, 2, axis=0) for q in best.covariances]).mean()
    power = sum(0.1 + np.trace(q, axis1=1, axis2=2).real.mean() for q in best.covariances)
    assert (best.rate, best.value) == pytest.approx((rate, rate / power))
    assert network.certificate(best.covariances) < 1e-7 < network.certificate(network.uniform())
    with pytest.raises(ValueError, match="for each of the 2 subbands"):
        network.value([np.eye(2)] * 3)
    for keys in ({"subbands": 3}, {"subbands": -1}, {"circuit_power": 0}, {"circuit_power": 1, "weights": [1]}):
        with pytest.raises(ValueError):
            mxl.Network(gains, **keys)


@pytest.mark.parametrize("kind", ["mxl0-auto", "mxl0-robust"])
def test_a_learner_with_blocks_goes_on_after_a_pickle(kind):
    network = mxl.Network(draw(2, 2, 2, 2), circuit_power=0.1, subbands=2)
    learner = mxl.Learner(kind, [2, 2], seed=0, subbands=2, saves_power=True)
    for frame in range(3000):
        learner.tell(network.value(learner.ask()))
        if frame == 100:
            twin = pickle.loads(pickle.dumps(learner))
        elif frame > 100:
            twin.tell(network.value(twin.ask()))
    assert np.array_equal(twin.iterate(), learner.iterate())
    assert network.value(learner.iterate()) > 0.99 * network.optimum().value


def test_cells_agree_with_numpy_and_with_a_manifest():
    network = {"cells": 2, "users": 3, "rx_antennas": 2, "tx_antennas": 2}
    gains = mxl.channel({"model": "rayleigh", "cross_db": -5}, network)
    cells = pickle.loads(pickle.dumps(mxl.Cells(gains, np.array([1, 0, 1]))))
    found = cells.equilibrium()
    assert found.is_found and cells.nash_gap(found.covariances) < 1e-9 < cells.nash_gap(cells.uniform())
    at_station = [gain[1] for gain in gains]
    expected = log_det(at_station, found.covariances) - log_det(at_station[1:2], found.covariances[1:2])
    assert cells.cell_rates(found.covariances)[1] == pytest.approx(expected)
    assert mxl.Cells(gains).serving == [0, 0, 1]
    with pytest.raises(ValueError, match="user 0 .* a trace of at most 1"):
        cells.nash_gap([2 * own for own in cells.uniform()])
    with pytest.warns(mxl.RunWarning, match="cell 1 of 2 has no user"):
        mxl.Cells(gains, [0, 0, 0])

    channel = {"model": "inline", "users": gains, "axes": ["cell", "rx", "tx"], "serving": [1, 0, 1]}
    results = mxl.run({"channel": channel, "frames": 100, "algorithms": [{"kind": "iwf"}]}, progress=False)
    assert results.runs[0]["rate"]["last"] == pytest.approx(found.rate, abs=1e-5)
    assert results.traces["nash_gap_last"][0] == pytest.approx(cells.nash_gap(cells.uniform()))
    for bad in ([0, 1], [0, 1, 2], [0, -1, 1], [0.5, 0, 1]):
        with pytest.raises(ValueError, match="serving"):
            mxl.Cells(gains, bad)


def test_a_custom_learner_asks_for_subbands_and_serving_by_its_parameters(manifest):
    def with_subbands(antennas, seed, subbands):
        return mxl.Learner("iwf0", antennas, seed, subbands=subbands)

    def with_cells(antennas, seed, serving):
        assert serving == [0, 0, 1]
        return mxl.Learner("iwf0", antennas, seed)

    class OnlyTold:
        def __init__(self, antennas, seed):
            self.ask = self.tell = print

    band = manifest | {"channel": {"model": "cost2100", "subcarriers": 2}, "subbands": 2, "frames": 2000}
    results = mxl.run(band | {"save": ["covariances"]}, {"mine": with_subbands}, progress=False)
    assert results.runs[0]["relative_gap"]["last"] < 1e-5 and results.covariances[0][1].shape == (2, 3, 3)
    assert mxl.run(manifest, {"mine": with_subbands}, progress=False).runs[0]["status"] == "completed"
    game = manifest | {"network": manifest["network"] | {"cells": 2}, "channel": {"model": "rayleigh", "cross_db": -9}}
    assert mxl.run(game, {"mine": with_cells}, progress=False).runs[0]["relative_gap"]["last"] < 1e-4
    for refused, message in [(band, "the parameter `subbands`"), (game, "the method `tell_each`")]:
        with pytest.raises(ValueError, match=message):
            mxl.run(refused, {"mine": OnlyTold}, progress=False)


def test_a_limit_for_each_antenna_reaches_networks_cells_and_learners_through_pickles(gains):
    def again(value):
        return pickle.loads(pickle.dumps(value))

    network = again(mxl.Network(gains, power_limit="per-antenna"))
    best = network.optimum()
    assert best.rate < mxl.Network(gains).optimum().rate - 1e-3
    learner = mxl.Learner("mxl0-auto", network.tx_antennas, 0, power_limit="per-antenna")
    for _ in range(1500):
        learner.ask()
        learner = again(learner)
        assert all(np.diag(q).real == pytest.approx(1 / len(q)) for q in learner.ask())
        learner.tell(network.sum_rate(learner.ask()))
    assert network.sum_rate(learner.iterate()) == pytest.approx(best.rate, abs=0.01)

    cells = again(mxl.Cells([np.stack([g, 0.3 * g[::-1]]) for g in gains], power_limit="per-antenna"))
    assert all(np.diag(q).real == pytest.approx(1 / len(q)) for q in cells.equilibrium().covariances)
    with pytest.raises(ValueError, match='expected "total" or "per-antenna"'):
        mxl.Network(gains, power_limit="each")


def test_a_circuit_power_changes_the_variables_of_a_learner_and_of_its_pickle():
    learner = mxl.Learner("mxl0+", [2], 0, step=0.01, radius=0.1, circuit_power=0.1)
    # It starts at the trace 2/3 of X.
    assert np.trace(pickle.loads(pickle.dumps(learner)).ask()[0]) == pytest.approx(0.1 * (2 / 3) / (1.1 - 2 / 3))
