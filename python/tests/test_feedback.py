"""Learners that are told gradients or the channel, in Python and as a program."""

import json
import shlex
import sys

import numpy as np
import pytest

import mxl


def with_values(matrices, values):
    old, vectors = np.linalg.eigh(matrices)
    return (vectors * values(old)[..., None, :]) @ vectors.conj().swapaxes(-1, -2)


class Mxl:
    def __init__(self, antennas, seed, step=0.3, subbands=1, delay=0):
        self.step, self.subbands = step, subbands
        self.scores = [np.zeros((subbands, m, m) if subbands > 1 else (m, m), complex) for m in antennas]

    def ask(self):
        def softmax(values):
            weights = np.exp(values - values.max())
            return self.subbands * weights / weights.sum()

        return [with_values(scores, softmax) for scores in self.scores]

    def tell_gradients(self, gradients):
        for scores, gradient in zip(self.scores, gradients, strict=True):
            scores += self.step * self.subbands * gradient

    def lost(self):
        pass


def water_filling(strengths):
    floors = 1 / np.maximum(strengths, 1e-12)
    level = min((1 + np.sort(floors)[:count].sum()) / count for count in range(1, len(floors) + 1))
    return np.maximum(level - floors, 0)


class Swf:
    def __init__(self, antennas, seed):
        self.covariances = [np.eye(m) / m for m in antennas]

    def ask(self):
        return self.covariances

    def tell_channel(self, gains):
        heard = [g @ q @ g.conj().T for g, q in zip(gains, self.covariances, strict=True)]
        noises = [np.eye(len(own)) + sum(heard) - own for own in heard]
        effective = [g.conj().T @ np.linalg.solve(noise, g) for g, noise in zip(gains, noises, strict=True)]
        self.covariances = [with_values(each, water_filling) for each in effective]


# It serves any of the classes above through the pipe.
BRIDGE = """
import json, sys
import numpy as np
from test_feedback import *

def arrays(users):
    return [np.array(each["re"]) + 1j * np.array(each["im"]) for each in users]

for line in sys.stdin:
    (key, value), = json.loads(line).items()
    if key == "start":
        learner = globals()[sys.argv[1]](value["antennas"], 0, **{k: value[k] for k in ["subbands"] if k in value})
    elif key != "lost":
        getattr(learner, {"gradients": "tell_gradients", "gains": "tell_channel"}[key])(arrays(value))
    answer = [{"re": q.real.tolist(), "im": q.imag.tolist()} for q in learner.ask()]
    print(json.dumps({"covariances": answer, "handles_delay": hasattr(learner, "lost")}), flush=True)
"""

SIZE = {"users": 3, "rx_antennas": 3, "tx_antennas": [2, 3]}
CELLS = {"network": SIZE | {"cells": 2}, "channel": {"model": "rayleigh", "cross_db": -5}}
BAND = {"channel": {"model": "cost2100", "subcarriers": 4}, "subbands": 2}
MOVING = {"channel": {"model": "kronecker", "doppler": 0.01}}


@pytest.fixture
def every_way(command, request, tmp_path):
    """Runs a manifest with this class as the learner `own`: in Python, by --learner, and as a program."""

    def run(manifest, learner):
        (tmp_path / "m.yaml").write_text(json.dumps(manifest))
        (tmp_path / "bridge.py").write_text(f"import sys; sys.path.insert(0, {str(request.path.parent)!r})" + BRIDGE)
        yield mxl.run(manifest, {"own": learner})
        program = shlex.join([sys.executable, "bridge.py", learner.__name__])
        for flag in [f"--learner=own={request.path}:{learner.__name__}", f"--learner-command=own={program}"]:
            done = command("run", "m.yaml", "--out", "o", flag)
            assert done.returncode == 0, done.stderr
            yield mxl.open_results("o")

    return run


@pytest.mark.filterwarnings("ignore::mxl.RunWarning")
@pytest.mark.parametrize(
    ("learner", "more"),
    [(Mxl, more) for more in [{}, CELLS, BAND, {"link": {"delay": 2, "loss": 0.3, "bits": 6}}]]
    + [(Swf, {}), (Swf, MOVING)],
)
def test_the_built_in_numbers_and_count(every_way, learner, more):
    feedback, built_in = ("gradient", {"kind": "mxl", "step": 0.3}) if learner is Mxl else ("channel", {"kind": "swf"})
    algorithms = [{"kind": "custom", "name": "own", "feedback": feedback}, built_in]
    manifest = {"frames": 30, "network": SIZE, "channel": {"model": "rayleigh"}, "algorithms": algorithms} | more
    for results in every_way(manifest, learner):
        own, other = results.runs
        assert (own["feedback"], own["feedback_bits"]) == (other["feedback"], other["feedback_bits"])
        assert own["rate"] == pytest.approx(other["rate"], abs=1e-8)


class Recorder(Swf):
    def tell_channel(self, gains):
        np.savez("heard.npz", *gains)


@pytest.mark.filterwarnings("ignore::mxl.RunWarning")
@pytest.mark.parametrize("frames", [None, 3])
@pytest.mark.parametrize("outer", [(2, 2), (1, 2), (4, 1)])
def test_gains_have_axes_for_subcarriers_and_cells(every_way, frames, outer):
    shape = (frames or 1, *outer, 3, 2)
    users = np.random.default_rng(0).normal(size=(2, *shape, 2)) @ [1, 1j]
    np.save("h.npy", users)
    axes = ["user", "frame", "subcarrier", "cell", "rx", "tx"]
    channel = {"model": "file", "path": "h.npy", "axes": axes} | ({"serving": "in-order"} if outer[1] > 1 else {})
    manifest = {
        "frames": frames or 1,
        "channel": channel,
        "algorithms": [{"kind": "custom", "name": "own", "feedback": "channel"}],
    }
    for _ in every_way(manifest, Recorder):
        heard = np.load("heard.npz")
        np.testing.assert_allclose([heard["arr_0"], heard["arr_1"]], users[:, -1].squeeze(), rtol=1e-12)
        heard.close()
        np.savez("heard.npz")


def test_a_missing_method_is_named_before_any_work(manifest):
    with pytest.raises(
        ValueError, match="no `feedback: gradient` or `feedback: channel`, so it needs the method `tell`"
    ):
        mxl.run(manifest, {"mine": Mxl})
    with pytest.raises(ValueError, match="`feedback: channel` needs the method `tell_channel`"):
        mxl.run(manifest, {"mine": Mxl}, set={"algorithms.0.feedback": "channel"})
