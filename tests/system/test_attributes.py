"""What an HDF5 file states about its numbers is applied, or refused with the key that settles it."""

import json

import h5py
import numpy as np
import pytest

GAINS = np.array([[1 + 2j, 3j], [0.5, -1]])
PARTS = np.stack([GAINS.real, GAINS.imag], -1)
RATE = np.linalg.slogdet(np.eye(2) + GAINS @ GAINS.conj().T / 2)[1]


@pytest.fixture
def solve(mxl, tmp_path):
    def call(datasets, flags, code=0):
        with h5py.File(tmp_path / "h.h5", "w") as file:
            for name, (values, attributes) in datasets.items():
                file.create_dataset(name, data=values).attrs.update(attributes)
        printed = mxl("solve", "h.h5", "--json", *flags.split(), code=code)
        return code or json.loads(printed)["uniform"]

    return call


def test_packed_numbers_are_unpacked(solve):
    unsigned = (PARTS * 40 + 100).astype("u1").view("i1")
    for stored, attributes in [
        ((PARTS * 10).astype("i2"), {"scale_factor": 0.1}),
        (PARTS - 7, {"add_offset": np.array([7], "f4")}),
        (unsigned, {"scale_factor": 0.025, "add_offset": -2.5, "_Unsigned": np.bytes_("true")}),
        (PARTS, {"valid_range": [-1, 3], "units": "V"}),
    ]:
        assert solve({"H": (stored, attributes)}, "--axes rx,tx,re_im") == pytest.approx(RATE), attributes
    for attributes in {"scale_factor": "0.1"}, {"scale_factor": [1, 2]}, {"valid_max": 2}, {"valid_range": [0, 9]}:
        solve({"H": (PARTS, attributes)}, "--axes rx,tx,re_im", code=2)
    solve({"H": (GAINS, {"add_offset": 1.0})}, "", code=2)


@pytest.mark.parametrize("text", [str, np.bytes_])
def test_units_of_magnitudes_and_phases(solve, text):
    degrees = np.degrees(np.angle(GAINS))
    flags = "--variable amp --phase phase"
    polar = {"amp": (20 * np.log10(abs(GAINS)), {"units": text("dB")}), "phase": (degrees, {"units": text("degree")})}
    assert solve(polar, flags) == pytest.approx(RATE)
    powers = {"amp": (abs(GAINS) ** 2, {"units": text("mW")}), "phase": (degrees, {"units": text("turns")})}
    solve(powers, flags + " --values power", code=2)
    solve(powers, flags + " --phase-unit degrees", code=2)
    assert solve(powers, flags + " --values power --phase-unit degrees") == pytest.approx(RATE)


def test_decibels_in_the_name_of_a_group_or_after_a_number_are_no_unit(solve):
    polar = {"snr_10dB/amp": (abs(GAINS), {}), "amp_10dB": (abs(GAINS), {}), "phase": (np.angle(GAINS), {})}
    assert solve(polar, "--variable snr_10dB/amp --phase phase") == pytest.approx(RATE)
    solve(polar, "--variable amp_10dB --phase phase", code=2)


def test_padding_with_nan_is_cut_off(solve):
    padded = np.stack([GAINS, GAINS * [1, np.nan]])
    solve({"H": (padded, {})}, "--axes user,rx,tx", code=2)
    solve({"H": (padded, {})}, "--axes user,rx,tx --tx-antennas 2,2", code=2)
    received = np.eye(2) + GAINS @ GAINS.conj().T / 2 + np.outer(GAINS[:, 0], GAINS[:, 0].conj())
    found = solve({"H": (padded, {})}, "--axes user,rx,tx --tx-antennas 2,1")
    assert found == pytest.approx(np.linalg.slogdet(received)[1])


def test_a_link_that_leads_nowhere_needs_consent_to_take_another_file(mxl, tmp_path):
    with h5py.File(tmp_path / "ue.h5", "w") as linked, h5py.File(tmp_path / "h.h5", "w") as file:
        linked["H"] = GAINS
        file["H"] = h5py.ExternalLink(str(tmp_path / "gone/ue.h5"), "H")
    mxl("solve", "h.h5", code=2)
    assert json.loads(mxl("solve", "h.h5", "--moved-links", "--json"))["uniform"] == pytest.approx(RATE)


def test_powers_and_losses_are_no_amplitudes(solve):
    phases = (np.angle(GAINS), {})
    level = 20 * np.log10(abs(GAINS))
    assert solve(
        {"amp": (level, {"Units": "decibels"}), "phase": phases}, "--variable amp --phase phase"
    ) == pytest.approx(RATE)
    named = {"power_mW": (abs(GAINS) ** 2, {}), "pathloss_db": (-level, {}), "phase": phases}
    for name, values in [("power_mW", "power"), ("pathloss_db", "loss-db")]:
        solve(named, f"--variable {name} --phase phase", code=2)
        assert solve(named, f"--variable {name} --phase phase --values {values}") == pytest.approx(RATE)
