import math
import pickle
import warnings

import numpy as np
import pytest

import mxl

BITS = 1 / math.log(2)


@pytest.fixture
def network():
    random = np.random.default_rng(1)
    return mxl.Network([3 * (random.normal(size=(4, 3)) + 1j * random.normal(size=(4, 3))) for _ in range(3)])


def gap_after(learner, network, frames, read):
    for _ in range(frames):
        learner.tell(read(network.sum_rate(learner.ask())))
    best = network.optimum().rate
    return (best - network.sum_rate(learner.iterate())) / (best - network.sum_rate(network.uniform()))


@pytest.mark.parametrize("unit, one_nat", [("nats", 1), ("bits", BITS), (np.float64(2e7), 2e7), (1000, 1000)])
@pytest.mark.parametrize("precision", [float, np.float32])
def test_iwf0_learns_in_its_unit_without_a_warning_and_keeps_the_unit_in_a_pickle(network, unit, one_nat, precision):
    learner = mxl.Learner("iwf0", network.tx_antennas, seed=0, unit=unit)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        for _ in range(3):
            learner = pickle.loads(pickle.dumps(learner))
            assert gap_after(learner, network, 700, lambda rate: precision(rate * one_nat)) < 1e-3


def test_iwf0_warns_once_of_bits_taken_for_nats(network):
    learner = mxl.Learner("iwf0", network.tx_antennas, seed=0)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        gap_after(learner, network, 1000, lambda rate: rate * BITS)
        gap_after(pickle.loads(pickle.dumps(learner)), network, 1000, lambda rate: rate * BITS)
    [warning] = caught
    assert warning.category is mxl.RunWarning
    assert 'unit="bits"' in str(warning.message)
    assert warning.filename == __file__


@pytest.mark.parametrize("unit", ["dB", 0, -1.0, math.nan, math.inf, True, [1]])
def test_a_bad_unit_is_refused_by_name(unit):
    with pytest.raises(ValueError, match="unit"):
        mxl.Learner("iwf0", [2], unit=unit)


def test_a_learner_that_has_overflowed_raises_from_then_on():
    learner = mxl.Learner("mxl0", [2, 2], seed=0, step=0.1, radius=0.1)
    learner.ask()
    with pytest.raises(ArithmeticError):
        learner.tell(1e300)
    for broken in [learner, pickle.loads(pickle.dumps(learner))]:
        for call in [broken.ask, broken.iterate]:
            with pytest.raises(ArithmeticError, match="overflowed"):
                call()
        with pytest.raises(ArithmeticError, match="overflowed"):
            broken.tell(1.0)
        assert "[2, 2]" in repr(broken)
