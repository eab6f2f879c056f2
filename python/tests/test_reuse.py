"""A Python learner's runs are reused while its code is the same, and never after it has changed."""

import json
import sys
import threading
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import mxl

pytestmark = pytest.mark.filterwarnings("ignore::mxl.RunWarning")

LEARNER = """
import functools, os, warnings
from dataclasses import dataclass
import numpy as np
import helper
from helper import scaled

SHARE = 1.0

@functools.cache
def identity(size):
    return np.eye(size)

def tried(file):
    try:
        return open(file)
    except OSError:
        return None

@dataclass
class Mine:
    antennas: list
    seed: int
    fingerprint = "never edited"

    @np.errstate(all="ignore")
    def ask(self):
        import late
        warnings.warn("a warning shows its line")
        share = SHARE * helper.SHARE * late.SHARE * float(os.environ.get("SHARE", 1)) * ("a" in {"a", "b", "c"})
        return [scaled(identity(m) / m, share) for m in self.antennas]

    def tell(self, rate):
        pass
"""


@pytest.fixture
def run(command, manifest):
    Path("m.yaml").write_text(json.dumps(manifest))
    Path("code").mkdir()
    Path("code/mine.py").write_text(LEARNER)
    Path("code/helper.py").write_text("SHARE = 1.0\ndef scaled(matrix, share):\n    return share * matrix\n")
    Path("code/late.py").write_text("SHARE = 1.0\n")

    def call(code=0, learner="code/mine.py:Mine"):
        done = command("run", "m.yaml", "--out", "out", "--learner", f"mine={learner}")
        assert done.returncode == code, done.stderr
        return done.stderr

    return call


def edit(name, old, new):
    text = Path("code", name).read_text()
    assert old in text
    Path("code", name).write_text(text.replace(old, new, 1))


def rate():
    return mxl.open_results("out").runs[0]["rate"]["mean"]


def test_every_edit_of_its_code_gives_new_runs(run, monkeypatch):
    run()
    for change in [
        lambda: edit("mine.py", "SHARE = 1.0", "SHARE = 0.9"),
        lambda: edit("mine.py", "m) / m,", "m) / m / 2,"),
        lambda: edit("helper.py", "1.0", "0.9"),
        lambda: edit("helper.py", "share * matrix", "share * matrix / 2"),
        lambda: edit("late.py", "1.0", "0.9"),
        lambda: monkeypatch.setenv("SHARE", "0.9"),
    ]:
        assert "3 runs stored, 0 to compute" in run()
        before = rate()
        change()
        assert "0 runs stored, 3 to compute" in run()
        assert rate() < before


@pytest.mark.parametrize(
    ("reach", "reason"),
    [
        ("np.loadtxt('share.txt')", "reads the file share.txt"),
        ("(1 - os.path.exists('switch'))", "looks for files with `exists`"),
        ("(0.5 if tried('absent.npy') else 1)", "reads the file absent.npy"),
        ("eval('1')", "uses `eval`"),
        ("__import__('late').SHARE", "uses `__import__`"),
        ("(1 - os.system('true'))", "starts a program"),
    ],
)
def test_what_no_digest_covers_is_computed_again(run, reach, reason):
    Path("share.txt").write_text("1")
    edit("mine.py", "share = SHARE", f"share = {reach}")
    Path("m.yaml").write_text(Path("m.yaml").read_text().replace("300", "3"))
    assert reason in run()
    assert "0 runs stored" in run()


def test_faults_of_the_file_are_named(run):
    assert "there is no file other.py" in run(2, "other.py:Mine")
    assert "has no class `Min`; those with `ask` are: Mine" in run(2, "code/mine.py:Min")
    assert "expected FILE.py:CLASS" in run(2, "code/mine.py")
    edit("mine.py", "pass", "1 / 0")
    said = run(1)
    assert "learner `mine`, frame 1, in `tell`: ZeroDivisionError: division by zero (mine.py, line 34)" in said
    assert said.count("Traceback") == 1
    edit("mine.py", "1 / 0", "1 /")
    assert "SyntaxError: invalid syntax (mine.py, line 34)" in run(2)


class Fixed:
    def __init__(self, antennas, seed, shares=(1, 1, 1), extra=None):
        self.covariances = [share * np.eye(m) / m for m, share in zip(antennas, shares, strict=True)]

    def ask(self):
        return self.covariances

    def tell(self, rate):
        pass


@pytest.fixture
def reused(manifest):
    def count(learner):
        mxl.run(manifest, {"mine": learner}, "out")
        return json.loads(Path("out/provenance.json").read_text())["reused"]

    return count


def test_bound_arguments_closures_and_subclasses_count(reused):
    def closure(share):
        return lambda antennas, seed: Fixed(antennas, seed, [share] * 3)

    def subclass(share):
        return type("Fixed", (Fixed,), {"ask": lambda self: [share * q for q in self.covariances]})

    for make in [lambda share: partial(Fixed, shares=np.array([1, 1, share])), closure, subclass]:
        assert [reused(make(share)) for share in (1.0, 1.0, 0.5, 1.0)] == [0, 3, 0, 3]
    locked = partial(Fixed, extra=threading.Lock())
    assert [reused(locked), reused(locked)] == [0, 0]


def test_code_that_was_loaded_before_an_edit_does_not_pass_for_the_edit(reused, monkeypatch):
    def load():
        sys.modules.pop("edited", None)
        return __import__("edited").Mine

    text = "import numpy\nclass Mine:\n def __init__(s, a, _): s.a = a\n def tell(s, r): pass\n"
    text += " def ask(s): return [SHARE * numpy.eye(m) / m for m in s.a]\n"
    monkeypatch.syspath_prepend(".")
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    Path("edited.py").write_text(text.replace("SHARE", "1"))
    old = load()
    Path("edited.py").write_text(text.replace("SHARE", "0.5"))
    assert [reused(old), reused(load()), reused(load())] == [0, 0, 3]


def test_the_programs_arguments_count_and_the_results_say_why_nothing_is_stored(reused, manifest, monkeypatch):
    def learner(antennas, seed):
        return Fixed(antennas, seed, [float(sys.argv[1])] * 3)

    counts = []
    for share in ["1", "1", "0.5"]:
        monkeypatch.setattr(sys, "argv", ["study.py", share])
        counts.append(reused(learner))
    assert counts == [0, 3, 0]
    notes = mxl.run(manifest, {"mine": partial(Fixed, extra=threading.Lock())}, "out").notes
    assert any("not stored for reuse, since a value that it uses" in note for note in notes)
