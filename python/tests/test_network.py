import copy
import pickle
from fractions import Fraction

import numpy as np
import pytest

import mxl


def rate(gains, covariances):
    received = sum(g @ q @ g.conj().swapaxes(-1, -2) for g, q in zip(gains, covariances, strict=True))
    return np.linalg.slogdet(np.eye(received.shape[-1]) + received)[1].mean()


@pytest.mark.parametrize("outer", [(), (1,), (5,), (4, 3)])
def test_rates_gradients_and_the_optimum_agree_with_numpy(outer):
    random = np.random.default_rng(1)
    gains = [random.normal(size=(*outer, 3, m, 2)) @ [1, 1j] for m in (2, 4, 1)]
    network = mxl.Network(gains)
    best = network.optimum()
    qs = best.covariances
    assert network.sum_rate(qs) == pytest.approx(rate(gains, qs), abs=1e-11) == best.rate
    assert network.certificate(qs) < 1e-7 < network.certificate(network.uniform())
    assert network.individual_rates(qs)[1] == pytest.approx(best.rate - rate(gains, [qs[0], 0 * qs[1], qs[2]]))
    received = np.eye(3) + sum(g @ q @ g.conj().swapaxes(-1, -2) for g, q in zip(gains, qs, strict=True))
    for found, g in zip(network.gradients(qs), gains, strict=True):
        each = g.conj().swapaxes(-1, -2) @ np.linalg.solve(received, g)
        np.testing.assert_allclose(found, each.reshape(-1, *found.shape).mean(axis=0), atol=1e-11)
    restored = pickle.loads(pickle.dumps(network))
    assert restored.sum_rate(qs) == network.sum_rate(qs)
    assert all(np.array_equal(a, b) for a, b in zip(restored.gains, gains, strict=True))


def unaligned(array):
    return np.frombuffer(b"\0" + array.astype(complex).tobytes(), complex, offset=1).reshape(array.shape)


def in_records(array):
    records = np.zeros(array.shape, [("flag", "f8"), ("value", "c16")])
    records["value"] = array
    return records["value"]


FORMS = [
    np.asfortranarray,
    np.ndarray.tolist,
    unaligned,
    in_records,
    lambda a: a[::-1, ::-1].copy()[::-1, ::-1],
    lambda a: np.repeat(a, 2, axis=1)[:, ::2],
    lambda a: a.astype(">c16"),
    lambda a: a.astype(np.complex64),
    lambda a: a.astype(np.clongdouble),
    lambda a: a.astype(object),
    lambda a: np.array([np.complex64(entry) for entry in a.flat], dtype=object).reshape(a.shape),
    lambda a: list(np.ma.masked_invalid(a)),
]


@pytest.mark.parametrize("form", FORMS)
def test_any_form_of_an_array_reads_the_same(form, manifest):
    gain = np.array([[1, 2j], [0.5, 1 - 1j], [3, 0]])
    covariance = np.array([[0.75, 0.25j], [-0.25j, 0.25]])
    assert mxl.Network([form(gain)]).sum_rate([form(covariance)]) == pytest.approx(rate([gain], [covariance]))
    assert np.array_equal(mxl.channel({"model": "inline", "users": [form(gain)]})[0], gain)


@pytest.mark.parametrize("kind", [bool, np.uint8, np.int64, np.float16, np.float32, np.longdouble, Fraction])
def test_any_real_type_reads_the_same(kind):
    gain = np.array([[kind(1), kind(0)], [kind(1), kind(1)]])
    assert mxl.Network([gain]).sum_rate([np.eye(2) / 2]) == pytest.approx(np.log(2.75))


@pytest.mark.parametrize(
    ("gains", "message"),
    [
        ([], "0 users"),
        (None, "one matrix for each user"),
        (np.eye(2), r"shape \[2\]"),
        ([[[1, 2], [3]]], "user 0"),
        ([[["1"]]], "expected numbers"),
        ([[[None]]], "expected numbers"),
        ([[[np.nan]]], "must be finite"),
        ([np.ma.masked_equal([[1, 2]], 2)], "masked"),
        ([[np.ma.masked_equal([1, 2], 2), [3, 4]]], "masked"),
        ([[np.ma.masked_equal([[1, 2]], 2)] * 3], "masked"),
        ([[(1, np.ma.masked)]], "masked"),
        (np.eye(2).view(np.matrix), "one matrix"),
        (np.ma.array(np.eye(2).view(np.matrix)), "one matrix"),
        ([np.eye(2), np.eye(3)], "receive antennas"),
        ([np.ones((2, 0))], "shape"),
        ([np.ones((4, 2, 2)), np.ones((3, 2, 2))], "in front"),
        ([np.broadcast_to(1.0, (10**6, 10**6))], "the limit"),
    ],
)
def test_bad_gains_are_refused(gains, message):
    with pytest.raises(ValueError, match=message):
        mxl.Network(gains)


@pytest.mark.parametrize(
    "covariances", [[], 3, [np.eye(3)], [[[0, 1], [0, 0]]], [np.ones(2)], [np.diag([np.inf, 1])], [np.diag([9, -8])]]
)
def test_bad_covariances_are_refused(covariances):
    with pytest.raises(ValueError, match="covariance"):
        mxl.Network([np.eye(2)]).sum_rate(covariances)


def test_a_network_says_how_its_axes_were_read():
    matlab = np.ones((4, 2, 3))
    assert repr(mxl.Network(matlab)).startswith("<mxl.Network: 4 users, rx_antennas 2, tx_antennas [3, 3, 3, 3]")
    right = mxl.Network(np.moveaxis(matlab, -1, 0))
    assert repr(right) == "<mxl.Network: 3 users, rx_antennas 4, tx_antennas [2, 2, 2]; read as [user, rx, tx]>"


KINDS = {
    "mxl0": {"step": 1e-4, "radius": 0.1},
    "mxl0+": {"step": {"scale": 0.1, "horizon_decay": 0.5}, "radius": {"scale": 0.1, "decay": 0.25}, "frames": 200},
    "amxl0+": {"step": 5e-3, "radius": 0.05, "activation": [0.5, 0.7, 1]},
    "ucd-mxl0+": {"step": 5e-3, "radius": 0.05},
    "mxl0-auto": {},
    "mxl0-track": {},
    "sign-gradient": {"step": 0.01, "radius": 0.05},
    "iwf0": {},
    "mxl0-robust": {},
}


@pytest.mark.parametrize("kind", KINDS)
def test_a_learner_has_a_manifests_numbers_however_often_it_is_pickled(kind, gains):
    network = mxl.Network(gains)
    learner = mxl.Learner(kind, antennas=np.array([2, 4, 1]), seed=7, **KINDS[kind])
    twin = copy.deepcopy(learner)
    # The paper's learners with a callback first ask for their offset.
    for _ in range(199 + kind.endswith("+")):
        asked = learner.ask()
        twin = pickle.loads(pickle.dumps(twin))
        assert all(np.array_equal(a, b) for a, b in zip(twin.ask(), asked, strict=True))
        twin = pickle.loads(pickle.dumps(twin))
        learner.tell(network.sum_rate(asked))
        twin.tell(network.sum_rate(asked))
    manifest = {"seed": 7, "frames": 200, "channel": {"model": "inline", "users": gains}}
    [run] = mxl.run(manifest | {"algorithms": [{"kind": kind} | KINDS[kind]]}).runs
    assert network.sum_rate(twin.iterate()) == pytest.approx(run["rate"]["last"], abs=1e-6)


def test_an_array_that_was_handed_out_is_the_callers(gains):
    network = mxl.Network(gains)
    learner = mxl.Learner("mxl0+", network.tx_antennas, seed=0, step=0.01, radius=0.05)
    kept = []
    for _ in range(20):
        learner.ask()[0][:] = np.nan
        asked = learner.ask()
        kept.append((asked, copy.deepcopy(asked)))
        learner.tell(network.sum_rate(asked))
    assert all(np.array_equal(now[1], then[1]) for now, then in kept)
    before = network.sum_rate(network.uniform())
    gains[0][:] = network.gains[1][:] = 0
    assert network.sum_rate(network.uniform()) == before


@pytest.mark.parametrize(
    ("kind", "keys", "message"),
    [
        ("mxl+", {}, "the nearest is"),
        ("iwf", {}, "runs in a manifest"),
        ("mxl0+", {"step": 1}, "radius: this key is missing"),
        ("mxl0+", {"step": 1, "radius": 0.9}, "radius"),
        ("mxl0+", {"step": {"scale": 1, "horizon_decay": 0.5}, "radius": 0.1}, "frames"),
        ("iwf0", {"stp": 1}, "unknown key `stp`"),
        ("iwf0", {"noise": 0.1}, "simulated link"),
        ("iwf0", {"seed": -1}, "seed"),
        ("iwf0", {"seed": 0, "only_user": 2}, "only_user"),
    ],
)
def test_bad_keys_of_a_learner_are_refused(kind, keys, message):
    with pytest.raises(ValueError, match=message):
        mxl.Learner(kind, [2, 2], **keys)


def test_a_bad_rate_or_pickle_is_refused():
    learner = mxl.Learner("mxl0-auto", [2])
    with pytest.raises(ValueError, match="needs an `ask`"):
        learner.tell(1)
    learner.ask()
    for rate in [np.nan, "1", np.complex128(1 + 1j), [1, 2]]:
        with pytest.raises(ValueError, match="rate"):
            learner.tell(rate)
    learner.tell(np.float32(1))
    restore, (state,) = learner.__reduce__()
    with pytest.raises(ValueError, match="damaged"):
        restore(state[:40] + state[41:])


def test_weights_change_the_objective_and_survive_a_pickle():
    # Two users of powers 1 and 4 share one antenna.
    gains = [[[1.0]], [[2.0]]]
    plain = mxl.Network(gains)
    weighted = pickle.loads(pickle.dumps(mxl.Network(gains, weights=np.array([1, 2]))))
    assert plain.user_rates(plain.uniform()) == pytest.approx(np.log([2, 3]))
    assert weighted.user_rates(plain.uniform()) == pytest.approx(np.log([1.2, 5]))
    best = pickle.loads(pickle.dumps(weighted.optimum()))
    assert (best.value, best.rate) == pytest.approx(np.log([1.2 * 25, 6]))
    assert weighted.value(best.covariances) == pytest.approx(best.value)
    assert weighted.gradients(best.covariances)[1] == pytest.approx(4 / 6 + 4 / 5)
    assert plain.optimum().value == plain.optimum().rate
    for weights in ([-1, 1], [0, 0], [], [1j, 1], "ab", [[1, 2], [3, 4]], [1] * 99):
        with pytest.raises(ValueError, match="weights"):
            mxl.Network(gains, weights=weights)
