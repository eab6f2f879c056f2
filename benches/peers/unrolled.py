"""MXL0+ in JAX for users of two antennas, written for speed: closed forms, unrolled matrices, runs side by side.

usage: unrolled.py USERS RX_ANTENNAS FRAMES RUNS
Prints microseconds per frame and run, after it has checked its rate against a dense determinant.
"""

import sys
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from peer import RADIUS, STEP, Array, best_seconds

# An orthonormal basis of the traceless Hermitian matrices. A score, a direction and a query are coordinates in it.
BASIS = np.array([[[1, 0], [0, -1]], [[0, 1], [1, 0]], [[0, 1j], [-1j, 0]]]) / np.sqrt(2)
# For each entry of the lower triangle of W: its value at the uniform covariances, and its slope in each coordinate.
Entries = dict[tuple[int, int], tuple[Any, Any]]


def entries_of(gains: Array) -> Entries:
    """The gains have the axes run, user, row and antenna. A slope has the axes coordinate and run."""
    runs, _, size, _ = gains.shape
    uniform = np.eye(size) + np.einsum("skia,skja->sij", gains, gains.conj()) / 2
    slopes = np.einsum("skia,cab,skjb->ijkcs", gains, BASIS, gains.conj()).reshape(size, size, -1, runs)
    entries = {(i, j): (uniform[:, i, j], slopes[i, j]) for i in range(size) for j in range(i)}
    return entries | {(i, i): (uniform[:, i, i].real, slopes[i, i].real) for i in range(size)}


def log_determinant(entries: Entries, queries: Any) -> Any:
    """Gaussian elimination, one entry at a time, which the compiler fuses."""
    coordinates = queries.reshape(-1, queries.shape[-1])
    left = {place: uniform + jnp.sum(slope * coordinates, axis=0) for place, (uniform, slope) in entries.items()}
    determinant = 1.0
    while left:
        first, _ = min(left)
        pivot = left[first, first]
        determinant *= pivot
        products = {(i, j): left[i, first] * jnp.conj(left[j, first]) for i, j in left if j > first}
        left = {(i, j): left[i, j] - (own.real if i == j else own) / pivot for (i, j), own in products.items()}
    return jnp.log(determinant)


def last_rates(entries: Entries, start: Any, keys: Any) -> Any:
    def frame(state: Any, key: Any) -> tuple[Any, None]:
        scores, last = state
        draws = jax.random.normal(key, scores.shape)
        directions = draws * jax.lax.rsqrt(jnp.sum(draws * draws, axis=1, keepdims=True))
        spread = jnp.sqrt(2 * jnp.sum(scores * scores, axis=1, keepdims=True) + 1e-300)
        queries = scores * (jnp.tanh(spread / 2) / spread * (1 - RADIUS * np.sqrt(2))) + RADIUS * directions
        rates = log_determinant(entries, queries)
        return (scores + directions * (3 * STEP / RADIUS * (rates - last)), rates), None

    return jax.lax.scan(frame, (start, log_determinant(entries, start)), keys)[0][1]


def main(users: int, rx_antennas: int, frames: int, runs: int) -> None:
    jax.config.update("jax_enable_x64", True)
    generator = np.random.default_rng(0)
    real, imaginary = generator.standard_normal((2, runs, users, rx_antennas, 2))
    gains = (real + 1j * imaginary) / np.sqrt(2)
    entries = entries_of(gains)

    queries = generator.uniform(-0.3, 0.3, (users, 3, runs))
    covariances = np.eye(2) / 2 + np.einsum("kcs,cab->skab", queries, BASIS)
    received = np.eye(rx_antennas) + (gains @ covariances @ gains.conj().swapaxes(2, 3)).sum(axis=1)
    np.testing.assert_allclose(log_determinant(entries, queries), np.linalg.slogdet(received)[1], rtol=1e-10)

    arguments = jax.device_put((entries, np.zeros_like(queries), jax.random.split(jax.random.key(0), frames)))
    compiled = jax.jit(last_rates)
    assert compiled(*arguments).mean() > log_determinant(entries, 0 * queries).mean(), "the runs have learnt nothing"
    print(f"{best_seconds(lambda: compiled(*arguments).block_until_ready()) / frames / runs * 1e6:.4f}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
