"""What goes into a paper: the statistics against SciPy, the codebook against Sionna's, and LaTeX in a real pdflatex."""

import io
import json
import re
import subprocess

import numpy as np
import pandas as pd
import pytest
from scipy import stats

LABELS = [r"a_b & 5% \input{x}", "γ = 0.1, Δ ≤ π", '[*] #$~^^M <"|> -- é中']


def test_the_comparison_agrees_with_scipy(mxl, tmp_path):
    manifest = {"runs": 7, "frames": 150, "unit": "bits", "channel": {"model": "rayleigh"}}
    manifest |= {"network": {"users": 3, "rx_antennas": 3, "tx_antennas": 2}, "sweep": {"channel.snr_db": [-5, 5, 15]}}
    manifest["algorithms"] = [{"kind": kind} for kind in ["uniform", "codebook", "mxl0-robust", "mxl0-auto"]]
    manifest["table"] = {"against": "mxl0-auto"}
    (tmp_path / "m.yaml").write_text(json.dumps(manifest))
    mxl("run", "m.yaml", "--out", "o")
    runs = pd.json_normalize(json.loads((tmp_path / "o/summary.json").read_text())["runs"])
    rates = runs.pivot(index="run", columns=["algorithm", "point.channel.snr_db"], values="rate.transmitted") / np.log(
        2
    )
    found = pd.read_csv(tmp_path / "o/comparison.csv")
    assert list(found)[:7] == ["algorithm", "channel.snr_db", "difference", "low", "high", "p_value", "p_adjusted"]
    assert len(found) == 9
    for _, row in found.iterrows():
        own, other = (rates[label, row["channel.snr_db"]] for label in [row["algorithm"], "mxl0-auto"])
        test = stats.ttest_rel(own, other)
        expected = [(own - other).mean(), *test.confidence_interval(), test.pvalue]
        np.testing.assert_allclose(row[["difference", "low", "high", "p_value"]].astype(float), expected, rtol=1e-8)
        won = int((own > other).sum())
        interval = stats.quantile_test(own - other).confidence_interval()
        expected = [won, stats.binomtest(won, 7).pvalue, (own - other).median(), *interval]
        exact = ["runs_higher", "p_sign", "median_difference", "median_low", "median_high"]
        np.testing.assert_allclose(row[exact].astype(float), expected, rtol=1e-8)
    for plain, adjusted in [("p_value", "p_adjusted"), ("p_sign", "p_sign_adjusted")]:
        rising = found.sort_values(plain)
        holm = np.minimum(1, np.maximum.accumulate(rising[plain] * np.arange(9, 0, -1)))
        np.testing.assert_allclose(rising[adjusted], holm, rtol=1e-12)


def test_all_71_precoders_are_those_of_sionna(mxl, data):
    listed = pd.read_csv(io.StringIO(mxl("codebook"))).groupby(["ports", "rank", "tpmi"])
    with np.load(data.parent / "nr-codebook.npz") as expected:
        assert len(listed) == len(expected) == 71
        for (ports, rank, tpmi), entries in listed:
            precoder = np.zeros((ports, rank), complex)
            precoder[entries["port"], entries["layer"]] = entries["real"] + 1j * entries["imaginary"]
            np.testing.assert_allclose(precoder, expected[f"ports{ports}_rank{rank}_tpmi{tpmi}"], atol=1e-7)


def compile_paper(folder, tables, figures):
    """Gives the text of the PDF, once it is known that nothing sticks out of its column."""
    floats = [("table", name) for name in tables] + [("figure", name) for name in figures]
    body = "".join(rf"\begin{{{kind}}}\centering\input{{{name}}}\caption{{x}}\end{{{kind}}}" for kind, name in floats)
    packages = r"\usepackage{booktabs}\usepackage{pgfplots}"
    (folder / "paper.tex").write_text(
        rf"\documentclass{{IEEEtran}}{packages}\begin{{document}}x {body}\end{{document}}"
    )
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "paper.tex"]
    log = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace", timeout=120)
    assert log.returncode == 0 and not re.search("Overfull|Float too large", log.stdout), log.stdout[-3000:]
    assert "Missing character" not in (folder / "paper.log").read_text(errors="replace")
    return subprocess.run(["pdftotext", "-layout", "paper.pdf", "-"], cwd=folder, capture_output=True, text=True).stdout


def test_the_bundled_comparison_compiles_in_an_ieee_column(mxl, project, tmp_path):
    mxl("run", project / "experiments/rate-vs-snr.yaml", "--out", "o")
    text = compile_paper(tmp_path / "o", ["table"], ["rate"])
    assert "codebook" in text and "bit/s/Hz" in text
    assert f"{pd.read_csv(tmp_path / 'o/table.csv')['rate_transmitted'].iloc[-1] / np.log(2):.2f}" in text


def test_labels_stay_text_in_every_kind_of_figure(mxl, tmp_path):
    manifest = {"runs": 6, "frames": 300, "channel": {"model": "kronecker"}}
    manifest |= {"network": {"users": 2, "rx_antennas": 2, "tx_antennas": 2}, "sweep": {"channel.doppler": [0, "iid"]}}
    kinds = ["iwf", "uniform", "mxl0-auto"]
    manifest["algorithms"] = [{"kind": kind, "label": label} for kind, label in zip(kinds, LABELS, strict=True)]
    manifest["algorithms"].append({"kind": "swf", "label": "very_long_" * 9})
    manifest["table"] = {"against": LABELS[0]}
    manifest["figures"] = [
        {"name": "words", "x": "channel.doppler", "y": "gain", "of": "transmitted", "title": LABELS[0]},
        {"name": "floor", "of": "last", "log": "xy", "guides": [-0.5], "x_label": LABELS[2], "algorithms": LABELS[:1]},
        {"name": "cut", "y": "rate", "y_range": [1.8, 1.80001], "baselines": True},
        {"name": "empty", "x": "feedback", "log": "xy", "algorithms": LABELS[1:2]},
    ]
    (tmp_path / "m.yaml").write_text(json.dumps(manifest))
    mxl("run", "m.yaml", "--out", "o")
    (tmp_path / "o/x.tex").write_text("INJECTED")
    text = compile_paper(tmp_path / "o", ["table"], ["words", "floor", "cut", "empty"])
    assert "INJECTED" not in text and r"& 5% \input{x}" in text and "γ = 0.1" in text and "U+4E2D" in text


SMALL = {"network": {"users": 2, "rx_antennas": 2, "tx_antennas": 2}, "channel": {"model": "rayleigh"}, "frames": 10000}
KINDS = [{"kind": kind} for kind in ["iwf", "swf", "iwmmse", "iwf0", "mxl0-auto", "mxl0-robust"]]
FAINT = {"runs": 8, "frames": 100, "algorithms": KINDS[:2], "sweep": {"channel.snr_db": [-60, -40, -20, 0, 20, 40, 60]}}


@pytest.mark.parametrize(
    "keys",
    [
        {"algorithms": KINDS[4:5], "figures": [{"name": "f", "y": "rate", "x_range": [9000, 10000]}]},
        {"algorithms": KINDS, "runs": 3, "checkpoints_per_decade": 1000, "figures": [{"name": "f"}]},
        FAINT | {"figures": [{"name": "f", "x": "channel.snr_db"}], "table": {"against": "iwf", "across": "none"}},
        FAINT | {"figures": [{"name": "f", "x": "channel.snr_db"}], "table": {"across": "channel.snr_db"}},
    ],
    ids=["zoom on a logarithmic axis", "many points", "rows at -60 dB", "columns at -60 dB"],
)
def test_hard_figures_and_tables_compile_inside_their_column(mxl, tmp_path, keys):
    (tmp_path / "m.yaml").write_text(json.dumps(SMALL | keys))
    mxl("run", "m.yaml", "--out", "o")
    assert keys["algorithms"][-1]["kind"] in compile_paper(tmp_path / "o", ["table"], ["f"])
