import json
import pickle
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import mxl

pytestmark = pytest.mark.filterwarnings("ignore::mxl.RunWarning")
BUILT_IN = [
    {"kind": "iwf"},
    {"kind": "mxl0+", "step": 0.01, "radius": 0.05, "sweep": {"feedback": ["sum", "individual"]}},
]


def test_the_numbers_and_figures_are_the_commands(manifest, command):
    manifest |= {"algorithms": BUILT_IN, "sweep": {"channel.snr_db": [0, 7.5]}, "save": ["covariances"]}
    Path("m.yaml").write_text(json.dumps(manifest))
    assert command("run", "m.yaml", "--out", "out").returncode == 0
    for results in [mxl.run(manifest), mxl.run(Path("m.yaml"), threads=1), mxl.open_results("out")]:
        results = pickle.loads(pickle.dumps(results))
        assert results.runs == json.loads(Path("out/summary.json").read_text())["runs"]
        for found, name in [(results.traces, "traces"), (results.table, "table")]:
            written = pd.read_csv(f"out/{name}.csv")
            frame = pd.DataFrame(found)
            assert list(frame) == list(written)
            for column in written.select_dtypes("number").drop(columns="point", errors="ignore"):
                np.testing.assert_allclose(frame[column].astype(float), written[column], rtol=1e-12)
            assert list(frame["algorithm"]) == list(written["algorithm"])
        assert results.figures == {"convergence": Path("out/convergence.svg").read_text()}
        assert "<table>" in results._repr_html_() and "<svg" in results._repr_html_()
    assert sorted(path.name for path in Path().iterdir()) == ["m.yaml", "out"]
    assert np.array_equal(mxl.run(manifest).covariances[4][1], np.load("out/matrices/4.npz")["Q_1"])


def test_a_label_stays_text(manifest):
    results = mxl.run(manifest | {"algorithms": [{"kind": "iwf", "label": "=<script>"}]})
    assert "<script>" not in results._repr_html_()
    assert results.traces["algorithm"][0] == results.table[0]["algorithm"] == "=<script>"


@pytest.mark.parametrize("change", [{"runs": 0}, {"rnus": 1}, {"channel": {"model": "file", "path": "no.npy"}}, {}])
def test_bad_input_has_the_commands_message(manifest, command, change):
    Path("m.yaml").write_text(json.dumps(manifest | change))
    done = command("run", "m.yaml")
    assert done.returncode == 2
    with pytest.raises(ValueError) as caught:
        mxl.run("m.yaml")
    assert done.stderr.endswith(f"error: {caught.value}\n")


def test_what_no_file_could_hold_is_refused(manifest):
    loop = {}
    loop["channel"] = loop
    huge = {"model": "inline", "users": [np.broadcast_to(1, (4000, 4000))]}
    for bad in [3, None, loop, {1: 2}, {"seed": 2**70}, {"seed": np.nan}, {"seed": object()}, {"channel": huge}, "nil"]:
        with pytest.raises(ValueError):
            mxl.run(bad)
    for keys in [{"threads": -1}, {"set": ["runs=1"]}, {"out": 3}, {"learners": [dict]}, {"learners": {"mine": 3}}]:
        with pytest.raises(ValueError, match=next(iter(keys))):
            mxl.run(manifest, **keys)


@pytest.mark.parametrize("motion", [{}, {"speed_kmh": 3}, {"subcarriers": 3}, {"speed_kmh": 3, "subcarriers": 2}])
def test_a_drawn_channel_runs_inline_as_its_model_does(manifest, motion):
    manifest |= {"runs": 1, "algorithms": [{"kind": "mxl", "step": 0.1}], "channel": {"model": "cost2100"} | motion}
    frames = manifest["frames"] if "speed_kmh" in motion else None
    gains = mxl.channel(manifest["channel"], manifest["network"], seed=3, frames=frames)
    assert gains[1].shape == ((frames or 1, motion.get("subcarriers", 1), 2, 3) if motion else (2, 3))
    [drawn] = mxl.run(manifest).runs
    [inline] = mxl.run(manifest | {"channel": {"model": "inline", "users": gains}}, out="out").runs
    assert inline["rate"] == pytest.approx(drawn["rate"], abs=1e-7)
    assert mxl.Network(gains).optimum().rate == pytest.approx(drawn["optimum"], abs=1e-7)
    assert mxl.run("out/manifest.resolved.yaml").runs == [inline]


def test_three_axes_must_be_named_and_a_file_reads_as_it_was_saved(tmp_path):
    saved = np.random.default_rng(0).normal(size=(2, 5, 3, 2, 2)) @ [1, 1j]
    with pytest.raises(ValueError, match=re.escape("[frame, rx, tx]")):
        mxl.channel({"model": "inline", "users": saved})
    np.save("h.npy", saved)
    from_file = mxl.channel({"model": "file", "path": tmp_path / "h.npy", "axes": ("user", "frame", "rx", "tx")})
    inline = mxl.channel({"model": "inline", "users": saved.transpose(0, 3, 2, 1), "axes": ["tx", "rx", "frame"]})
    assert np.array_equal(from_file, saved[:, :, None]) and np.array_equal(inline, from_file)


def test_overrides_and_progress():
    seen = []
    results = mxl.run("quickstart", set={"runs": np.int64(2)}, quick=True, progress=lambda *state: seen.append(state))
    assert {run["run"] for run in results.runs} == {0, 1}
    assert seen == sorted(seen) and seen[-1][0] == seen[-1][1] > 0


def test_a_claim_has_the_commands_findings(command):
    report = mxl.verify("iwf0", seed=5)
    [written] = json.loads(command("verify", "iwf0", "--seed", "5", "--json").stdout)["claims"]
    assert report and report.verdict == "holds"
    assert (report.findings, report.controls) == (written["findings"], written["controls"])
    assert not mxl.verify("iwf0", set={"checks.rayleigh.frames": 20})


def test_the_comparison_is_the_commands(manifest):
    manifest |= {"algorithms": BUILT_IN, "unit": "bits", "table": {"against": "iwf"}}
    for results in [mxl.run(manifest, out="out"), mxl.open_results("out")]:
        found, written = pd.DataFrame(results.comparison), pd.read_csv("out/comparison.csv")
        assert list(found) == list(written) and list(found["feedback"]) == ["sum", "individual"]
        np.testing.assert_allclose(found[["difference", "p_adjusted"]], written[["difference", "p_adjusted"]])
        assert "against iwf" in repr(results) and "against iwf" in results._repr_html_()
