"""Time and peak memory of one run on a hexagonal network of walkers, as a table of benches/README.md. For Linux.

usage: python3 benches/hexagonal.py target/release/mxl
"""

import json
import tempfile

from scaling import Cost, measure, row

USERS_PER_CELL = 10


def run(cells: int, save: list[str]) -> Cost:
    manifest = {
        "name": "hexagonal",
        "frames": 2000,
        "network": {"cells": cells, "users": USERS_PER_CELL * cells, "rx_antennas": 8, "tx_antennas": 2},
        "channel": {"model": "hexagonal", "speed_kmh": 3},
        "algorithms": [{"kind": "mxl0-robust"}],
        "save": save,
    }
    with tempfile.NamedTemporaryFile("w", suffix=".yaml") as file:
        json.dump(manifest, file)
        file.flush()
        return measure(["run", file.name, "--jobs=1"], repeats=1)


if __name__ == "__main__":
    largest = run(57, [])
    print("| From → to | From | To | Ratio of times |\n|---|---|---|---|")
    row("21 → 57 cells; ratio per link", run(21, []), largest, work=(57 / 21) ** 2)
    row("57 cells: without → with `save: [rates]`", largest, run(57, ["rates"]))
