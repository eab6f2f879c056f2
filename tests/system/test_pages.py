"""The comparison by which tools/pages.py holds the pages to what the program prints."""

import runpy
from pathlib import Path

import pytest

agrees = runpy.run_path(str(Path(__file__).parents[2] / "tools/pages.py"))["agrees"]


@pytest.mark.parametrize(
    ("shown", "printed"),
    [("7.8373", "7.8374"), ("[7.40, 8.07]", "[7.39, 8.07]"), ("< 1e-9", "1.20e-9"), ("9.99e-4", "0.00100")],
)
def test_rounding_may_tip_the_last_digit(shown, printed):
    assert agrees(f"iwf {shown}", f"iwf   {printed}")


@pytest.mark.parametrize(
    ("shown", "printed"),
    [("7.5", "7.8373"), ("7.8", "7.8373"), ("7.8371", "7.8373"), ("16", "17"), ("5.15e-5", "5.25e-5"), ("5", "–")],
)
def test_any_other_difference_is_stale(shown, printed):
    assert not agrees(f"iwf {shown}", f"iwf {printed}")
