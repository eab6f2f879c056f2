"""What the calls give back: plain data, which can be pickled."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False, repr=False)
class Optimum:
    """The best covariances, with their sum rate in nats. The true maximum is at most `value + certificate`.

    Attributes:
        value: The objective, which equals `rate` unless the network has weights or a circuit power.
    """

    rate: float
    certificate: float
    covariances: list[NDArray[np.complex128]]
    # An optimum that was pickled without this field is one of the sum rate.
    _value: float | None = None

    @property
    def value(self) -> float:
        return self.rate if self._value is None else self._value

    def __repr__(self) -> str:
        numbers = f"value={self.value!r}, rate={self.rate!r}, certificate={self.certificate!r}"
        return f"Optimum({numbers}, covariances={self.covariances!r})"


@dataclass(frozen=True, eq=False)
class Equilibrium:
    """Where a search for a Nash equilibrium has ended.

    Attributes:
        is_found: Whether it is an equilibrium. If not, the other fields are of the nearest point that was met.
        nash_gap: What the cells could still gain, each on its own, in nats.
        rate: The sum of the cells' rates, in nats.
        share: The share of the way to its best response that a cell went in each turn. Below 1, whole ones had failed.
        covariances: One covariance for each user.
    """

    is_found: bool
    nash_gap: float
    rate: float
    share: float
    covariances: list[NDArray[np.complex128]]


@dataclass(frozen=True, eq=False, repr=False)
class Results:
    """The runs of a manifest. It prints as its table, and a notebook also shows its figures.

    Attributes:
        runs: The records of summary.json, for `pandas.json_normalize`.
        traces: The columns of traces.csv, for `pandas.DataFrame`. An absent number is NaN.
        table: The rows of table.csv, for `pandas.DataFrame`.
        comparison: The rows of comparison.csv, if the manifest's table has `against`.
        figures: Each figure's SVG, by its name.
        covariances: Each run's last iterate, if the manifest has `save: [covariances]`.
        warnings: All that `RunWarning` says of the runs and the figures, with the failed runs first.
        notes: What was read, and how.
    """

    name: str
    runs: list[dict[str, Any]]
    traces: dict[str, Any]
    table: list[dict[str, Any]]
    figures: dict[str, str]
    covariances: list[list[NDArray[np.complex128]]]
    warnings: list[str]
    notes: list[str]
    text: str
    html: str
    # The default belongs to the class, so results that were pickled without this field have it too.
    comparison: Sequence[dict[str, Any]] = ()

    def __repr__(self) -> str:
        return self.text

    def _repr_html_(self) -> str:
        return self.html


@dataclass(frozen=True, repr=False)
class Report:
    """What came of a claim, as in verdicts.json. It prints as its table, and a notebook also shows its figures.

    Attributes:
        verdict: "holds", "refuted" or "inconclusive".
        expected: The verdict that the claim expects.
        findings: The measurements of the method itself, for `pandas.DataFrame`. Each names its `measure`, and its
            `interval_kind` is "exact" or "approximate".
        controls: The same tests on near misses and impostors.
        figures: Each figure's SVG.
        caveats: Limits on how far the verdict reaches, such as that only the first draw of a channel was used.
    """

    id: str
    verdict: str
    expected: str
    statement: str
    findings: list[dict[str, Any]]
    controls: list[dict[str, Any]]
    figures: list[str]
    text: str
    html: str
    # The default belongs to the class, so a report that was pickled without this field has it too.
    caveats: Sequence[str] = ()

    def __bool__(self) -> bool:
        """Whether the verdict is the expected one, so that `assert mxl.verify(...)` can fail."""
        return self.verdict == self.expected

    def __repr__(self) -> str:
        return self.text

    def _repr_html_(self) -> str:
        return self.html
