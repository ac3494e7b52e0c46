"""Life expectancy for thousands of rows of rates at once, with a constant hazard in each interval.

It differs a little from a life table's, so it serves for differences and not for levels.
"""

import numpy as np

from lifelib.tables.checks import Array


def one_interval(rate: Array, width: Array) -> tuple[Array, Array]:
    """For each who enters it: the years lived in it, and the chance of leaving it alive."""
    spent = np.where(rate == 0, 1e-12, rate) * width  # to avoid 0/0
    return -np.expm1(-spent) / spent * width, np.exp(-spent)


def years_left(age: Array, rates: Array) -> Array:
    """At the first age, for each row of rates. The last age is open."""
    lived, through = one_interval(rates[..., :-1], np.diff(age))
    alive = np.cumprod(np.insert(through, 0, 1, axis=-1), axis=-1)
    return (alive[..., :-1] * lived).sum(axis=-1) + alive[..., -1] / rates[..., -1]
