"""What mxl writes opens in the tools that its users have."""

import json

import jsonschema
import numpy as np
import pandas as pd
import pytest
import scipy.io
import yaml


def test_saved_covariances_reach_the_printed_optimum(mxl, project, tmp_path):
    file = project / "tests/fixtures/channels/c-order.npy"
    gains = np.load(file)
    for name in "q.npz", "q.mat", "q.csv":
        optimum = json.loads(mxl("solve", file, "--axes", "user,rx,tx", "--json", "--save", name))["optimum"]
    table = pd.read_csv(tmp_path / "q.csv")
    for covariances in (
        list(np.load(tmp_path / "q.npz").values()),
        scipy.io.loadmat(tmp_path / "q.mat")["Q"][0],
        (table["real"] + 1j * table["imaginary"]).to_numpy().reshape(3, 2, 2),
    ):
        received = np.eye(4) + sum(g @ q @ g.conj().T for g, q in zip(gains, covariances, strict=True))
        assert np.linalg.slogdet(received)[1] == pytest.approx(optimum, abs=1e-12)


def test_traces_open_in_pandas_as_numbers(mxl, project, tmp_path):
    mxl("run", project / "experiments/quickstart.yaml", "--set", "runs=2", "--out", "o")
    traces = pd.read_csv(tmp_path / "o/traces.csv")
    assert list(traces.select_dtypes(exclude="number")) == ["algorithm", "unit"]
    ends = traces.groupby(["algorithm", "run"], sort=False).last()
    runs = json.loads((tmp_path / "o/summary.json").read_text())["runs"]
    assert list(ends["rate_average"]) == pytest.approx([run["rate"]["average"] for run in runs], rel=1e-14)


@pytest.mark.parametrize(
    "folder, kind, entries", [("experiments", "manifest", "algorithms"), ("verify", "claim", "checks")]
)
def test_schemas_accept_the_bundled_files_and_catch_a_typo(mxl, tmp_path, folder, kind, entries):
    mxl("init")
    schema = json.loads((tmp_path / f"schema/{kind}.json").read_text())
    jsonschema.Draft7Validator.check_schema(schema)
    validator, files = jsonschema.Draft7Validator(schema), list((tmp_path / folder).rglob("*.yaml"))
    assert files
    for file in files:
        document = yaml.safe_load(file.read_text())
        validator.validate(document)
        document[entries][0]["stpe"] = 1
        assert not validator.is_valid(document), file


def test_the_resolved_manifest_reads_the_same_in_pyyaml(mxl, tmp_path):
    labels = ["no", "1e3", "1:30", "2024-01-01", "1_000", "~", "a: b #c", "é\u2028ß"]
    manifest = {
        "frames": 5,
        "description": "two\nlines",
        "network": {"users": 2, "rx_antennas": 2, "tx_antennas": 2},
        "channel": {"model": "rayleigh"},
        "algorithms": [{"kind": "mxl", "label": label, "step": 1e-7} for label in labels],
    }
    (tmp_path / "m.yaml").write_text(json.dumps(manifest))
    mxl("run", "m.yaml", "--out", "o")
    resolved = yaml.safe_load((tmp_path / "o/manifest.resolved.yaml").read_text())
    assert resolved == json.loads((tmp_path / "o/mxl-index.json").read_text())["manifest"]
    assert [entry["label"] for entry in resolved["algorithms"]] == labels
    (tmp_path / "o/manifest.resolved.yaml").write_text(yaml.safe_dump(resolved))
    mxl("report", "o")
