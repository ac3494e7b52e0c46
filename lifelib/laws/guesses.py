"""Rough readings of mortality curves, from which the laws make their starting values."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lifelib.laws.quadrature import Array
from lifelib.laws.ranges import NonNegative, Positive

# Ranges that several laws share. Each is far wider than any human population needs.
LEVEL = Positive(1e-20, 10)
AGEING_RATE = Positive(1e-4, 1)
BACKGROUND = NonNegative(typical=1e-3)

# Judgements that shape only the first guess. Below this many deaths in a stretch of ages, extra
# starts are tried. A line starts with a rate of ageing within a factor of ten of the usual 0.1.
_FEW_DEATHS = 150
_STARTING_SLOPES = (0.01, 0.5)

# A value for each parameter: one number, or one for each table. NaN skips that table.
Guess = tuple[Array | float, ...]


@dataclass(frozen=True)
class Curves:
    """Rates at mid-ages, a row for each table. A rate of zero has no weight, and is passed over."""

    age: Array
    rate: Array
    # The deaths, or else True for each positive rate.
    weight: NDArray[Any]

    @cached_property
    def lowest(self) -> Array:
        return np.where(self.weight > 0, self.rate, np.inf).min(axis=1)

    def is_noisy(self, first: float, last: float) -> Any:
        """Whether deaths at these ages are so few that chance can make features in the curve."""
        inside = self.weight[:, (self.age > first) & (self.age < last)]
        return ~inside.all(axis=1) if inside.dtype == bool else inside.sum(axis=1) < _FEW_DEATHS

    def near(self, age: float) -> Array:
        """The positive rate that is nearest to an age."""
        nearest = np.where(self.weight > 0, np.abs(self.age - age), np.inf).argmin(axis=1)
        return self.rate[np.arange(len(nearest)), nearest]

    def line(self, odds: bool = False, older: Array | bool = True) -> tuple[Array, Array]:
        """Level a and slope b of a line through the log rates, or their log odds."""
        # An observed rate can reach 1, where it has no odds.
        rate = self.rate / (1 - np.minimum(self.rate, 0.9)) if odds else self.rate
        log_level, slope = log_line(self.age, rate, self.weight * older, _STARTING_SLOPES)
        return np.exp(log_level), slope

    def senescent_line(self, odds: bool = False) -> tuple[Array, Array]:
        """The same through the older half of the ages, and at least a quarter of the weight."""
        rank, mass = (self.weight > 0).cumsum(axis=1), self.weight.cumsum(axis=1)
        older = rank >= np.minimum((rank[:, -1:] + 1) / 2, rank[:, -1:] - 1)
        return self.line(odds, older | (mass > 0.75 * mass[:, -1:]))


def log_line(
    x: Array, rate: Array, weight: Array, slopes: tuple[float, float]
) -> tuple[Array, Array]:
    """Intercept and slope of a weighted regression of ln(rate) on x, with the slope held in."""
    y = np.log(np.where(weight > 0, rate, 1))
    share = weight / weight.sum(axis=1, keepdims=True)
    centre = share @ x
    offset = x - centre[:, None]
    slope = np.vecdot(share * offset, y) / np.vecdot(share * offset, offset)
    slope = np.minimum(np.maximum(slope, slopes[0]), slopes[1])
    return np.vecdot(share, y) - slope * centre, slope
