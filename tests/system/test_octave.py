"""The example for GNU Octave, through the pipe."""

import json

import pytest


@pytest.mark.parametrize(
    "network", ["{users: 2, tx_antennas: 2}", "{users: 1, tx_antennas: 3}", "{users: 2, tx_antennas: [1, 2]}"]
)
def test_spsa_learns_whatever_shapes_octave_writes(mxl, project, tmp_path, network):
    learner = f"spsa=octave-cli --no-history '{project}/examples/spsa.m'"
    changes = ["--set", f"network={network}", "--set", "network.rx_antennas=2"]
    mxl("run", project / "examples/spsa.yaml", "--out", "o", "--learner-command", learner, *changes)
    summary = json.loads((tmp_path / "o/summary.json").read_text())
    gaps = sorted(run["relative_gap"]["last"] for run in summary["runs"] if run["kind"] == "custom")
    assert len(gaps) == 8 and gaps[4] < 0.05
