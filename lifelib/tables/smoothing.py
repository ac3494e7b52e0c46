"""Smoothing sparse counts at old ages with a Kannisto curve."""

import numpy as np
import scipy
from numpy.typing import NDArray

from lifelib.tables.checks import Array, one_number
from lifelib.tables.closing import YOUNGEST_OLD_AGE, Tail

# The HMD fits the curve from this age, and treats its open group, 110+, as one more year of age.
_FIT_FROM_AGE = 80
_HMD_OPEN_AGE = 110


def check_smooth_from(age: Array, smooth_from: float) -> None:
    if not age[0] <= one_number("smooth_from", smooth_from) <= age[-1]:
        raise ValueError(
            f"smooth_from={smooth_from!r} is outside the table's ages, {age[0]:g} to {age[-1]:g}"
        )
    if smooth_from < YOUNGEST_OLD_AGE:
        raise ValueError(f"smooth_from is for old ages, {YOUNGEST_OLD_AGE} or more")


def kannisto_rates(age: Array, deaths: Array, exposure: Array, smooth_from: float) -> Array:
    """Rates at ages from `smooth_from`, read off a Kannisto curve fitted by Poisson likelihood.

    The curve is fitted at mid-ages from 80 (or from `smooth_from`, if that is lower).
    """
    middle, _, line = _kannisto_line(age, deaths, exposure, smooth_from)
    return _smoothed(age, middle, line)[age >= smooth_from]


def kannisto_influence(age: Array, deaths: Array, exposure: Array, smooth_from: float) -> Array:
    """How much each smoothed rate (a row) changes for one more death at each age (a column)."""
    middle, used, line = _kannisto_line(age, deaths, exposure, smooth_from)
    rates = scipy.special.expit(line[0] + line[1] * middle)
    score = np.array([np.ones_like(middle), middle]) * (1 - rates) * used
    per_death = np.linalg.solve(score * exposure * rates @ score.T, score)
    moved = np.array([_smoothed(age, middle, line + step) for step in 1e-5 * np.eye(2)])
    return ((moved - _smoothed(age, middle, line)) / 1e-5).T[age >= smooth_from] @ per_death


def _kannisto_line(
    age: Array, deaths: Array, exposure: Array, smooth_from: float
) -> tuple[Array, NDArray[np.bool_], Array]:
    """Mid-ages from the first one fitted, which are fitted, and the log odds' level and slope."""
    first = min(_FIT_FROM_AGE, smooth_from)
    middle = age + np.append(np.diff(age), 1) / 2 - first
    used = (age >= first) & (exposure > 0)
    used[-1] &= age[-1] >= _HMD_OPEN_AGE
    if (deaths[used] > 0).sum() < 3:
        raise ValueError(
            f"smoothing needs deaths and exposure in at least three age groups from {first:g} up; "
            f"found {(deaths[used] > 0).sum()}"
        )
    return middle, used, np.array(_fit_logistic(middle[used], deaths[used], exposure[used]))


def _smoothed(age: Array, middle: Array, line: Array) -> Array:
    level, slope = line
    rates = scipy.special.expit(level + slope * middle)
    if age[-1] < _HMD_OPEN_AGE:
        rates[-1] = 1 / Tail(level + slope * (middle[-1] - 0.5), slope, odds=True).remaining()
    return rates


def _fit_logistic(x: Array, deaths: Array, exposure: Array) -> tuple[float, float]:
    design = np.column_stack([np.ones_like(x), x / 10])

    def loss(coefficients: Array) -> tuple[float, Array]:
        z = design @ coefficients
        expected = exposure * scipy.special.expit(z)
        gradient = design.T @ ((expected - deaths) * scipy.special.expit(-z))
        minus_log_likelihood = (expected - deaths * scipy.special.log_expit(z)).sum()
        return minus_log_likelihood / deaths.sum(), gradient / deaths.sum()

    start = [scipy.special.logit(min(deaths.sum() / exposure.sum(), 0.9)) - 0.5, 1.0]
    found = scipy.optimize.minimize(loss, start, jac=True, method="BFGS", options={"gtol": 1e-9})
    if np.abs(found.jac).max() > 1e-6:
        raise ValueError(f"the Kannisto curve for smoothing did not converge: {found.message}")
    if found.x[1] <= 0:
        raise ValueError("cannot smooth with a Kannisto curve: the old-age rates do not rise")
    return found.x[0], found.x[1] / 10
