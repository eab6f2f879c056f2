"""Prints the time of an MXL0+ frame in JAX, NumPy and mxl, all on the same core. `benches/peers/run` sets it up.

usage: compare.py PROGRAM [avx2]

With `avx2`, the peers may not use AVX-512.
"""

import json
import math
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from peer import RADIUS, SHAPES, STEP, best_seconds

HERE = Path(__file__).resolve().parent
# (frames, seeds) for the peers, which gain from batching seeds and get their best; and the frames of one mxl run.
WORK = {
    "tiny": ([(2000, 1), (200, 64), (50, 1024)], 10_000_000),
    "medium": ([(500, 1), (100, 16), (20, 128)], 400_000),
    "large": ([(100, 1), (20, 8)], 10_000),
}
# (frames, seeds) for NumPy with closed forms, which exist up to three antennas.
CLOSED_FORM_BATCHES = {"tiny": [(500, 1024), (100, 8192)], "medium": [(200, 16), (100, 64), (20, 256)]}
# The users and the receive antennas of the studies with 64 runs, with the frames of each run.
STUDIES = {2: 100_000, 4: 50_000, 8: 15_000}
UNROLLED_BATCHES = [(2000, 64), (500, 256), (200, 1024)]
# A shared machine changes its speed from minute to minute, so the programs take turns.
ROUNDS = 2


def peer(script: str, arguments: list[str | int], only_avx2: bool) -> float:
    # Old overrides would hold OpenBLAS to slow kernels.
    environment = {name: value for name, value in os.environ.items() if not name.startswith("OPENBLAS_")}
    environment |= {"OPENBLAS_NUM_THREADS": "1", "XLA_FLAGS": "--xla_cpu_multi_thread_eigen=false"}
    if only_avx2:
        environment |= {"OPENBLAS_CORETYPE": "Haswell", "NPY_DISABLE_CPU_FEATURES": "X86_V4 AVX512_ICL AVX512_SPR"}
        environment["XLA_FLAGS"] += " --xla_cpu_max_isa=AVX2"
    command = [sys.executable, str(HERE / script), *map(str, arguments)]
    return float(subprocess.check_output(command, env=environment))


def mxl(program: str, rx_antennas: int, tx_antennas: list[int], frames: int, runs: int = 1) -> float:
    """The whole command is timed: start-up, the optimum, checkpoints and output included."""
    manifest = {
        "runs": runs,
        "frames": frames,
        "network": {"users": len(tx_antennas), "rx_antennas": rx_antennas, "tx_antennas": tx_antennas},
        "channel": {"model": "rayleigh"},
        "algorithms": [{"kind": "mxl0+", "step": STEP, "radius": RADIUS}],
    }
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "m.yaml").write_text(json.dumps(manifest))
        command = [program, "run", "m.yaml", "--jobs", "1", "--force"]
        seconds = best_seconds(lambda: subprocess.run(command, cwd=folder, check=True, capture_output=True))
    return seconds / frames / runs * 1e6


def compare_studies(program: str, only_avx2: bool) -> None:
    print("| 64 runs at K, N, M | JAX by hand (µs) | mxl (µs) | Peer / mxl |\n|---|---|---|---|")
    for size, frames in STUDIES.items():
        jax = min(peer("unrolled.py", [size, size, *batch], only_avx2) for batch in UNROLLED_BATCHES)
        ours = mxl(program, size, [2] * size, frames, runs=64)
        print(f"| {size}, {size}, 2 | {jax:.3g} | {ours:.3g} | {jax / ours:.1f} |", flush=True)


def main() -> None:
    program = str(Path(sys.argv[1]).resolve())
    only_avx2 = sys.argv[2:] == ["avx2"]
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    compare_studies(program, only_avx2)
    print("\n| Size | JAX (µs) | NumPy (µs) | mxl (µs) | Faster peer / mxl | NumPy with closed forms (µs) |")
    print("|---|---|---|---|---|---|")
    for shape, (batches, frames) in WORK.items():
        jax = numpy = ours = closed = math.inf
        for _ in range(ROUNDS):
            jax = min(jax, *(peer("peer.py", ["jax", shape, *batch], only_avx2) for batch in batches))
            ours = min(ours, mxl(program, *SHAPES[shape], frames))
            for batch in CLOSED_FORM_BATCHES.get(shape, []):
                closed = min(closed, peer("closed_forms.py", [shape, *batch], only_avx2))
            numpy = min(numpy, *(peer("peer.py", ["numpy", shape, *batch], only_avx2) for batch in batches))
        by_hand = f"{closed:.3g}" if shape in CLOSED_FORM_BATCHES else "none"
        ratio = min(jax, numpy) / ours
        print(f"| {shape} | {jax:.4g} | {numpy:.4g} | {ours:.3g} | {ratio:.1f} | {by_hand} |", flush=True)


if __name__ == "__main__":
    main()
