"""The pickles of the release e7cc22e open, and go on with the numbers that they would have had there."""

import json
import pickle
from pathlib import Path

import pytest

FROZEN = Path(__file__).parents[2] / "tests/fixtures/release-e7cc22e/pickles"
EXPECTED = json.loads((FROZEN / "expected.json").read_text())


def thawed(name):
    return pickle.loads((FROZEN / f"{name}.pickle").read_bytes())


@pytest.mark.parametrize("name", EXPECTED["networks"])
def test_a_network_has_its_rates(name):
    network = thawed(name)
    found = {"uniform": network.sum_rate(network.uniform()), "optimum": network.optimum().rate}
    assert found == pytest.approx(EXPECTED["networks"][name], abs=1e-7)


@pytest.mark.parametrize("name", EXPECTED["learners"])
def test_a_learner_goes_on_where_it_was(name):
    network, learner, expected = thawed("network"), thawed(name), EXPECTED["learners"][name]
    for rate in expected["rates"]:
        covariances = learner.ask()
        if expected["alone"]:
            covariances = [network.uniform()[0], *covariances, network.uniform()[2]]
        assert network.sum_rate(covariances) == pytest.approx(rate, abs=1e-8)
        if expected["individual"]:
            learner.tell_each(network.individual_rates(covariances))
        else:
            learner.tell(network.sum_rate(covariances))


def test_plain_data_is_whole():
    results, report, optimum = thawed("results"), thawed("report"), thawed("optimum")
    assert results.runs[0]["rate"]["last"] == EXPECTED["results"] and "iwf" in repr(results)
    assert report and report.verdict == "refuted"
    assert thawed("network").sum_rate(optimum.covariances) == pytest.approx(optimum.rate)
