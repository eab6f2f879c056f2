"""What else explains the Kronecker results of docs/fading.md. Prints the values of codebook_controls.csv.

usage: python3 benches/codebook_controls.py, with the Python package installed
"""

import tempfile
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import mxl

ANTENNAS, RUNS, TUNING_RUNS, FRAMES = 4, 16, 8, 12000
NETWORK = {"users": 4, "rx_antennas": ANTENNAS, "tx_antennas": ANTENNAS}
CHANNEL = {"model": "kronecker", "rx_correlation": 0.7, "tx_correlation": 0.7}
WIDEST_ANGLE = np.pi / 3
RIVAL = "codebook, period 4"
CODEBOOK = {"kind": "codebook", "period": 4}
TUNED = CODEBOOK | {"tuning": {"runs": TUNING_RUNS}}
ALGORITHMS = [
    TUNED | {"label": RIVAL},
    {"kind": "mxl0-robust"},
    CODEBOOK | {"label": "codebook, period 4, coherent pairs", "coherence": "partial"},
    CODEBOOK | {"label": "codebook, period 4, no coherence", "coherence": "none"},
]
# The Doppler shift times the frame length, whether the users are turned, and the power limit.
COLUMNS: list[tuple[float | str, bool, str]] = [
    (0.035, False, "per-antenna"),
    (0.035, True, "per-antenna"),
    (0.1, True, "per-antenna"),
    ("iid", True, "per-antenna"),
    (0.035, True, "total"),
]


def turned(gains: NDArray[np.complex128]) -> NDArray[np.complex128]:
    """Turns each user's array of half-wavelength spacing by its own angle. The axes are [run, user, frame, rx, tx]."""
    angles = np.random.default_rng(1).uniform(-WIDEST_ANGLE, WIDEST_ANGLE, (*gains.shape[:2], 1, 1, 1))
    return np.asarray(gains * np.exp(1j * np.pi * np.sin(angles) * np.arange(ANTENNAS)), np.complex128)


def mean_rate(gains: NDArray[np.complex128], precoder: NDArray[np.float64]) -> float:
    beams = gains @ precoder
    received = np.eye(ANTENNAS) + (beams @ beams.conj().swapaxes(-1, -2)).sum(axis=1)
    return float(np.linalg.slogdet(received)[1].mean())


def print_controls(gains: NDArray[np.complex128], power_limit: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "h.npy"
        np.save(path, gains)
        channel = {"model": "file", "path": str(path), "axes": ["run", "user", "frame", "rx", "tx"]}
        table = {"of": "transmitted", "against": RIVAL}
        manifest = {"runs": RUNS, "frames": FRAMES, "channel": channel, "algorithms": ALGORITHMS, "table": table}
        results = mxl.run({**manifest, "power_limit": power_limit}, progress=False)
    for start in range(0, len(results.runs), RUNS):
        runs = results.runs[start : start + RUNS]
        gain = np.mean([run["rate"]["transmitted"] / run["uniform_transmitted"] - 1 for run in runs])
        print(f"{runs[0]['algorithm']}: {gain:+.1%}")
    last_tenth = gains[:RUNS, :, -FRAMES // 10 :]
    uniform = mean_rate(last_tenth, np.eye(ANTENNAS) / np.sqrt(ANTENNAS))
    fixed_beam = mean_rate(last_tenth, np.ones((ANTENNAS, 1)) / np.sqrt(ANTENNAS))
    print(f"one fixed beam: {fixed_beam / uniform - 1:+.1%}")
    robust = results.comparison[0]
    print(f"mxl0-robust won {robust['runs_higher']} runs, with p = {robust['p_sign']:.2g}")


if __name__ == "__main__":
    for doppler, is_turned, power_limit in COLUMNS:
        channel = CHANNEL | {"doppler": doppler}
        draws = [mxl.channel(channel, NETWORK, seed=1, run=run, frames=FRAMES) for run in range(RUNS + TUNING_RUNS)]
        aligned = np.array(draws)[:, :, :, 0]
        print(f"\nDoppler {doppler}, users {'turned' if is_turned else 'aligned'}, limit {power_limit}", flush=True)
        print_controls(turned(aligned) if is_turned else aligned, power_limit)
