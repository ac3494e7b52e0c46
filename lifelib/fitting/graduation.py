"""The actuary's three tests: chi-square, signs and runs."""

from __future__ import annotations

import numpy as np
import pandas as pd
import scipy

from lifelib.fitting.likelihood import chi_square
from lifelib.laws.base import Array

# The usual rule of thumb for when a Poisson count is near enough to normal.
_FEWEST_EXPECTED = 5

# The statistic, its expected value, and the chance of one so extreme.
Result = tuple[float, float, float]
_NO_RESULT = (np.nan, np.nan, np.nan)


def tests_of_counts(deaths: Array, expected: Array, parameters: int) -> pd.DataFrame:
    """X² against the number of groups less the `parameters`, and then the signs of D − λ.

    Chapter 2, "Three tests of a graduation".
    """
    starts = _group_starts(expected)
    deaths, expected = np.add.reduceat(deaths, starts), np.add.reduceat(expected, starts)
    statistic, freedom = chi_square(deaths, expected), len(starts) - parameters
    if freedom <= 0:
        return tests_of_signs(deaths - expected)
    p_value = scipy.special.chdtrc(freedom, statistic)
    return tests_of_signs(deaths - expected, (statistic, freedom, p_value))


def tests_of_signs(residuals: Array, pearson: Result = _NO_RESULT) -> pd.DataFrame:
    above = residuals[residuals != 0] > 0
    return pd.DataFrame(
        [pearson, _signs(above), _runs(above)],
        index=pd.Index(["chi-square", "signs", "runs"], name="test"),
        columns=["statistic", "expected", "p_value"],
        dtype=float,
    )


def _group_starts(expected: Array) -> list[int]:
    """Neighbouring ages are pooled until each group expects enough deaths."""
    starts, total = [0], 0.0
    for index, more in enumerate(expected, 1):
        if (total := total + more) >= _FEWEST_EXPECTED:
            starts, total = [*starts, index], 0
    return starts[:-1] or [0]  # any remainder joins the last full group


def _signs(above: Array) -> Result:
    """The number of positive residuals, against a fair coin. Too many or too few both count."""
    count, positive = len(above), int(above.sum())
    one_tail = scipy.special.bdtr(min(positive, count - positive), count, 0.5)
    return positive, count / 2, min(2 * one_tail, 1)


def _runs(above: Array) -> Result:
    """The number of unbroken runs of one sign, and the exact chance of so few."""
    count, positive = len(above), int(above.sum())
    runs, negative = 1 + int(np.count_nonzero(np.diff(above))), count - positive
    if not positive or not negative:
        return _NO_RESULT
    # The runs alternate, so one sign has `fewer` of them and the other has `more`.
    total = np.arange(2, runs + 1)
    fewer, more = total // 2, (total + 1) // 2
    orders = sum(
        scipy.special.comb(one - 1, fewer - 1) * scipy.special.comb(other - 1, more - 1)
        for one, other in [(positive, negative), (negative, positive)]
    )
    p_value = np.sum(orders) / scipy.special.comb(count, positive)
    return runs, 1 + 2 * positive * negative / count, min(p_value, 1)
