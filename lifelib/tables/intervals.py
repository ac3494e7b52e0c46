"""Confidence intervals, and how far extra-Poisson scatter widens them."""

from collections.abc import Iterable
from typing import Any, NamedTuple, Self

import numpy as np
import scipy

from lifelib.tables.checks import Array, one_number


class Interval(tuple[float, float]):
    """A confidence interval: the pair ``(low, high)``, with what a reader should know about it.

    Attributes
    ----------
    determined : bool
        False if the data set no bound on one side. That end is then infinite, or zero for a
        quantity that cannot change sign.
    notes : tuple of str
        Says so, and whether the interval was widened for extra-Poisson scatter.
    """

    determined: bool
    notes: tuple[str, ...]

    def __new__(
        cls, low: float, high: float, notes: Iterable[str] = (), determined: bool = True
    ) -> Self:
        interval = super().__new__(cls, (float(low), float(high)))
        interval.notes, interval.determined = tuple(notes), determined
        return interval

    def __getnewargs__(self) -> tuple[Any, ...]:
        return tuple(self)

    def __repr__(self) -> str:
        return " ".join([f"({self[0]:.5g}, {self[1]:.5g})", *self.notes])


class Scatter(NamedTuple):
    """How many times the Poisson variance the deaths show, and the degrees of freedom of that."""

    ratio: float = 1.0
    freedom: float = np.inf

    @classmethod
    def of(cls, deaths: Array, expected: Array, leverage: Array, size: float = 0.05) -> Self:
        """Plain Poisson, unless the scatter about a fitted curve fails a test of this size.

        It is measured twice, and the larger stands. First the ages count alike, as in Pearson's
        statistic, except those that expect less than one death. Then they count by their deaths:
        a wobble of a few percent shows only where deaths are many, and those ages steer a fit.
        """
        squares, free = (deaths - expected) ** 2 / expected, np.maximum(1 - leverage, 1e-9)
        found = cls()
        for weight in (np.minimum(expected, 1), expected):
            ratio = weight @ squares / (weight @ free)
            freedom = (weight @ free) ** 2 / (weight**2 * (1 + 0.5 / expected) @ free)
            if ratio > found.ratio and scipy.special.chdtrc(freedom, freedom * ratio) < size:
                found = cls(float(ratio), max(float(freedom), 1))
        return found

    def reach(self, level: float) -> float:
        """How many Poisson standard errors an interval extends each way."""
        if not 0 < one_number("level", level) < 1:
            raise ValueError(f"level must be between 0 and 1, such as 0.95, not {level!r}")
        tail = (1 + level) / 2
        return float(
            scipy.special.ndtri(tail)
            if self.ratio == 1
            else scipy.special.stdtrit(self.freedom, tail) * self.ratio**0.5
        )

    @property
    def notes(self) -> tuple[str, ...]:
        if self.ratio == 1:
            return ()
        return (
            f"Intervals are widened for extra-Poisson scatter: the deaths vary {self.ratio:.1f} "
            "times as much as chance allows.",
        )
