"""MXL0+ in NumPy once more, written by hand for one size: closed forms replace the eigendecompositions of `peer.py`.

usage: closed_forms.py tiny|medium FRAMES SEEDS
Prints microseconds per frame and seed, after it has checked a frame against `peer.py`. The seeds are the last axis.
"""

import sys
from collections.abc import Callable

import numpy as np
from peer import RADIUS, STEP, Array, best_seconds, channels, dense_logdet, frame

# Takes the scores, Gaussian draws of their shape and the last rates. Returns the next scores and the rates.
Frame = Callable[[Array, Array, Array], tuple[Array, Array]]
PAULI = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]]) / np.sqrt(2)
IDENTITY = np.eye(3)[:, :, None, None]


def tiny(gains: Array) -> Frame:
    """A user's score is its three coordinates along Pauli's matrices, and W is linear in those of the queries."""

    def entries(matrix: Array) -> Array:
        return np.array([matrix[0, 0].real, matrix[1, 1].real, matrix[0, 1].real, matrix[0, 1].imag])

    slopes = np.array([entries(gain @ pauli @ gain.conj().T) for gain in gains for pauli in PAULI]).T
    uniform = entries(np.eye(2) + sum(gain @ gain.conj().T / 2 for gain in gains))[:, None]

    def step(scores: Array, draws: Array, last: Array) -> tuple[Array, Array]:
        norm = np.sqrt(2 * (scores * scores).sum(1, keepdims=True)) + 1e-300
        directions = draws / np.sqrt((draws * draws).sum(1, keepdims=True))
        queries = scores * (np.tanh(norm / 2) / norm * (1 - RADIUS * np.sqrt(2))) + RADIUS * directions
        received = uniform + slopes @ queries.reshape(6, -1)
        rates = np.log(received[0] * received[1] - received[2] ** 2 - received[3] ** 2)
        return scores + 3 * STEP / RADIUS * (rates - last) * directions, rates

    return step


def shrunk_exponential(scores: Array) -> Array:
    """exp(Y) / tr exp(Y), moved towards uniform by the radius. It is Newton's polynomial through Y's eigenvalues."""
    square = scores[:, 0, None] * scores[0] + scores[:, 1, None] * scores[1] + scores[:, 2, None] * scores[2]
    spread = np.maximum(np.sqrt(np.trace(square).real / 6), 1e-7)
    determinant = (square * scores.swapaxes(0, 1)).sum((0, 1)).real / 3
    angle = np.arccos(np.clip(determinant / (2 * spread**3), -1, 1)) / 3
    high = 2 * spread * np.cos(angle)
    low = 2 * spread * np.cos(angle + 2 * np.pi / 3)
    middle = -high - low

    def divided_difference(upper: Array, lower: Array) -> Array:
        gap = lower - upper - 1e-300
        return np.exp(upper - high) * np.expm1(gap) / gap

    first = divided_difference(high, middle)
    second = (first - divided_difference(middle, low)) / (high - low)
    scale = (1 - RADIUS * np.sqrt(6)) / (1 + np.exp(middle - high) + np.exp(low - high))
    constant = (1 - first * high + second * high * middle) * scale + RADIUS * np.sqrt(6) / 3
    return square * (second * scale) + scores * ((first + second * low) * scale) + IDENTITY * constant


def medium(gains: Array) -> Frame:
    """The axes are a score's row, its column and the user. One matrix product gives the W of all seeds."""
    size = gains.shape[1]
    slopes = np.einsum("kai,kbj->ijkab", gains, gains.conj()).reshape(-1, size * size)

    def step(scores: Array, draws: Array, last: Array) -> tuple[Array, Array]:
        transposed = draws.swapaxes(0, 1)
        directions = draws + transposed + 1j * (draws - transposed)
        directions -= IDENTITY * (2 * np.trace(draws) / 3)
        directions *= 1 / np.sqrt((directions.real**2 + directions.imag**2).sum((0, 1)))
        queries = shrunk_exponential(scores) + RADIUS * directions
        received = (queries.reshape(len(slopes), -1).T @ slopes).reshape(-1, size, size) + np.eye(size)
        rates = 2 * np.log(np.diagonal(np.linalg.cholesky(received), axis1=1, axis2=2).real).sum(1)
        return scores + directions * (8 * STEP / RADIUS * (rates - last)), rates

    return step


def check(shape: str, gains: Array, step: Frame) -> None:
    users, _, antennas = gains.shape
    first, draws = np.random.default_rng(2).standard_normal((2, 5, users, antennas, antennas))

    def traceless(real: Array) -> Array:
        hermitian = real + real.swapaxes(2, 3) + 1j * (real - real.swapaxes(2, 3))
        return hermitian - np.einsum("skii,ab->skab", hermitian, np.eye(antennas) / antennas)

    def laid_out(matrices: Array) -> Array:
        return np.einsum("skij,aji->kas", matrices, PAULI).real if shape == "tiny" else matrices.transpose(2, 3, 1, 0)

    last = np.zeros(5)
    (expected,), expected_rates = frame(np, [gains], [traceless(first)], [draws], last, lambda a: dense_logdet(np, a))
    own_draws = laid_out(traceless(draws) if shape == "tiny" else draws)
    scores, rates = step(laid_out(traceless(first)), own_draws, last)
    np.testing.assert_allclose(rates, expected_rates, atol=1e-9, rtol=0)
    np.testing.assert_allclose(scores, laid_out(expected), atol=1e-9, rtol=0)


def main(shape: str, frames: int, seeds: int) -> None:
    _, (gains,) = channels(shape)
    step = {"tiny": tiny, "medium": medium}[shape](gains)
    check(shape, gains, step)
    start = np.zeros((2, 3, seeds)) if shape == "tiny" else np.zeros((3, 3, len(gains), seeds), complex)
    generator = np.random.default_rng(1)

    def go() -> None:
        scores, last = start, np.zeros(seeds)
        for _ in range(frames):
            scores, last = step(scores, generator.standard_normal(scores.shape), last)

    print(f"{best_seconds(go) / frames / seeds * 1e6:.3f}")


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]), int(sys.argv[3]))
