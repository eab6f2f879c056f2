"""Python's objects in the forms that the compiled part takes."""

import inspect
import numbers
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._coverage import Coverage

# A list may contain itself, and no array of ours has more axes than this.
MOST_AXES = 6


def numeric(values: Any) -> NDArray[Any]:
    """Any array-like of numbers as an array. NumPy alone would read texts as numbers, and None as NaN."""
    if hasattr(values, "resolve_conj"):
        # PyTorch hands no tensor to NumPy that has a gradient, a lazy conjugate, another device or a type of its own.
        values = values.detach().cpu().resolve_conj().resolve_neg()
        values = values.cdouble() if values.is_complex() else values.double()
    if has_masked_entries(values):
        raise ValueError("some entries are masked; expected a number in each")
    array = np.asarray(values)
    if array.dtype.kind in "biufc":
        return array
    if array.dtype.kind == "O" and all(isinstance(entry, numbers.Number) for entry in array.flat):
        return array.astype(complex if any(np.iscomplexobj(entry) for entry in array.flat) else float)
    raise ValueError(f"found {repr(values)[:60]}; expected numbers")


def has_masked_entries(values: Any, depth: int = 0) -> bool:
    """NumPy drops the masks of arrays that stand inside a list, so every level is looked at."""
    if np.ma.is_masked(values):
        return True
    if isinstance(values, Sequence) and not isinstance(values, str | bytes | range | memoryview) and depth < MOST_AXES:
        return any(has_masked_entries(item, depth + 1) for item in values if not isinstance(item, numbers.Number))
    return False


@dataclass(frozen=True)
class LearnerConfig:
    """A custom learner's constructor, and what it takes."""

    name: str
    build: Callable[..., object]
    coverage: Coverage
    options: list[str]
    takes_any_option: bool
    takes_frames: bool
    required: list[str]


def learner_configs(learners: Mapping[str, Callable[..., object]] | None) -> list[LearnerConfig]:
    if not isinstance(learners, Mapping | None):
        raise ValueError(f"learners: found {learners!r}; expected a dict of names and classes")
    return [learner_config(name, build) for name, build in (learners or {}).items()]


def learner_config(name: str, build: Callable[..., object]) -> LearnerConfig:
    if not isinstance(name, str) or not callable(build):
        raise ValueError(f"learners: found {name!r}: {build!r}; expected a name, and a class or a function")
    coverage = Coverage(build)
    try:
        parameters = list(inspect.signature(build).parameters.values())
    except ValueError:
        # A compiled constructor may not tell.
        return LearnerConfig(name, build, coverage, [], takes_any_option=True, takes_frames=False, required=[])
    positional = [each for each in parameters if each.kind <= each.POSITIONAL_OR_KEYWORD]
    named = [each.name for each in positional[2:] + [each for each in parameters if each.kind == each.KEYWORD_ONLY]]
    return LearnerConfig(
        name,
        build,
        coverage,
        options=[option for option in named if option != "frames"],
        takes_any_option=any(each.kind == each.VAR_KEYWORD for each in parameters),
        takes_frames="frames" in named,
        required=[each.name for each in parameters if each.default is each.empty],
    )
