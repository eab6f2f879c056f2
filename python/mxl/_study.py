"""Running a manifest, checking a claim, and drawing a channel."""

import os
import warnings
from collections.abc import Callable, Mapping
from contextlib import closing
from dataclasses import dataclass
from typing import Any, SupportsIndex

import numpy as np
from numpy.typing import NDArray

from . import _mxl
from ._convert import LearnerConfig, learner_configs
from ._progress import Gauge
from ._results import Report, Results

Path = str | os.PathLike[str]
Keys = Mapping[str, Any]
Learners = Mapping[str, Callable[..., object]]
Progress = Callable[[int, int], object]


class RunWarning(UserWarning):
    """What the command would warn of, such as a run that failed or ended below the uniform rate.

    Attributes:
        kind: What it is about, such as "failed-run", "channel", "figure" or "below-uniform".
    """

    # A `Learner` raises its warning from the compiled part, which sets no kind.
    kind: str = "learner"


@dataclass(frozen=True)
class RunOptions:
    learners: list[LearnerConfig]
    overrides: Keys | None
    threads: int
    progress: Progress | None


def run(
    manifest: Path | Keys,
    learners: Learners | None = None,
    out: Path | None = None,
    *,
    set: Keys | None = None,
    quick: bool = False,
    force: bool = False,
    overwrite: bool = False,
    threads: int = 0,
    progress: bool | Progress = True,
) -> Results:
    """Runs a manifest, as `mxl run` does.

    Args:
        manifest: A file, the name of a bundled manifest such as "quickstart", or a dict of its keys.
        learners: Your own, by the names under which `{"kind": "custom", "name": ...}` runs them. Each is called as
            `learner(antennas, seed, **options)` for each run, and gives an object with `ask()` and `tell(rate)`,
            or with `tell_gradients` or `tell_channel` if its entry has that `feedback`.
        out: A folder for the results, figures and report, whose stored runs are reused. Without it nothing is written.
        set: Dotted keys to override, as `--set` does.
        quick: Apply the manifest's `quick` overrides.
        force: Compute again what is stored.
        overwrite: Replace what would be refused in `out`: another study, an edited or foreign file, or runs that
            cannot be computed again.
        threads: 0 for all cores. The numbers do not depend on it.
        progress: Whether to show it on stderr; or a function to call with the frames done and their total.

    Raises:
        ValueError: For bad input. A learner's own exception comes out as itself.
    """
    with closing(Gauge("the frames")) as gauge:
        options = RunOptions(learner_configs(learners), set, threads, listener(progress, gauge))
        fields = _mxl.run(manifest, out, bool(quick), bool(force), bool(overwrite), options)
    warn(fields.pop("announced"))
    return Results(**fields)


def open_results(folder: Path) -> Results:
    """Reads the output folder of an earlier run, from Python or from the command."""
    fields = _mxl.open_results(folder)
    # The other warnings were raised when the results were computed.
    warn([warning for warning in fields.pop("announced") if warning["kind"] == "earlier-release"])
    return Results(**fields)


def verify(
    claim: Path | Keys,
    learners: Learners | None = None,
    *,
    seed: SupportsIndex = 0,
    set: Keys | None = None,
    full: bool = False,
    threads: int = 0,
    progress: bool | Progress = True,
) -> Report:
    """Checks a claim, as `mxl verify` does. A claim that does not hold is no error: see the report's `verdict`.

    Args:
        claim: A file, the id of a bundled claim, or a dict of its keys.
        full: Apply the claim's `full` overrides.

    The other arguments are those of `run`.
    """
    with closing(Gauge("the frames")) as gauge:
        options = RunOptions(learner_configs(learners), set, threads, listener(progress, gauge))
        return Report(**_mxl.verify(claim, seed, bool(full), options))


def channel(
    channel: Keys,
    network: Keys | None = None,
    *,
    seed: SupportsIndex = 0,
    run: SupportsIndex = 0,
    frames: int | None = None,
) -> list[NDArray[np.complex128]]:
    """Draws or reads the gains that this run of a manifest with this seed meets, as one array for each user.

    The arrays are [rx, tx]. If the channel moves or has subcarriers, or `frames` is given, they are
    [frame, subcarrier, rx, tx]. `Network` and a manifest's `inline` channel take both. With several cells there is an
    axis for the base station before rx, as `Cells` takes it.

    Args:
        channel: A manifest's `channel`, such as `{"model": "file", "path": "H.mat", "axes": ["rx", "tx", "user"]}`.
        network: A manifest's `network`, for a random model.
        frames: How many. A file gives all of its own by default.
    """
    with closing(Gauge("the channel")) as gauge:
        keys = {"channel": channel} if network is None else {"channel": channel, "network": network}
        gains, announced = _mxl.channel(keys, seed, run, frames, gauge)
    warn(announced)
    return gains


def listener(progress: bool | Progress, gauge: Gauge) -> Progress | None:
    if callable(progress):
        return progress
    return gauge if progress else None


def warn(announced: list[dict[str, str]]) -> None:
    for fields in announced:
        warning = RunWarning(fields["message"])
        warning.kind = fields["kind"]
        warnings.warn(warning, stacklevel=3)
