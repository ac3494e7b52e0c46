"""Coordinates in which a law can be searched for, and its death rates at any of their points."""

from contextlib import suppress
from functools import cache, cached_property, lru_cache
from typing import Any, cast

import numpy as np

from lifelib.laws import Law, Lin, NonNegative, Positive, Weon
from lifelib.laws._quadrature import death_rate, gauss
from lifelib.laws._ranges import Range
from lifelib.laws.base import Array


def guard(shortfall: Array, softness: float) -> Array:
    """Residuals that rise steeply once a shortfall is positive. A kink would stall a search."""
    return np.logaddexp(0, shortfall / softness) / 2


@cache
def _axes(*ranges: Range) -> tuple[Any, ...]:
    """For each range: is it on a log scale, is an edge a failure, and its unit and edges."""
    rows = [
        (True, not r.optional, 1.0, *np.log([r.low, r.high]))
        if isinstance(r, Positive)
        else (
            False,
            False,
            float(r.typical),
            0.0 if isinstance(r, NonNegative) else -np.inf,
            np.inf,
        )
        for r in ranges
    ]
    return tuple(map(np.array, zip(*rows, strict=True)))


class Space:
    """Maps the parameters of laws like `law` to coordinates of similar size."""

    def __init__(self, law: Law) -> None:
        self.law, self.names = law, list(law.ranges)
        self.is_log, self.essential, self.unit, self.low, self.high = _axes(*law.ranges.values())
        # Zero is a real edge for a parameter. The edges of a log scale are only where we stop.
        self.keeps_sign = self.has_set_edges = self.is_log

    def points(self, values: Array) -> Array:
        scaled = values / self.unit
        return np.log(scaled, out=scaled, where=self.is_log)

    def point(self, law: Law) -> Array:
        return self.points(np.array([getattr(law, name) for name in self.names]))

    def values(self, points: Array) -> Array:
        return np.exp(points, points * self.unit, where=self.is_log)

    def law_at(self, point: Array) -> Law:
        return self.law._with(**dict(zip(self.names, self.values(point), strict=True)))

    def parameters(self, point: Array) -> tuple[list[str], Array, Array]:
        """Their names and values, and how fast each (a row) changes with each coordinate."""
        values = self.values(point)
        return self.names, values, np.diag(np.where(self.is_log, values, self.unit))

    def cumulative(self, points: Array, x: Array) -> Array:
        """H at the ages `x`, plus any constant, with a row for each point."""
        if self.law._vectorised:
            return self.in_columns(points)._trial_cumulative(x)
        rows = np.full((len(points), len(x)), np.nan)
        for row, point in zip(rows, points, strict=True):
            with suppress(ValueError, ArithmeticError):  # the search backs away from such a law
                row[:] = self.law_at(point)._trial_cumulative(x)
        return rows

    def penalties(self, points: Array, first: float, last: float) -> Array | None:
        """Residuals that keep the law a survival curve between two ages, if it needs any."""
        if not isinstance(self.law, Weon):
            return None
        return guard(0.05 - cast(Weon, self.in_columns(points))._growth_towards(first, last), 0.005)

    def in_columns(self, points: Array) -> Law:
        """One law whose parameters are columns, so that its formulas give a row for each point."""
        law = object.__new__(type(self.law))
        columns = self.values(points).T[..., None]
        vars(law).update(self._settings, **{name: columns[k] for k, name in enumerate(self.names)})
        return law

    @cached_property
    def _settings(self) -> dict[str, object]:
        return {name: getattr(self.law, name) for name in self.law.setting_names()}


class LogRates:
    """The model for a search: ln(deaths per person-year) in each of some adjoining intervals.

    With a number of `nodes`, every rate comes from Gauss's rule, as in ``Law.death_rate``.
    Otherwise single years take a short cut, which is within about 1 part in 10⁵ for human rates.
    """

    def __init__(self, space: Space, age: Array, width: Array, nodes: int | None = None) -> None:
        self.space, self.age, self.width = space, age, width
        start = space.law.start if isinstance(space.law, Lin) else 0
        self.hard, self._ages, self._first_node = _grid(
            age.tobytes(), width.tobytes(), start, nodes
        )

    def __call__(self, points: Array) -> Array:
        count = len(self.age)
        H = self.space.cumulative(points, self._ages)
        start, spent = H[:, :count], H[:, 1 : count + 1] - H[:, :count]
        if len(self.hard) == count:
            log_rate = self._by_gauss(H, start, spent, self.width)
        else:
            # A rising hazard is met by fewer people, which lowers the rate by 2/3 of H's sag.
            sag = 0.5 * spent + start - H[:, count + 1 : self._first_node]
            log_rate = np.log(spent / self.width) - sag / (1.5 + 0.025 * spent * spent)
            if (hard := self.hard).size:
                log_rate[:, hard] = self._by_gauss(
                    H, start[:, hard], spent[:, hard], self.width[hard]
                )
        penalties = self.space.penalties(points, self.age[0], self._ages[count])
        return log_rate if penalties is None else np.hstack([log_rate, penalties])

    def _by_gauss(self, H: Array, start: Array, spent: Array, width: Array) -> Array:
        inside = H[:, self._first_node :].reshape(*start.shape, -1) - start[..., None]
        return np.log(death_rate(inside, spent, width))


@lru_cache(maxsize=32)
def _grid(ages: bytes, widths: bytes, start: float, nodes: int | None) -> tuple[Any, Array, int]:
    """The intervals that need Gauss's rule, the ages at which H is needed, and the first node."""
    age, width = np.frombuffer(ages), np.frombuffer(widths)
    # A hazard can change fast in a wide group, and where a law starts.
    hard = np.flatnonzero((width > 1) | (age == start) | bool(nodes))
    inside = age[hard, None] + width[hard, None] * gauss(nodes or 12)[0]
    outline = np.concatenate([age, age[-1:] + width[-1:], [] if nodes else age + width / 2])
    return hard, np.append(outline, inside), len(outline)
