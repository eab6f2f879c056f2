import pickle
from collections import deque

import numpy as np
import pytest

import mxl

CHANNEL = {"model": "rayleigh", "snr_db": 10}
SIZE = {"users": 3, "rx_antennas": 3, "tx_antennas": 2}


@pytest.mark.parametrize("kind", ["mxl0-auto", "mxl0-robust", "mxl0-track", "iwf0"])
def test_a_learner_learns_from_late_and_lost_rates_through_pickles(kind):
    network = mxl.Network(mxl.channel(CHANNEL, SIZE, seed=0))
    learner = mxl.Learner(kind, network.tx_antennas, seed=0, delay=4)
    in_flight = deque([None] * 4)
    for frame in range(2000):
        rate = network.sum_rate(learner.ask())
        in_flight.append(None if frame % 11 == 0 else rate)
        if frame % 100 == 3:
            learner = pickle.loads(pickle.dumps(learner))
        learner.tell(in_flight.popleft())
    best = network.optimum().rate
    assert best - rate < 0.01 * (best - network.sum_rate(network.uniform()))


def test_a_rate_that_is_not_due_is_refused():
    learner = mxl.Learner("mxl0-auto", [2], delay=1)
    learner.ask()
    with pytest.raises(ValueError, match=r"tell\(None\)"):
        learner.tell(1.0)
    learner.tell_each(None)


def test_bits_reach_records_and_traces():
    algorithms = [{"kind": "mxl0-auto", "link": {"bits": 2}}, {"kind": "swf"}]
    results = mxl.run({"frames": 50, "network": SIZE, "channel": CHANNEL, "algorithms": algorithms})
    assert [run["feedback_bits"] for run in results.runs] == [100, None]
    assert np.nanmax(results.traces["feedback_bits"]) == 100
