"""Files as h5py, NumPy, SciPy and pandas write them, read by mxl and by NumPy's own indexing."""

import itertools
import json

import h5py
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse

RANDOM = np.random.default_rng(0)


def gaussian(*shape):
    return RANDOM.standard_normal(shape) + 1j * RANDOM.standard_normal(shape)


@pytest.fixture
def read(mxl, tmp_path):
    """The users' matrices that these channel keys give."""

    def call(path, **keys):
        channel = {"model": "file", "path": path} | keys
        manifest = {"channel": channel, "frames": 1, "algorithms": [{"kind": "iwf"}], "save": ["channels"]}
        (tmp_path / "m.yaml").write_text(json.dumps(manifest | {"figures": []}))
        mxl("run", "m.yaml")
        with np.load(tmp_path / "results/m/matrices/0.npz") as saved:
            return [saved[f"G_{user}"] for user in range(len(saved))]

    return call


LAYOUTS = [
    {},
    {"chunks": (2, 3, 2, 2)},
    {"chunks": (9, 5, 4, 3), "compression": "gzip"},
    {"chunks": (1, 1, 1, 1)},
    {"chunks": (2, 2, 3, 2), "compression": "gzip", "shuffle": True, "fletcher32": True},
    {"chunks": (4, 5, 4, 3), "compression": "lzf", "shuffle": True},
    {"chunks": (2, 2, 2, 2), "maxshape": (12, 9, 7, 5)},
    {"chunks": (2, 2, 2, 2), "maxshape": (12, 9, 7, 5), "compression": "gzip"},
    {"chunks": (1, 1, 1, 1), "maxshape": (None, 5, 4, 3), "compression": "gzip"},
    {"chunks": (2, 1, 3, 1), "maxshape": (11, None, 6, 3)},
    {"chunks": (1, 1, 1, 1), "maxshape": (None, None, 4, 3)},
    {"chunks": (1, 2, 1, 1), "maxshape": (None, 5, None, 3), "compression": "gzip"},
]


@pytest.mark.parametrize("version", ["earliest", "v108", "v110", "latest"])
def test_every_hdf5_layout_gives_its_slices(mxl, read, tmp_path, version):
    data = gaussian(9, 5, 4, 3).round(1)
    with h5py.File(tmp_path / "h.h5", "w", libver=(version, "latest"), userblock_size=1024) as file:
        for index, layout in enumerate(LAYOUTS):
            file.create_dataset(f"g/d{index}", data=data, **layout)
            sparse = file.create_dataset(f"g/s{index}", data.shape, float, **layout)
            sparse[6:8, 1:] = data[6:8, 1:].real
    with h5py.File(tmp_path / "h.h5") as file:
        for name, dataset in file["g"].items():
            keys = {"variable": f"/g/{name}"}
            if name.startswith("s") and dataset.chunks and dataset.chunks[0] < 9:
                # Some of its chunks were never written.
                mxl("solve", "h.h5", "--variable", keys["variable"], "--axes", "user,user,rx,tx", code=2)
            else:
                whole = read("h.h5", axes=["user", "user", "rx", "tx"], **keys)
                np.testing.assert_array_equal(whole, dataset[:].reshape(45, 4, 3), name)
            part = read("h.h5", axes=[7, "user", "rx", "tx"], select={"user": [4, 2], "tx": "1:"}, **keys)
            np.testing.assert_array_equal(part, dataset[:][7, [4, 2], :, 1:], name)


@pytest.mark.parametrize("version", ["earliest", "latest"])
def test_hdf5_links_types_and_large_groups(mxl, read, tmp_path, version):
    data = gaussian(300, 3, 2)
    with h5py.File(tmp_path / "far.h5", "w") as file:
        file["deep/H"] = data[2]
    with h5py.File(tmp_path / "h.h5", "w", libver=version, track_order=version == "latest") as file:
        file["kept/H"] = data[1]
        file["ue/1"] = h5py.SoftLink("/kept/H")
        file["ue/2"] = h5py.ExternalLink("far.h5", "/deep/H")
        for user in [0, *range(3, 300)]:
            file[f"ue/{user}"] = data[user]
        file["kept/up"] = file["/"]
        file["broken/0"] = data[0]
        file["broken/1"] = h5py.ExternalLink("gone.h5", "H")
        file["type"] = np.dtype([("note", "S4"), ("Q", ">i2"), ("I", "<f4")])
        parts = file.create_dataset("parts", (3, 2), file["type"])
        parts["I"] = data[0].real
        parts["Q"] = (100 * data[0].imag).astype("i2")
        file.create_dataset("pairs", (3, 2), np.dtype(("f8", 2)))[:] = np.stack([data[0].real, data[0].imag], -1)
        file["long"] = data[0].real.astype(np.longdouble)
    np.testing.assert_array_equal(read("h.h5", variable="ue/*", axes=["user", "rx", "tx"]), data)
    expected = data[0].real.astype("f4") + 1j * (100 * data[0].imag).astype("i2")
    np.testing.assert_array_equal(read("h.h5", variable="parts"), [expected])
    np.testing.assert_array_equal(read("h.h5", variable="pairs", axes=["rx", "tx", "re_im"]), data[:1])
    mxl("solve", "h.h5", "--variable", "broken/*", "--axes", "user,rx,tx", code=2)
    listing = mxl("inspect", "h.h5")
    assert "gone.h5" in listing and "not read" in listing and "damaged" not in listing


def test_records_and_long_tables(read, tmp_path):
    data = gaussian(3, 4, 2)
    rows = [(*index, data[index].real, data[index].imag) for index in np.ndindex(data.shape)]
    table = pd.DataFrame(rows, columns=["user", "rx", "tx", "re", "im"]).sample(frac=1, random_state=0)
    table.to_csv(tmp_path / "plain.csv")
    table[["im", "tx", "user", "re", "rx"]].to_csv(tmp_path / "german.csv", sep=";", decimal=",", index=False)
    table.assign(user="ue" + (9 + table.user).astype(str), rx=table.rx + 1).to_csv(tmp_path / "named.csv", index=False)
    values = table.re + 1j * table.im
    keys = table[["user", "rx", "tx"]]
    keys.assign(h=values).to_csv(tmp_path / "complex.csv", index=False)
    polar = keys.assign(gain_dB=20 * np.log10(abs(values)), phase_deg=np.angle(values, deg=True))
    polar.to_csv(tmp_path / "polar.csv", index=False)
    keys.assign(h=values).pivot(index=["user", "rx"], columns="tx", values="h").to_csv(tmp_path / "wide.csv")
    np.savetxt(tmp_path / "savetxt.csv", table, header="user,rx,tx,re,im")
    np.save(tmp_path / "records.npy", table.to_records(index=False))
    with h5py.File(tmp_path / "records.h5", "w") as file:
        file["csi"] = table.to_records(index=False)
    for file in sorted(tmp_path.iterdir()):
        np.testing.assert_allclose(read(file.name), data, rtol=1e-12, err_msg=file.name)

    table[(table.user != 1) | (table.tx == 0)].to_csv(tmp_path / "unequal.csv", index=False)
    assert [gain.tolist() for gain in read("unequal.csv")] == [
        data[0].tolist(),
        data[1, :, :1].tolist(),
        data[2].tolist(),
    ]
    users = np.zeros(3, np.dtype([("name", "U3"), ("H", "c16", (4, 2)), ("x", "u1")], align=True))
    users["H"] = data
    np.save(tmp_path / "users.npy", users)
    np.testing.assert_array_equal(read("users.npy", variable="array.H", axes=["user", "rx", "tx"]), data)


def test_reshape_and_parts_follow_the_tool_whatever_the_order_of_storage(read, tmp_path):
    data = gaussian(4, 6)
    for first, second in itertools.product([np.ascontiguousarray, np.asfortranarray], repeat=2):
        np.savez_compressed(tmp_path / "h.npz", size=first(abs(data)), angle=second(np.angle(data)))
        found = read("h.npz", variable="size", phase="angle", reshape=[3, -1, 2], axes=["user", "rx", "tx"])
        np.testing.assert_allclose(found, data.reshape(3, 4, 2), rtol=1e-12)
    scipy.io.savemat(tmp_path / "h.mat", {"H": data}, do_compression=True)
    found = read("h.mat", reshape=[3, 4, 2], axes=["user", "rx", "tx"])
    np.testing.assert_array_equal(found, data.reshape(3, 4, 2, order="F"))


def test_cells_and_files_merge_and_add_like_any_axis(read, tmp_path):
    data = gaussian(2, 3, 4, 2, 5)
    cells = np.empty((2, 1), object)
    cells[:, 0] = list(data)
    scipy.io.savemat(tmp_path / "h.mat", {"H": cells}, do_compression=True)
    for index, part in enumerate(data):
        np.save(tmp_path / f"part{index}.npy", part)
    for path in "h.mat", "part*.npy":
        found = read(path, axes=["user", "user", "rx", "tx", "sum"], select={"user": "2:5", "sum": ":3"})
        np.testing.assert_allclose(found, data.reshape(6, 4, 2, 5)[2:5, ..., :3].sum(-1), rtol=1e-12)
        found = read(path, axes=["sum", "user", "rx", "tx", "rx"])
        np.testing.assert_allclose(found, data.sum(0).transpose(0, 1, 3, 2).reshape(3, 20, 2), rtol=1e-12)


def test_a_series_too_long_to_keep_reads_the_same_from_every_format(mxl, tmp_path):
    data = gaussian(2, 8, 2, 52_000, 2).astype("c8")
    np.save(tmp_path / "h.npy", data)
    scipy.io.savemat(tmp_path / "h.mat", {"H": data})
    with h5py.File(tmp_path / "h.h5", "w") as file:
        file.create_dataset("H", data=data, chunks=(1, 8, 2, 1000, 1))
    used = data[:, :, :, :9000] / np.sqrt(np.mean(abs(data.astype("c16")) ** 2))
    for file in "h.npy", "h.mat", "h.h5":
        channel = {"model": "file", "path": file, "axes": ["user", "rx", "tx", "frame", "subcarrier"], "snr_db": 0}
        manifest = {"channel": channel, "frames": 9000, "algorithms": [{"kind": "mxl0-auto"}], "save": ["channels"]}
        (tmp_path / "m.yaml").write_text(json.dumps(manifest))
        mxl("run", "m.yaml", "--force")
        with np.load(tmp_path / "results/m/matrices/0.npz") as saved:
            np.testing.assert_allclose(saved["G_1"], used[1].transpose(2, 3, 0, 1), rtol=1e-6)


@pytest.mark.parametrize("sizes", [(8, 4), (4, 4), (4, 8), (2, 2)])
@pytest.mark.parametrize("version", [h5py.h5f.LIBVER_EARLIEST, h5py.h5f.LIBVER_LATEST])
def test_hdf5_with_short_addresses_and_lengths(read, tmp_path, sizes, version):
    data = gaussian(3, 4, 2)
    layouts = [
        {},
        {"chunks": (3, 4, 2), "compression": "gzip"},
        {"chunks": (1, 2, 1), "maxshape": (3, None, 2)},
        {"chunks": (1, 2, 1), "maxshape": (None, None, 2), "compression": "gzip"},
    ]
    creation = h5py.h5p.create(h5py.h5p.FILE_CREATE)
    creation.set_sizes(*sizes)
    access = h5py.h5p.create(h5py.h5p.FILE_ACCESS)
    access.set_libver_bounds(version, h5py.h5f.LIBVER_LATEST)
    with h5py.File(h5py.h5f.create(bytes(tmp_path / "h.h5"), fcpl=creation, fapl=access)) as file:
        for index, layout in enumerate(layouts):
            dataset = file.create_dataset(f"g/d{index}", data=data, **layout)
            dataset.attrs.update({f"note{note}": note for note in range(9)})
            for axis, label in zip(dataset.dims, ["user", "n_tx", "Nr"], strict=True):
                axis.label = label
    for index in range(len(layouts)):
        np.testing.assert_array_equal(read("h.h5", variable=f"g.d{index}"), data.transpose(0, 2, 1))


def test_fill_values_are_no_gains(mxl, read, tmp_path):
    data = gaussian(3, 4, 2)
    with h5py.File(tmp_path / "h.h5", "w") as file:
        file.create_dataset("chunks", data.shape, complex, fillvalue=-999 + 0j, chunks=(1, 4, 2))[:2] = data[:2]
        file.create_dataset("plain", data.shape, float, fillvalue=9.97e36)[:2] = data[:2].real
        marked = file.create_dataset("marked", data=data.real.astype(">f4"))
        marked[2, 1, 1] = -999.9
        marked.attrs["missing_value"] = [-1e30, -999.9]
    for name, expected in ("chunks", data), ("plain", data.real), ("marked", data.real.astype("f4")):
        mxl("solve", "h.h5", "--variable", name, "--axes", "user,rx,tx", code=2)
        found = read("h.h5", variable=name, axes=["user", "rx", "tx"], select={"user": ":2"})
        np.testing.assert_array_equal(found, expected[:2])


def test_a_linked_file_that_has_moved_is_named(mxl, tmp_path):
    with h5py.File(tmp_path / "far.h5", "w") as file:
        file["H"] = gaussian(4, 2)
    with h5py.File(tmp_path / "h.h5", "w") as file:
        file["H"] = h5py.ExternalLink(str(tmp_path / "gone/far.h5"), "H")
    assert "far.h5 is not at the link's own path" in mxl("inspect", "h.h5")


def test_other_fields_and_variables_never_become_the_channel(mxl, read, tmp_path):
    data = gaussian(3, 4, 1)
    user, rx, _ = np.indices(data.shape).reshape(3, -1)
    h = data.ravel()

    def save(**fields):
        records = np.rec.fromarrays([user, rx, *fields.values()], names=["user", "rx", *fields])
        np.save(tmp_path / "h.npy", records)
        with h5py.File(tmp_path / "h.h5", "w") as file:
            file["csi"] = records
        return "h.npy", "h.h5"

    for fields in {"w": abs(h)}, {"gain": 3 * abs(h), "phase": 0.0 * rx}:
        for file in save(h=h, **fields):
            np.testing.assert_array_equal(read(file), data)
    for file in save(h=h, h_est=0.9 * h):
        mxl("solve", file, code=2)
        np.testing.assert_array_equal(read(file, axes=["user", "rx", 0]), data)
    for file in save(h=h.astype(np.clongdouble), quality=abs(h)):
        mxl("solve", file, code=2)

    records = np.rec.fromarrays([data[0], abs(data[1]), data[2].real], names=["h", "gain", "phase"])
    np.save(tmp_path / "matrix.npy", records)
    np.savez(tmp_path / "beside.npz", csi=records, freq=np.arange(5.0))
    scipy.io.savemat(tmp_path / "sparse.mat", {"H": scipy.sparse.csc_matrix(data[0]), "snr": np.arange(4.0)})
    for file in "matrix.npy", "beside.npz", "sparse.mat":
        mxl("solve", file, code=2)


def test_parts_of_unequal_length_are_joined_in_their_order(mxl, read, tmp_path):
    data = gaussian(25, 3, 2)
    for index, part in enumerate(np.split(data, [7, 20])):
        cells = np.empty((len(part), 1), object)
        cells[:, 0] = list(part)
        scipy.io.savemat(tmp_path / f"part{index}.mat", {"H": cells})
        np.save(tmp_path / f"part{index}.npy", part)
    for path in "part*.mat", "part*.npy":
        np.testing.assert_array_equal(read(path, axes=["user", "user", "rx", "tx"]), data)
        for frame in 6, 7, 24:
            found = read(path, axes=["frame", "frame", "rx", "tx"], select={"frame": frame})
            np.testing.assert_array_equal(found[0].reshape(3, 2), data[frame])
    unequal = np.empty((2, 2), object)
    unequal[0] = np.split(data, [3])
    unequal[1] = np.split(data, [2])
    scipy.io.savemat(tmp_path / "users.mat", {"H": unequal})
    mxl("solve", "users.mat", "--axes", "user,frame,frame,rx,tx", code=2)
