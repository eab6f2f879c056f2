import traceback
import weakref
from pathlib import Path

import numpy as np
import pytest

import mxl


class Mine:
    def __init__(self, antennas, seed, step=0.01):
        self.inner = mxl.Learner("mxl0+", antennas, seed, step=step, radius=0.05)

    def ask(self):
        return self.inner.ask()

    def tell(self, rate):
        self.inner.tell(rate)


@pytest.mark.filterwarnings("ignore:.*below the uniform rate")
def test_it_is_swept_drawn_and_reported_whatever_the_threads(manifest):
    manifest["algorithms"][0]["sweep"] = {"options.step": np.array([1e-5, 0.01])}
    results = mxl.run(manifest, {"mine": Mine}, "out", threads=4, set={"frames": 1000})
    slow, quick = (row["relative_gap_transmitted"] for row in results.table)
    assert quick < 0.3 and slow > 0.9
    assert "mine, options.step = 0.01" in Path("out/report.html").read_text()
    assert mxl.run(manifest, {"mine": Mine}, threads=1, set={"frames": 1000}).runs == results.runs


def test_it_gets_its_setup_and_is_judged_by_its_iterate(manifest):
    made, told = [], []

    class Fixed:
        def __init__(self, antennas, seed, frames, **options):
            made.append((antennas, seed, frames, options, weakref.ref(self)))
            self.antennas = antennas

        def ask(self):
            return (np.zeros((m, m), int) for m in self.antennas)

        def iterate(self):
            return [np.eye(m) / m for m in self.antennas]

        tell = tell_each = told.append

    manifest["algorithms"][0] |= {"options": {"a": [1, "b"], "c": {"d": 0.5}, "e": None}, "feedback": "individual"}
    run = mxl.run(manifest, {"mine": Fixed}).runs[0]
    assert run["rate"]["last"] == pytest.approx(run["uniform"])
    assert run["rate"]["transmitted"] == pytest.approx(0, abs=1e-9)
    assert made[0][0] == [2, 3, 2] and made[0][2:4] == (300, {"a": [1, "b"], "c": {"d": 0.5}, "e": None})
    assert len({each[1] for each in made}) == 3 and all(each[4]() is None for each in made)
    assert len(told) == 900 and told[0].shape == (3,)


def test_a_mistyped_option_is_refused(manifest):
    with pytest.raises(ValueError, match="unknown key `stp`; the nearest is `step`"):
        mxl.run(manifest, {"mine": Mine}, set={"algorithms.0.options.stp": 1})
    with pytest.raises(ValueError, match="cannot be complex"):
        mxl.run(manifest, {"mine": Mine}, set={"algorithms.0.options.step": 1j})


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda qs: [2 * q for q in qs], "user 0 has the trace 2"),
        (lambda qs: qs[:2], "2 matrices for 3 users"),
        (lambda qs: [q * np.nan for q in qs], "not finite"),
        (lambda qs: None, "found None"),
        (lambda qs: ["a"] * 3, "expected numbers"),
    ],
)
def test_an_infeasible_transmission_fails_its_own_run(manifest, spoil, message):
    class Spoilt(Mine):
        def ask(self):
            return spoil(super().ask())

    manifest["algorithms"].append({"kind": "iwf"})
    with pytest.warns(mxl.RunWarning, match=f"frame 1, in `ask`.*{message}"):
        results = mxl.run(manifest, {"mine": Spoilt})
    assert [run["status"] for run in results.runs] == ["failed"] * 3 + ["completed"] * 3


def claim(frames):
    mine = {"kind": "custom", "name": "mine"}
    check = {"kind": "gap", "algorithm": mine, "frames": frames, "runs": 16, "gap": 0.3, "share": 0.5}
    return {"channel": {"model": "inline", "users": [np.array([[1, 0.2j], [0.3, 0.1]])]}, "checks": [check]}


@pytest.mark.parametrize("method", ["__init__", "ask", "tell", "iterate"])
@pytest.mark.parametrize("error", [ValueError("mine"), KeyError(3), StopIteration(), SystemExit(4)])
def test_its_exception_comes_out_as_itself(manifest, method, error):
    def broken(*arguments):
        raise error

    learners = {"mine": type("Broken", (Mine,), {method: broken})}
    for call in [lambda: mxl.run(manifest, learners, "out"), lambda: mxl.verify(claim(100), learners)]:
        with pytest.raises(type(error)) as caught:
            call()
        assert caught.value is error
        assert traceback.extract_tb(error.__traceback__)[-1].name == "broken"
    assert not Path("out/summary.json").exists()


def test_a_claim_tells_it_from_one_that_learns_nothing():
    class Deaf(Mine):
        def tell(self, rate):
            super().tell(1.0)

    assert mxl.verify(claim(2000), {"mine": Mine}).verdict == "holds"
    assert mxl.verify(claim(2000), {"mine": Deaf}).verdict == "refuted"


@pytest.mark.filterwarnings("ignore:.*below the uniform rate")
def test_it_is_tuned_with_whole_numbers_and_its_winner_gives_the_same_runs(manifest):
    seen = set()

    def counting(antennas, seed, slowness, unused):
        seen.add(slowness)
        return Mine(antennas, seed, 1 / slowness)

    entry = {"kind": "custom", "name": "mine", "options": {"unused": "kept"}}
    search = {"options.slowness": {"from": 1, "to": 10_000, "count": 6, "log": True}}
    tuned = mxl.run(manifest | {"algorithms": [entry | {"tuning": {"search": search, "runs": 4}}]}, {"mine": counting})
    assert seen == {1, 6, 40, 251, 1585, 10_000} and all(type(value) is int for value in seen)
    winner = tuned.runs[0]["tuned"]
    assert winner == {"options": {"unused": "kept", "slowness": 40}} and "slowness: 40" in tuned._repr_html_()
    written = mxl.run(manifest | {"algorithms": [entry | winner]}, {"mine": counting})
    assert [run["rate"] for run in written.runs] == [run["rate"] for run in tuned.runs]


@pytest.mark.filterwarnings("ignore:.*on the edge")
def test_an_exception_in_a_trial_comes_out_as_itself_and_spoils_no_later_tuning(manifest):
    class Fragile(Mine):
        def tell(self, rate):
            if Path("broken").exists():
                raise KeyError("mine")
            super().tell(rate)

    manifest["algorithms"][0]["tuning"] = {"search": {"options.step": [1e-6, 1e-4, 0.01]}, "runs": 3}
    Path("broken").touch()
    with pytest.raises(KeyError, match="mine"):
        mxl.run(manifest, {"mine": Fragile}, "out")
    Path("broken").unlink()
    resumed = mxl.run(manifest, {"mine": Fragile}, "out").runs
    assert resumed == mxl.run(manifest, {"mine": Fragile}).runs and resumed[0]["tuned"] == {"options": {"step": 0.01}}
