"""MXL0+ as a careful researcher would write it in NumPy/SciPy or JAX: the speed baseline.

usage: peer.py numpy|jax SHAPE FRAMES SEEDS
Prints microseconds per frame and seed. compare.py holds it to one core.
"""

import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np

# An array of either library.
Array = Any
Runner = Callable[[], object]

SHAPES = {"tiny": (2, [2] * 2), "medium": (16, [3] * 20), "large": (128, [2] * 20 + [4] * 20 + [8] * 20)}
STEP, RADIUS = 1e-4, 0.02


def channels(shape: str) -> tuple[int, list[Array]]:
    rng = np.random.default_rng(0)
    n, antennas = SHAPES[shape]
    sizes = [(antennas.count(m), n, m) for m in sorted(set(antennas))]
    return n, [(rng.standard_normal(size) + 1j * rng.standard_normal(size)) / np.sqrt(2) for size in sizes]


def frame(
    xp: Any, groups: list[Array], scores: list[Array], draws: list[Array], last: Array, logdet: Callable[[Array], Array]
) -> tuple[list[Array], Array]:
    columns, directions = [], []
    for h, y, g in zip(groups, scores, draws, strict=True):
        m = h.shape[-1]
        eye = xp.eye(m)
        values, vectors = xp.linalg.eigh(y)
        weights = xp.exp(values - values[..., -1:])
        q = (vectors * (weights / weights.sum(-1, keepdims=True))[..., None, :]) @ xp.conj(xp.swapaxes(vectors, -1, -2))
        z = g + xp.swapaxes(g, -1, -2) + 1j * (g - xp.swapaxes(g, -1, -2))
        z = z - xp.trace(z, axis1=-2, axis2=-1)[..., None, None] * eye / m
        z = z / xp.linalg.norm(z, axis=(-2, -1), keepdims=True)
        query = q + RADIUS * (m * (m - 1)) ** 0.5 * (eye / m - q) + RADIUS * z
        a = xp.swapaxes(h @ xp.linalg.cholesky(query), -3, -2)
        columns.append(a.reshape(a.shape[:-2] + (-1,)))
        directions.append((m * m - 1) * z)
    rate = logdet(xp.concatenate(columns, -1))
    gain = (STEP / RADIUS * (rate - last))[:, None, None, None]
    return [y + gain * z for y, z in zip(scores, directions, strict=True)], rate


def dense_logdet(xp: Any, a: Array) -> Array:
    w = xp.eye(a.shape[-2]) + a @ xp.conj(xp.swapaxes(a, -1, -2))
    return 2 * xp.log(xp.diagonal(xp.linalg.cholesky(w), axis1=-2, axis2=-1).real).sum(-1)


def start(xp: Any, groups: list[Array], seeds: int) -> tuple[list[Array], Array]:
    return [xp.zeros((seeds, len(h), h.shape[-1], h.shape[-1]), complex) for h in groups], xp.zeros(seeds)


def with_numpy(n: int, groups: list[Array], frames: int, seeds: int) -> Runner:
    from scipy.linalg import blas, lapack

    def logdet(batch: Array) -> Array:
        if n <= 32:
            return dense_logdet(np, batch)
        eye = np.eye(n, dtype=complex, order="F")
        factors = (lapack.zpotrf(blas.zherk(1.0, a.T, 1.0, eye, trans=2), overwrite_a=1, clean=0)[0] for a in batch)
        return np.array([2 * np.log(f.diagonal().real).sum() for f in factors])

    rng = np.random.default_rng(1)

    def go() -> None:
        scores, last = start(np, groups, seeds)
        for _ in range(frames):
            scores, last = frame(np, groups, scores, [rng.standard_normal(y.shape) for y in scores], last, logdet)

    return go


def with_jax(n: int, groups: list[Array], frames: int, seeds: int) -> Runner:
    import jax

    config: Any = jax.config
    config.update("jax_enable_x64", True)
    import jax.numpy as jnp

    def body(state: tuple[list[Array], Array], key: Array) -> tuple[tuple[list[Array], Array], None]:
        keys = jax.random.split(key, len(groups))
        draws = [jax.random.normal(k, y.shape) for k, y in zip(keys, state[0], strict=True)]
        return frame(jnp, groups, state[0], draws, state[1], lambda a: dense_logdet(jnp, a)), None

    first = start(jnp, groups, seeds)
    loop = jax.jit(lambda key: jax.lax.scan(body, first, jax.random.split(key, frames))[0][1])
    return lambda: loop(jax.random.key(0)).block_until_ready()


def best_seconds(go: Runner) -> float:
    """The least of four, which leaves out compilation and cold caches."""
    times = []
    for _ in range(4):
        started = time.perf_counter()
        go()
        times.append(time.perf_counter() - started)
    return min(times)


if __name__ == "__main__":
    engine, shape, frames, seeds = sys.argv[1], sys.argv[2], int(sys.argv[3]), int(sys.argv[4])
    go = {"numpy": with_numpy, "jax": with_jax}[engine](*channels(shape), frames, seeds)
    print(f"{best_seconds(go) / frames / seeds * 1e6:.3f}")
