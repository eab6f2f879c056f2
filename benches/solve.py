"""Time of `mxl solve` on the other problems, as a table of benches/README.md. For Linux, with NumPy.

usage: python3 benches/solve.py target/release/mxl
"""

import tempfile
from pathlib import Path

import numpy as np
from scaling import measure

SNRS_DB = (0, 15, 30)
# (users, subcarriers, receive antennas, transmit antennas)
Shape = tuple[int, int, int, int]


def row(name: str, shape: Shape, flag: str) -> None:
    """The least and the most seconds over the signal-to-noise ratios, on one draw of Rayleigh fading."""
    generator = np.random.default_rng(1)
    channels = (generator.standard_normal(shape) + 1j * generator.standard_normal(shape)) / np.sqrt(2)
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "channels.npy"
        np.save(file, channels)
        command = ["solve", str(file), "--axes=user,subcarrier,rx,tx", flag]
        seconds = [measure([*command, f"--snr-db={snr_db}"], repeats=1)[0] for snr_db in SNRS_DB]
    print(f"| {name} | {min(seconds):.2g} to {max(seconds):.2g} s |", flush=True)


if __name__ == "__main__":
    print("| Problem | Time |\n|---|---|")
    for distinct in (4, 20):
        weights = ",".join(str(1 + user % distinct) for user in range(20))
        row(f"medium, with {distinct} distinct weights", (20, 1, 16, 3), f"--weights={weights}")
    row("medium, energy efficiency", (20, 1, 16, 3), "--circuit-power=0.1")
    row("The same with 200 users", (200, 1, 16, 3), "--circuit-power=0.1")
    for subbands in (8, 80):
        row(f"medium, {subbands} subbands", (20, subbands, 16, 3), f"--subbands={subbands}")
