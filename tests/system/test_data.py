"""Other people's channel files, against an independent solver and against SciPy's reading of them."""

import json
import re
import statistics

import h5py
import numpy as np
import scipy.io
import yaml

REFERENCE_ROW = re.compile(r"^\| `(.+?)` \| (.+?) \| ([\d.]+) \| ([\d.]+) \|$", re.MULTILINE)


def test_every_reference_answer_through_solve_and_run(mxl, data, tmp_path):
    rows = REFERENCE_ROW.findall((data / "README.md").read_text())
    assert len(rows) >= 12
    for file, text, uniform, optimum in rows:
        options = yaml.safe_load("{" + text.replace("`", "") + "}")
        flags = [
            f"--{key.replace('_', '-')}={','.join(map(str, value)) if isinstance(value, list) else value}"
            for key, value in options.items()
        ]
        channel = {"model": "file", "path": str(data / file)} | options
        solved = json.loads(mxl("solve", *sorted(data.glob(file)), *flags, "--json"))
        manifest = {"channel": channel, "frames": solved["frames"] or 10, "algorithms": [{"kind": "mxl0-auto"}]}
        (tmp_path / "m.yaml").write_text(json.dumps(manifest))
        mxl("run", "m.yaml")
        for found in solved, json.loads((tmp_path / "results/m/summary.json").read_text())["runs"][0]:
            assert abs(found["uniform"] - float(uniform)) < 1e-6, (file, text)
            assert abs(found["optimum"] - float(optimum)) < 1e-6, (file, text)


def test_all_algorithms_run_on_the_ottawa_users_and_mxl0_plus_closes_the_gap(mxl, data, project, tmp_path):
    mxl("run", project / "experiments/ottawa.yaml", "--set", f"channel.path={data}/ottawa/*.csv", "--out", "o")
    runs = json.loads((tmp_path / "o/summary.json").read_text())["runs"]
    assert len({run["kind"] for run in runs}) == 9
    for measure in "average", "last", "transmitted":
        assert statistics.median(run["relative_gap"][measure] for run in runs if run["kind"] == "mxl0+") <= 0.1


def numeric_arrays(name, cells, value):
    """Each numeric array under a variable, with its dotted name and the indices of the cells around it."""
    if value.dtype.kind in "iufc":
        yield name, cells, value
    elif value.dtype.names or value.dtype.kind == "O":
        long_axes = value.reshape([length for length in value.shape if length > 1] or [1])
        for index in np.ndindex(long_axes.shape):
            if not value.dtype.names:
                yield from numeric_arrays(name, [*cells, *index], long_axes[index])
            for field in value.dtype.names or []:
                inner = [*cells, *index] if value.size > 1 else cells
                yield from numeric_arrays(f"{name}.{field}", inner, long_axes[index][field])


def variables(file):
    if h5py.is_hdf5(file):
        with h5py.File(file) as opened:
            return {name: np.array(array).T for name, array in opened.items()}
    return {name: value for name, value in scipy.io.loadmat(file).items() if not name.startswith("__")}


def test_mat_files_read_as_scipy_reads_them(mxl, data, tmp_path):
    files = sorted(data.glob("mat-format/*.mat"))
    assert files
    for file in files:
        arrays = [found for name, value in variables(file).items() for found in numeric_arrays(name, [], value)]
        assert arrays, file
        for name, cells, expected in arrays:
            axes = [*cells, *["rx", "tx", "user"][: expected.ndim]]
            channel = {"model": "file", "path": str(file), "variable": name, "axes": axes}
            # These arrays are no channels, so their zeros, their scale and their real entries are meant.
            channel |= {"snr_db": "as-is", "values": "amplitude", "select": {axis: ":" for axis in axes[len(cells) :]}}
            manifest = {"channel": channel, "frames": 1, "algorithms": [{"kind": "iwf"}], "save": ["channels"]}
            (tmp_path / "m.yaml").write_text(json.dumps(manifest))
            mxl("run", "m.yaml")
            with np.load(tmp_path / "results/m/matrices/0.npz") as saved:
                read = np.stack([saved[f"G_{user}"] for user in range(len(saved))], -1)
            np.testing.assert_array_equal(read, np.atleast_3d(expected), f"{file.name}: {name} {cells}")
