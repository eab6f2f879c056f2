"""After a kill or a full quota at any write, a folder has all of the old study or all of the new, or says so."""

import itertools
import json
import os
import shutil
import subprocess

import pytest

OLD = """
frames: 20
network: {users: 2, rx_antennas: 2, tx_antennas: 2}
channel: {model: rayleigh}
algorithms: [{kind: iwf}, {kind: uniform}]
table: {against: iwf}
save: [channels]
"""
NEW = OLD.replace("users: 2", "users: 5").replace("table: {against: iwf}", "figures: [{name: new}]")


def content(folder):
    """The files that have the same bytes in each run of one study."""
    varying = ("provenance.json", "report.html", "mxl-index.json")
    files = (path for path in folder.rglob("*") if path.is_file() and "mxl-store" not in path.parts)
    return {str(path.relative_to(folder)): path.read_bytes() for path in files if path.name not in varying}


@pytest.mark.parametrize("way", ["kill", "quota", "nfs"])
def test_each_write_may_be_the_last(mxl, program, project, tmp_path, way):
    library = tmp_path / "break_off.so"
    subprocess.run(["cc", "-shared", "-fPIC", "-o", library, project / "tests/system/break_off.c", "-ldl"], check=True)
    for name, manifest in ("old", OLD), ("new", NEW):
        (tmp_path / "m.yaml").write_text(manifest)
        mxl("run", "m.yaml", "--out", name)
    old, new = content(tmp_path / "old"), content(tmp_path / "new")
    folder = tmp_path / "o"
    outcomes = set()
    for call in itertools.count(1):
        shutil.rmtree(folder, ignore_errors=True)
        shutil.copytree(tmp_path / "old", folder)
        variables = {**os.environ, "LD_PRELOAD": str(library), "BREAK_AT": str(call), "BREAK_BY": way}
        words = [program, "run", "m.yaml", "--out", "o", "--jobs", "1"]
        done = subprocess.run(words, cwd=tmp_path, env=variables, capture_output=True, text=True)
        left = {name: data for name, data in content(folder).items() if not name.startswith(".mxl-draft")}
        is_interrupted = "interrupted" in json.loads((folder / "mxl-index.json").read_text())
        if done.returncode == 0:
            assert left == new and not is_interrupted
            break
        assert way == "kill" or (done.returncode == 1 and "cannot write" in done.stderr), done.stderr
        assert left.items() <= old.items() or left.items() <= new.items(), "the two studies are mixed"
        assert is_interrupted or left in (old, new)
        outcomes.add("interrupted" if is_interrupted else "old" if left == old else "new")
        # Either command puts the folder right.
        if call % 2:
            mxl("report", "o")
            assert content(folder) == (new if is_interrupted else left)
            assert ("users: 5" in (folder / "report.html").read_text()) == (content(folder) == new)
        else:
            mxl("run", "m.yaml", "--out", "o")
            assert content(folder) == new
    assert {"old", "interrupted"} <= outcomes and call > 50
