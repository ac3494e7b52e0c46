"""The ends of a prediction interval for life expectancy.

Life expectancy need not move one way with the index, so the ends of the index's own interval will
not do. We work it out for thousands of futures, and take their quantiles. They are the futures of
`Forecast.scenarios`, but spread evenly instead of drawn, so that the ends are smooth and repeat.
"""

import warnings
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
import scipy

from lifelib.forecasting.expectancy import years_left
from lifelib.forecasting.scatter import as_factor
from lifelib.tables.checks import SAME_AGE, Array

_FUTURES = 4000
# This leaves two futures beyond each end.
_HIGHEST_LEVEL = 0.999
# Life expectancy is smooth in the index, so it is found at this many values and interpolated.
_INDEX_VALUES = 200


class Spread(NamedTuple):
    """For each future year: the index and its error, the rates' misses, and the level's error."""

    guess: Array
    standard_error: Array
    misses: list[Array]
    level_error: Array
    degrees_of_freedom: int

    def reach(self, level: float) -> Array:
        """How far the index's own interval extends on each side."""
        return scipy.special.stdtrit(self.degrees_of_freedom, (1 + level) / 2) * self.standard_error


def of_error(
    ages: Array, age: float, rates_at: Callable[[Array], Array], spread: Spread, level: float
) -> Array:
    """Two rows, low and high: life expectancy at `age` in each year, less its best guess."""
    if level > _HIGHEST_LEVEL:
        warnings.warn(f"an interval above {_HIGHEST_LEVEL:.1%} is too narrow", stacklevel=3)
    older = ages > age - SAME_AGE

    def e(rates: Array) -> Array:
        return years_left(ages[older], rates[..., older])

    for_index, for_scatter, for_lean = _even_draws(spread.degrees_of_freedom)
    index = spread.guess + np.outer(for_index, spread.standard_error)
    grid = np.linspace(index.min(), index.max(), _INDEX_VALUES)
    on_grid = e(rates_at(grid))
    errors = np.interp(index, grid, on_grid) - np.interp(spread.guess, grid, on_grid)

    for column, rates in enumerate(rates_at(spread.guess)):
        shares = spread.misses[column]
        shift = np.full(len(ages), spread.level_error[column])
        factors = (np.vstack([as_factor(way * shares), np.exp(way * shift)]) for way in (1, -1))
        up, down = (e(rates * factor) - e(rates) for factor in factors)
        # A lower rate gains a little more life than a higher one loses, so each effect leans.
        effect, lean = (up - down) / 2, (up + down) / 2
        errors[:, column] += effect[0] * for_index + lean[0] * for_index**2
        errors[:, column] += np.linalg.norm(effect[1:]) * for_scatter + lean[1:].sum() * for_lean**2
    return np.quantile(errors, [(1 - level) / 2, (1 + level) / 2], axis=0, method="hazen")


@cache
def _even_draws(freedom: int) -> list[Array]:
    """Three lists of values of Student's t, in orders that say nothing about one another."""
    rank = np.arange(_FUTURES)
    t = scipy.special.stdtrit(freedom, (rank + 0.5) / _FUTURES)
    # The multiples of an irrational number shuffle more evenly than chance does.
    return [t, *(t[(rank * np.sqrt(prime) % 1).argsort().argsort()] for prime in (2, 3))]
