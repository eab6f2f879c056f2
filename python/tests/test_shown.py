import warnings
from pathlib import Path

import nbformat
import numpy as np
import pytest
from nbclient import NotebookClient

import mxl


def test_a_failure_is_announced_first_and_a_cut_counts_the_rest(manifest):
    steps = [step * 1e-20 for step in range(1, 16)] + [1e300]
    manifest |= {"figures": [], "channel": {"model": "rayleigh", "snr_db": 20}}
    manifest["algorithms"] = [{"kind": "mxl0+", "radius": 0.4, "step": 1, "sweep": {"step": steps}}]
    with pytest.warns(mxl.RunWarning) as caught:
        results = mxl.run(manifest)
    assert [each.message.kind for each in caught] == ["failed-run"] + 12 * ["below-uniform"]
    assert "and 4 more" in str(caught[-1].message) and caught[0].filename == __file__
    assert len(results.warnings) == 16 and results.warnings[0] == str(caught[0].message)


def test_a_warning_is_known_by_its_type_and_not_by_its_words(manifest):
    np.save("h.npy", np.array([[1, 2.5], [3, 0.4]]))
    with pytest.warns(mxl.RunWarning, match="real") as caught:
        mxl.channel({"model": "file", "path": "h.npy"})
        mxl.run({"channel": {"model": "file", "path": "h.npy"}, "algorithms": [{"kind": "iwf"}]})
    assert [each.message.kind for each in caught] == ["channel", "channel"]
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        mxl.run(manifest | {"name": "warning- a", "algorithms": [{"kind": "iwf", "label": "warning: b"}]})


def test_pytest_shows_the_finding_that_failed(script):
    Path("test_claim.py").write_text("""
import mxl
def test_it():
    report = mxl.verify("iwf0", set={"checks.rayleigh.frames": 20})
    assert report.verdict == "holds", report
""")
    output, _ = script("import pytest; pytest.main(['-q', 'test_claim.py'])").communicate(timeout=120)
    message = "\n".join(line for line in output.splitlines() if line.startswith("E"))
    assert "..." in message and "`rayleigh: share of runs with a relative gap ≤ 0.01 at T = 20, transmitted`" in message
    assert "where ≥ 0.800 is allowed" in message


def test_progress_is_one_line_in_a_saved_notebook():
    source = """
import time, mxl
class Slow:
    def __init__(self, antennas, seed): pass
    def ask(self): return [[[1, 0], [0, 0]]]
    def tell(self, rate): time.sleep(0.03)
channel = {"model": "inline", "users": [[[1, 0]]]}
manifest = {"frames": 100, "channel": channel, "algorithms": [{"kind": "custom", "name": "slow"}]}
results = mxl.run(manifest, {"slow": Slow})
"""
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source)])
    [output] = NotebookClient(notebook, timeout=120).execute().cells[0].outputs
    assert output.data["text/plain"].startswith("mxl: 100% of the frames")
