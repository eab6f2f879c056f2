"""Each user's realised rate, and the gains of the hexagonal network, against NumPy."""

import json

import numpy as np
import pytest

CELLS = {"cells": 3, "users": 7, "rx_antennas": 3, "tx_antennas": 2}
ONE_CELL = {"users": 4, "rx_antennas": 3, "tx_antennas": 2}
FRAMES = 30


def run(mxl, tmp_path, **keys):
    """The record of the one run, its gains as [user, frame, subcarrier, cell, rx, tx], and all that it saved."""
    manifest = {"frames": FRAMES, "figures": [], "save": ["channels", "covariances", "rates"]} | keys
    (tmp_path / "m.yaml").write_text(json.dumps(manifest))
    mxl("run", "m.yaml", "--out", "o")
    record = json.loads((tmp_path / "o/summary.json").read_text())["runs"][0]
    saved = np.load(tmp_path / "o/matrices/0.npz")
    network = keys["network"]
    gains = np.array([saved[f"G_{user}"] for user in range(network["users"])])
    shape = (keys["channel"].get("subcarriers", 1), network.get("cells", 1), *gains.shape[-2:])
    return record, gains.reshape(len(gains), -1, *shape), saved


def log_det(signals, users):
    return np.linalg.slogdet(np.eye(signals.shape[-1]) + signals[users].sum(axis=0))[1].mean()


@pytest.mark.parametrize(
    "keys",
    [
        {"network": CELLS, "channel": {"model": "hexagonal"}},
        {"network": CELLS, "channel": {"model": "hexagonal", "speed_kmh": 50, "subcarriers": 4}},
        {"network": CELLS, "channel": {"model": "rayleigh", "cross_db": -5, "doppler": 0.05}},
        {"network": ONE_CELL, "channel": {"model": "cost2100", "speed_kmh": 5}, "power_limit": "per-antenna"},
        {"network": ONE_CELL, "channel": {"model": "cost2100", "subcarriers": 2}, "subbands": 2},
        {
            "network": CELLS,
            "channel": {"model": "hexagonal", "speed_kmh": 50},
            "objective": {"kind": "weighted-rate", "weights": [3, 1, 2]},
        },
        {
            "network": ONE_CELL,
            "channel": {"model": "kronecker"},
            "objective": {"kind": "energy-efficiency", "circuit_power": 0.1},
        },
    ],
)
def test_both_rates_are_means_over_the_last_tenth_of_the_frames(mxl, tmp_path, keys):
    # MXL transmits its iterate, so shorter runs show what it sent in each of the last three frames.
    mover = {"kind": "mxl", "step": 0.1}
    record, gains, _ = run(mxl, tmp_path, algorithms=[mover], **keys)
    sent = []
    for frames in range(FRAMES - 2, FRAMES + 1):
        saved = run(mxl, tmp_path, algorithms=[mover], **keys, frames=frames)[2]
        sent.append([saved[f"Q_{user}"].reshape(-1, 2, 2) for user in range(len(gains))])
    covariances = np.array(sent).swapaxes(0, 1)[:, :, :, None]
    assert abs(covariances[:, 0] - covariances[:, 2]).max() > 1e-3
    signals = gains[:, -3:] @ covariances @ gains[:, -3:].conj().swapaxes(-1, -2)
    users = np.arange(len(gains))
    serving = np.array(record.get("serving", 0 * users))
    strengths = (abs(gains[users, :, :, serving]) ** 2).sum(axis=(1, 2, 3, 4))
    weights = np.resize(keys.get("objective", {}).get("weights", [1]), len(users))
    turn = np.argsort(np.lexsort((-strengths, weights)))
    for user in users:
        heard = signals[:, :, :, serving[user]]
        left = (serving != serving[user]) | (turn > turn[user])
        successive = log_det(heard, left | (users == user)) - log_det(heard, left)
        assert record["user_rates_transmitted"][user] == pytest.approx(successive, abs=1e-8)
        individual = log_det(heard, users) - log_det(heard, users != user)
        assert record["individual_rates_transmitted"][user] == pytest.approx(individual, abs=1e-8)


def powers_dbm(large_scale_db):
    return np.minimum(23, -80 - 0.8 * large_scale_db.max(axis=0) + 10 * np.log10(20 / 0.18))


@pytest.mark.parametrize("keys", [{}, {"speed_kmh": 500, "frame_ms": 5}, {"subcarriers": 4}])
def test_the_gains_are_the_large_scale_with_the_controlled_power_over_the_noise(mxl, tmp_path, keys):
    network = {"cells": 21, "users": 30, "rx_antennas": 4, "tx_antennas": 2}
    channel = {"model": "hexagonal", "rx_correlation": 0.8, "tx_correlation": 0.3} | keys
    record, gains, saved = run(mxl, tmp_path, network=network, channel=channel, algorithms=[{"kind": "uniform"}])
    large_scale_db = saved["large_scale_db"]
    assert large_scale_db.shape == (21, 30) and large_scale_db.dtype == np.float64
    assert record["serving"] == list(large_scale_db.argmax(axis=0))
    snr_db = large_scale_db + powers_dbm(large_scale_db) - (-174 + 10 * np.log10(20e6) + 5)
    fading = gains / 10 ** (snr_db.T[:, None, None, :, None, None] / 20)
    assert np.mean(abs(fading) ** 2) == pytest.approx(1, abs=0.07)
    assert np.mean(fading[..., 1:, :] * fading[..., :-1, :].conj()) == pytest.approx(0.8, abs=0.07)
    assert np.mean(fading[..., 1] * fading[..., 0].conj()) == pytest.approx(0.3, abs=0.07)


def test_the_speed_sets_the_doppler_shift(mxl, tmp_path):
    network = {"cells": 21, "users": 30, "rx_antennas": 2, "tx_antennas": 2}
    channel = {"model": "hexagonal", "speed_kmh": 30}
    _, gains, _ = run(mxl, tmp_path, network=network, channel=channel, algorithms=[{"kind": "uniform"}])
    phases = gains / abs(gains)
    # At 3.5 GHz the Doppler shift is 97 Hz, and J0 has its first zero after 7.9 frames of 0.5 ms.
    before, at, after = (np.mean(phases[:, lag:] * phases[:, :-lag].conj()).real for lag in (6, 8, 10))
    assert before > 0.15 and abs(at) < 0.04 and after < -0.15


def test_efficiency_counts_the_watts_that_power_control_leaves(mxl, tmp_path):
    objective = {"kind": "energy-efficiency", "circuit_power": 0.01}
    keys = {
        "network": CELLS,
        "channel": {"model": "hexagonal", "indoor": 0.3, "redraw": False},
        "objective": objective,
        "frames": 3000,
    }
    record, _, saved = run(mxl, tmp_path, algorithms=[{"kind": "mxl", "tuning": {"of": "last", "runs": 1}}], **keys)
    limits = 10 ** (powers_dbm(saved["large_scale_db"]) / 10 - 3)
    assert limits.min() < limits.max() / 10
    traces = np.array([np.trace(saved[f"Q_{user}"]).real for user in range(7)])
    watts = np.bincount(record["serving"], limits * traces + 0.01 * 10**-0.7, minlength=3)
    efficiency = sum(rate / spent for rate, spent in zip(record["cell_rates"], watts, strict=True) if spent > 0)
    assert record["value"]["last"] == pytest.approx(efficiency, rel=1e-9)
    # Gradients and best responses agree on each user's price, or the first would not close the gap of the second.
    assert record["relative_gap"]["last"] < 0.01
