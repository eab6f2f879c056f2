"""What mxl's own side of a frame costs with a learner that is a program, for four users with two antennas.

python3 benches/pipe.py target/release/mxl

It takes the processor time of mxl and its children, less what the program reports as its own. So the figure also has
the simulation of the frame.
"""

import json
import resource
import shlex
import subprocess
import sys
import tempfile
import time
from pathlib import Path

FRAMES = 200_000
# Every number has all its digits, as in a real answer.
MATRIX = {"re": [[1 / 3, 1 / 7], [1 / 7, 2 / 3]], "im": [[0.0, 1 / 11], [-1 / 11, 0.0]]}


def serve(report: Path) -> None:
    answer = json.dumps({"covariances": [MATRIX] * 4})
    for _ in sys.stdin:
        print(answer, flush=True)
    report.write_text(str(time.process_time()))


def time_of_children() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def measure(program: str, feedback: str, folder: Path) -> str:
    manifest = {
        "frames": FRAMES,
        "network": {"users": 4, "rx_antennas": 4, "tx_antennas": 2},
        "channel": {"model": "rayleigh"},
        "algorithms": [{"kind": "custom", "name": "still", "feedback": feedback}],
    }
    (folder / "m.yaml").write_text(json.dumps(manifest))
    learner = shlex.join([sys.executable, __file__, "--serve", str(folder / "seconds")])
    command = [program, "run", str(folder / "m.yaml"), "--out", str(folder / "out"), "--jobs", "1"]
    before = time_of_children()
    started = time.perf_counter()
    subprocess.run([*command, "--learner-command", f"still={learner}"], check=True, capture_output=True)
    elapsed = time.perf_counter() - started
    ours = time_of_children() - before - float((folder / "seconds").read_text())
    return f"{feedback:9} {1e6 * ours / FRAMES:5.1f} µs in mxl, {1e6 * elapsed / FRAMES:5.1f} µs by the clock"


if __name__ == "__main__":
    if sys.argv[1] == "--serve":
        serve(Path(sys.argv[2]))
    else:
        with tempfile.TemporaryDirectory() as scratch:
            for kind in ("sum", "gradient", "channel"):
                print(measure(sys.argv[1], kind, Path(scratch)))
