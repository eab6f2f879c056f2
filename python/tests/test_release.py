"""The pickles of each release open, and go on with the numbers that they would have had there."""

import json
import pickle
from pathlib import Path

import pytest

FIXTURES = Path(__file__).parents[2] / "tests/fixtures"
EXPECTED = {
    release: json.loads((FIXTURES / f"release-{release}/pickles/expected.json").read_text())
    for release in ("e7cc22e", "8e9661c")
}


def thawed(release, name):
    return pickle.loads((FIXTURES / f"release-{release}/pickles/{name}.pickle").read_bytes())


def all_of(kind):
    return [(release, name) for release, expected in EXPECTED.items() for name in expected[kind]]


@pytest.mark.parametrize(("release", "name"), all_of("networks"))
def test_a_network_has_its_rates(release, name):
    network = thawed(release, name)
    found = {"uniform": network.sum_rate(network.uniform()), "optimum": network.optimum().rate}
    assert found == pytest.approx(EXPECTED[release]["networks"][name], abs=1e-7)


@pytest.mark.parametrize(("release", "name"), all_of("learners"))
def test_a_learner_goes_on_where_it_was(release, name):
    network, learner, expected = thawed(release, "network"), thawed(release, name), EXPECTED[release]["learners"][name]
    for rate in expected["rates"]:
        covariances = learner.ask()
        if expected["alone"]:
            covariances = [network.uniform()[0], *covariances, network.uniform()[2]]
        assert network.sum_rate(covariances) == pytest.approx(rate, abs=1e-8)
        if expected["individual"]:
            learner.tell_each(network.individual_rates(covariances))
        else:
            learner.tell(network.sum_rate(covariances))


@pytest.mark.parametrize("release", EXPECTED)
def test_plain_data_is_whole(release):
    results, report, optimum = (thawed(release, name) for name in ("results", "report", "optimum"))
    assert results.runs[0]["rate"]["last"] == EXPECTED[release]["results"] and "iwf" in repr(results)
    assert report and report.verdict == "refuted"
    assert thawed(release, "network").sum_rate(optimum.covariances) == pytest.approx(optimum.rate)


def test_cells_have_their_nash_gap():
    cells, equilibrium = thawed("8e9661c", "cells"), thawed("8e9661c", "equilibrium")
    assert cells.nash_gap(cells.uniform()) == pytest.approx(EXPECTED["8e9661c"]["nash_gap"])
    assert cells.sum_rate(equilibrium.covariances) == pytest.approx(equilibrium.rate)
