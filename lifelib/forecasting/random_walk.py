"""A random walk with drift: each year the index takes a step with mean d and deviation σ.

Both are estimated from the `past` index, which has a value a year, and NaN for a year left out.
"""

import numpy as np

from lifelib.tables.checks import Array

# No forecast, with a cohort's whole life on top, goes further.
_LONGEST_FUTURE = 500


def drift(past: Array) -> float:
    """d, the mean of the n past steps. Chapter 10, "A random walk"."""
    n = len(past) - 1
    return float((past[-1] - past[0]) / n)


def best_guess(past: Array, h: Array) -> Array:
    """k(T) + h d, for h years after the last year T. Chapter 10, "A random walk"."""
    return past[-1] + drift(past) * h


def standard_error(past: Array, h: Array) -> Array:
    """σ √(h + h²/n), for the best guess h years ahead. Chapter 10, "A random walk".

    The h is for the future steps, and the h²/n for the error in d.

    Examples
    --------
    >>> standard_error(np.array([0, 1, 3, 6]), h=np.array([1, 3])).round(2).tolist()
    [1.15, 2.45]
    """
    n = len(past) - 1
    return step_deviation(past) * np.sqrt(h + h**2 / n)


def step_deviation(past: Array) -> float:
    """σ. A step across years that are left out is the sum of several, and so more variable."""
    known = np.flatnonzero(~np.isnan(past))
    steps, years = np.diff(past[known]), np.diff(known)
    squares = (steps - drift(past) * years) ** 2 / years
    return float(np.sqrt(squares.sum() / degrees_of_freedom(past)))


def degrees_of_freedom(past: Array) -> int:
    """Of Student's t, which takes the place of the normal curve as σ is only an estimate."""
    return int(np.count_nonzero(~np.isnan(past))) - 2


def standard_error_with_chance(past: Array, h: Array, passing: float) -> Array:
    """The same, if a `passing` share of σ² is chance in each year's index, which does not add up.

    It enters through the first year, the last year and the year that is forecast.
    """
    n = len(past) - 1
    from_chance = step_deviation(past) ** 2 * (1 + h / n + (h / n) ** 2)
    return np.sqrt((1 - passing) * standard_error(past, h) ** 2 + passing * from_chance)


def random_future(past: Array, h: Array, passing: float, rng: np.random.Generator) -> Array:
    """One way that the walk could go. σ and d are drawn first, as the past only estimates them."""
    n, freedom, rows = len(past) - 1, degrees_of_freedom(past), h.astype(int)
    sigma = step_deviation(past) * np.sqrt(freedom / rng.chisquare(freedom))
    step, chance = sigma * np.sqrt(1 - passing), sigma * np.sqrt(passing / 2)
    d = rng.normal(drift(past), step / np.sqrt(n))
    # All that a cohort or a forecast could ask for is drawn, so that a seed gives one future.
    walk = np.append(0, np.cumsum(rng.normal(d, step, _LONGEST_FUTURE)))
    first, last, *later = rng.normal(0, chance, _LONGEST_FUTURE + 2)
    luck = np.append(0, later)[rows] - last - h * (last - first) / n
    return past[-1] + walk[rows] + luck
