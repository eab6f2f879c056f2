"""An output folder holds one study, and says nothing about the machine."""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import mxl

# No fingerprint can cover `eval`, so these runs are not stored.
LEARNERS = {"mine": lambda antennas, seed: mxl.Learner(eval("'mxl0-robust'"), antennas, seed)}


def test_no_output_has_the_home_folder_or_the_arguments_of_the_program(tmp_path):
    home = tmp_path / "hunter2"
    home.mkdir()
    np.save(home / "h.npy", np.array([[1, 2j], [0.5, 1]]))
    manifest = {"channel": {"model": "file", "path": "h.npy"}, "algorithms": [{"kind": "iwf"}]}
    program = f"import mxl; mxl.run({manifest!r}, out='../out'); mxl.run('../out/manifest.resolved.yaml')"
    variables = {**os.environ, "HOME": str(home)}
    subprocess.run([sys.executable, "-c", program, "--token=hunter2"], check=True, cwd=home, env=variables)
    files = [path for path in Path("out").rglob("*") if path.is_file()]
    assert Path("out/report.html") in files
    assert not [path for path in files if b"hunter2" in path.read_bytes()]


def test_runs_that_are_not_stored_are_not_replaced_by_a_program_that_lacks_their_learner(manifest):
    mxl.run(manifest, LEARNERS, "out")
    mxl.run(manifest, LEARNERS, "out", set={"seed": 1})
    built_in = {**manifest, "algorithms": [{"kind": "iwf"}]}
    with pytest.raises(ValueError, match="custom learner `mine`"):
        mxl.run(built_in, out="out")
    assert mxl.open_results("out").runs[0]["kind"] == "custom"
    mxl.run(built_in, out="out", overwrite=True)
    assert mxl.open_results("out").runs[0]["kind"] == "iwf"


def test_a_folder_whose_writing_was_interrupted_says_so(manifest, command):
    results = mxl.run(manifest, LEARNERS, "out")
    index = json.loads(Path("out/mxl-index.json").read_text())
    index["interrupted"] = {"drafts": "drafts", "outdated": {}}
    Path("out/mxl-index.json").write_text(json.dumps(index))
    Path("out/mxl-store/drafts").mkdir()
    Path("out/traces.csv").rename("out/mxl-store/drafts/traces.csv")
    with pytest.raises(ValueError, match="interrupted"):
        mxl.open_results("out")
    assert command("report", "out").returncode == 0
    assert mxl.open_results("out").runs == results.runs
