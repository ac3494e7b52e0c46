"""The actuary's three tests of a graduation."""

import numpy as np
import pandas as pd
import scipy

from lifelib.laws.base import Array

_FEWEST_EXPECTED = 5

# The statistic, its expected value, and the chance of one so extreme.
Result = tuple[float, float, float]
_NO_RESULT = (np.nan, np.nan, np.nan)


def tests_of_counts(deaths: Array, expected: Array, parameters: int) -> pd.DataFrame:
    starts = _group_starts(expected)
    deaths, expected = np.add.reduceat(deaths, starts), np.add.reduceat(expected, starts)
    statistic, freedom = np.sum((deaths - expected) ** 2 / expected), len(starts) - parameters
    chi_square = (
        (statistic, freedom, scipy.special.chdtrc(freedom, statistic))
        if freedom > 0
        else _NO_RESULT
    )
    return tests_of_signs(deaths - expected, chi_square)


def tests_of_signs(residuals: Array, chi_square: Result = _NO_RESULT) -> pd.DataFrame:
    above = residuals[residuals != 0] > 0
    return pd.DataFrame(
        [chi_square, _signs(above), _runs(above)],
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
    return (
        positive,
        count / 2,
        min(2 * scipy.special.bdtr(min(positive, count - positive), count, 0.5), 1),
    )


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
    return (
        runs,
        1 + 2 * positive * negative / count,
        min(np.sum(orders) / scipy.special.comb(count, positive), 1),
    )
