"""Threads, forks and signals. The timeouts here only tell a hang from an end."""

import json
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import mxl

PREAMBLE = """
    import multiprocessing, sys, threading, time
    from concurrent.futures import ThreadPoolExecutor
    import mxl

    def manifest(*algorithms, frames=300):
        network = {"users": 2, "rx_antennas": 2, "tx_antennas": 2}
        channel = {"model": "rayleigh"}
        return {"runs": 4, "frames": frames, "network": network, "channel": channel, "algorithms": algorithms}

    def mine(antennas, seed):
        mxl.run(manifest({"kind": "iwf"}, frames=2))
        return mxl.Learner("mxl0-auto", antennas, seed)

    def work(threads):
        return mxl.run(manifest({"kind": "custom", "name": "mine"}, {"kind": "iwf0"}), {"mine": mine}, threads=threads)
"""


def ends_well(process):
    out, errors = process.communicate(timeout=120)
    assert process.returncode == 0, errors
    return out


@pytest.mark.parametrize(
    "pool", ["ThreadPoolExecutor(4)", *(f"multiprocessing.get_context('{way}').Pool(2)" for way in ("fork", "spawn"))]
)
def test_learners_on_several_threads_in_several_threads_or_processes(script, pool):
    program = f"""
    if __name__ == "__main__":
        first = work(2).runs
        with {pool} as pool:
            print([results.runs == first for results in pool.map(work, [0, 1, 2, 4])])
    """
    assert ends_well(script(PREAMBLE + program)) == "[True, True, True, True]\n"


ENDLESS = {
    "built in": "mxl.run(manifest({'kind': 'mxl0-auto'}, frames=1e12), progress=started)",
    "a claim": "mxl.verify('iwf0', set={'checks.rayleigh.frames': 10**12}, progress=started)",
    "python": "mxl.run(manifest({'kind': 'custom', 'name': 'm'}, frames=1e12), {'m': mine}, progress=started)",
    "converting": "while True: started(); mxl.channel({'model': 'inline', 'users': [[[[[1j]]]] * 100_000]})",
    "asleep": "mxl.run(manifest({'kind': 'custom', 'name': 'm'}), {'m': lambda *_: time.sleep(1e6)}, progress=started)",
}


@pytest.mark.parametrize("call", ENDLESS.values(), ids=ENDLESS)
def test_ctrl_c_ends_work_without_end_and_python_goes_on(script, call):
    program = f"""
    import signal
    signal.signal(signal.SIGINT, signal.default_int_handler)
    seen = threading.Event()
    started = lambda *_: seen.set()
    # This thread can print only if the call has released the GIL.
    threading.Thread(target=lambda: (seen.wait(), time.sleep(0.3), print("started", flush=True))).start()
    try:
        {call}
    except KeyboardInterrupt:
        print(len(work(2).runs))
    """
    process = script(PREAMBLE + program)
    assert process.stdout.readline() == "started\n"
    process.send_signal(signal.SIGINT)
    assert ends_well(process) == "8\n"


def test_an_interrupted_call_keeps_its_finished_runs(manifest):
    manifest |= {"runs": 200, "frames": 50_000, "algorithms": [{"kind": "mxl0-auto"}]}

    def interrupt(done, total):
        # Up to 16 runs share a batch, and finish together.
        if done > 20 * 50_000:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        mxl.run(manifest, out="out", threads=1, progress=interrupt)
    assert not Path("out/summary.json").exists()
    mxl.run(manifest, out="out")
    assert 16 <= json.loads(Path("out/provenance.json").read_text())["reused"] < 200


@pytest.mark.parametrize("launcher", [[Path(sys.executable).with_name("mxl")], [sys.executable, "-m", "mxl"]])
def test_the_job_that_submit_writes_runs(launcher, manifest, tmp_path):
    Path("m.yaml").write_text(json.dumps(manifest | {"algorithms": [{"kind": "iwf"}]}))
    sbatch = tmp_path / "sbatch"
    sbatch.write_text("#!/bin/bash\nSLURM_ARRAY_TASK_ID=0 bash >&2 && echo 1\n")
    sbatch.chmod(0o755)
    words = [*launcher, "submit", "m.yaml", "--shards", "1", "--out", "out"]
    subprocess.run(words, env={"PATH": f"{tmp_path}:/usr/bin:/bin"}, check=True, timeout=120)
    assert len(mxl.open_results("out").runs) == 3
