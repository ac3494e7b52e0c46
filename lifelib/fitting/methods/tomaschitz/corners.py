"""The broken exponential in the general search, for a likelihood or for the mixed form.

A corner is a row (s, b, w): its change of slope, its position and its width. The ordinary
corners come first. The mixed form's power corners follow, and are the same thing on a log age.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import groupby, islice, product
from typing import Self

import numpy as np
import scipy

from lifelib.fitting.methods.tomaschitz import polygon as paper
from lifelib.fitting.methods.tomaschitz.options import Options
from lifelib.fitting.methods.tomaschitz.polygon import LEAST_SLOPE, OLDEST, WIDTHS, Polygon
from lifelib.fitting.search import Found, Problem, with_slopes
from lifelib.laws import BrokenExponential
from lifelib.laws.base import Array, barrier
from lifelib.laws.space import Space

# A fit to old ages alone has a steep power law, which takes very long to fade from the slope.
_GUARDED_AGES = np.concatenate(
    [np.geomspace(1e-8, 0.5, 12), np.arange(1.0, OLDEST + 1), paper.BEYOND_OLDEST, [1e8]]
)
# The unit, low and high of s, b and w; and whether each is searched for on a log scale. The edges
# are judgements, set far beyond the corners of the paper's own curves.
_ORDINARY = [(0.05, -2, 2, False), (10, 0.01, OLDEST, False), (1, 0.4, WIDTHS[1], True)]
_POWER = [(1, -30, 30, False), (1, 1e-4, OLDEST, True), (1, 0.01, 2, True)]
# Two corners can grow for ever while they cancel. A slope of ten units costs 1 in deviance.
_RIDGE = 0.1
# Judgements, for speed: the steps from every start and from the two that lead, and the precision
# of both. Only the attempt that is kept is polished.
_FIRST_STEPS, _LEADING_STEPS, _ROUGH, _POLISHED = 8, 40, 1e-4, 1e-7


class Corners(Space):
    """Coordinates for a0, α0 and each corner. A fixed final slope sets the first corner's."""

    def __init__(self, count: int, powers: int, final_slope: float | None) -> None:
        self.count, self.powers, self.final_slope = count, powers, final_slope
        names = ["a0", "alpha0"]
        names += [f"{symbol}{k}" for k in range(count) for symbol in "sbw"]
        names += [f"power_{symbol}{k}" for k in range(powers) for symbol in "sbw"]
        rows = [(1, 1e-100, 10, True), (1, 1e-3, 30, False), *_ORDINARY * count, *_POWER * powers]
        self._free = np.delete(np.arange(len(rows)), [] if final_slope is None else [2])
        self.names = [names[k] for k in self._free]
        self.unit, low, high, is_log = np.array(rows, float)[self._free].T
        self.is_log = is_log > 0
        self.low, self.high = self.points(low), self.points(high)
        self.essential = self._free == 0
        self.keeps_sign = np.ones(len(rows), bool)
        self.has_set_edges = self.keeps_sign[self._free]

    def point_of(self, base: Array, corners: Array) -> Array:
        return self.points(np.append(base, corners)[self._free])

    def parts(self, points: Array) -> tuple[Array, Array]:
        """For each point: a0 and α0, and its corners."""
        values = np.zeros((len(points), 2 + 3 * (self.count + self.powers)))
        values[:, self._free] = self.values(points)
        corners = values[:, 2:].reshape(len(points), -1, 3)
        if self.final_slope is not None:
            corners[:, 0, 0] = self.final_slope - corners[:, : self.count, 0].sum(axis=1)
        return values[:, :2], corners

    def law_at(self, point: Array) -> BrokenExponential:
        base, factors = self._printed(point[None])
        ordinary, power = factors[0, : self.count].tolist(), factors[0, self.count :].tolist()
        return BrokenExponential(base[0, 0], base[0, 1], ordinary, power)

    def parameters(self, point: Array) -> tuple[list[str], Array, Array]:
        position = self.parts(point[None])[1][0, :, 1]
        order = np.lexsort([position, np.arange(len(position)) >= self.count])

        def in_order(points: Array) -> Array:
            base, factors = self._printed(points)
            return np.hstack([base, factors[:, order].reshape(len(points), -1)])

        values, slopes = with_slopes(in_order, point)
        return list(self.law_at(point).parameters), values, slopes.T

    def cumulative(self, points: Array, x: Array) -> Array:
        base, corners = self.parts(points)
        bends = paper.softplus(self._distance(corners, x))
        log_product = ((corners[..., 0] * corners[..., 2])[:, None] @ bends)[:, 0]
        return base[:, :1] * np.exp(base[:, 1:] * np.log(x) + log_product)

    def penalties(self, points: Array, first: float, last: float) -> Array:
        """Residuals that keep the slope of ln H positive at every age, and the corners modest."""
        base, corners = self.parts(points)
        turned = corners[..., :1] * scipy.special.expit(self._distance(corners, _GUARDED_AGES))
        power = base[:, 1:] + turned[:, self.count :].sum(axis=1)
        slope = power / np.maximum(_GUARDED_AGES, 1)
        slope += turned[:, : self.count].sum(axis=1) * np.minimum(_GUARDED_AGES, 1)
        units = np.repeat([_ORDINARY[0][0], _POWER[0][0]], [self.count, self.powers])
        guards = barrier(LEAST_SLOPE - slope, softness=LEAST_SLOPE / 10)
        return np.hstack([guards, _RIDGE * corners[..., 0] / units])

    def _distance(self, corners: Array, x: Array) -> Array:
        """How many widths each age lies beyond each corner."""
        beyond = x - corners[..., 1:2]
        beyond[:, self.count :] = np.log(x / corners[:, self.count :, 1:2])
        return beyond / corners[..., 2:]

    def _printed(self, points: Array) -> tuple[Array, Array]:
        """As `parts`, with the paper's (b, β, η). It has no factor of slope exactly zero."""
        base, corners = self.parts(points)
        slope, position, width = np.moveaxis(corners, 2, 0)
        slope = np.where(slope == 0, 1e-12, slope)
        return base, np.stack([position, np.abs(slope), slope * width], axis=2)


Objective = Callable[[Corners], Problem]


@dataclass(frozen=True)
class Attempt:
    """The best point found so far with some number of corners."""

    space: Corners
    problem: Problem
    found: Found

    @classmethod
    def best_of(cls, space: Corners, objective: Objective, starts: list[Array]) -> Self:
        """A few steps from every start, and more from the two that lead."""
        problem = objective(space)
        found = problem.solve(np.array(starts), _FIRST_STEPS, _ROUGH)
        found = problem.solve(found.point[found.loss.argsort()[:2]], _LEADING_STEPS, _ROUGH)
        return cls(space, problem, found.take(found.loss.argsort()[:1]))

    @property
    def loss(self) -> float:
        return float(self.found.loss[0])

    @property
    def law(self) -> BrokenExponential:
        with suppress(ValueError):
            law = self.space.law_at(self.found.point[0])
            if law._is_survival_curve():
                return law
        raise ValueError(paper.NO_LAW)

    def polished(self) -> "Attempt":
        found = self.problem.solve(self.found.point, precision=_POLISHED)
        return Attempt(self.space, self.problem, found)

    def with_a_corner(self, age: Array, power: bool) -> list[Array]:
        """Starts that add a corner with no slope yet, at seven ages. Their sizes are guesses."""
        (base,), (corners,) = self.space.parts(self.found.point)
        if power:
            news = [(0, position, 0.3) for position in np.geomspace(age[0], age[-1], 8)[:-1]]
        else:
            width = np.clip(np.ptp(age) / 25, 1, 4)
            news = [(0, position, width) for position in np.linspace(age[0], age[-1], 9)[1:-1]]
        place = len(corners) if power else 0
        return [np.append(base, np.insert(corners, place, new, axis=0)) for new in news]

    def spread_out(self, age: Array) -> list[Array]:
        """Starts that keep the power corners, and space the others evenly with a common slope."""
        (base,), (corners,) = self.space.parts(self.found.point)
        count, starts = self.space.count, []
        for ends in product([0.1, 0.2, 0.4], [0.5, 0.7, 0.9]):
            corners[:count] = 0.08 / count, 0, 3  # together, a usual rate of ageing
            corners[:count, 1] = age[0] + np.ptp(age) * np.linspace(*ends, count)
            starts.append(np.append(base, corners))
        return starts


def attempts(
    polygon: Polygon, objective: Objective, options: Options, most: int
) -> Iterator[Attempt]:
    """Fits with one ordinary corner, then two, and so on up to `most`."""

    def best_of(count: int, powers: int, starts: list[Array]) -> Attempt:
        space = Corners(count, powers, options.final_slope)
        return Attempt.best_of(space, objective, [space.point_of(s[:2], s[2:]) for s in starts])

    previous = None
    by_count = groupby(paper.ever_better_points(polygon, most), paper.corner_count)
    for count, points in by_count:
        # The paper's search on survival supplies starts. So does the fit before this one.
        starts = [
            np.append(np.exp(point[:2]), np.column_stack(paper.corners(point)))
            for point in islice(points, paper.CHOICES)
        ]
        best = best_of(count, 0, starts)
        for powers in range(1, options.power_factors + 1):
            best = best_of(count, powers, best.with_a_corner(polygon.age, power=True))
        if previous:
            grown = best_of(count, best.space.powers, previous.with_a_corner(polygon.age, False))
            best = min(best, grown, key=lambda attempt: attempt.loss)
        if options.power_factors:  # before they came, the others may have taken on their work
            spread = best_of(count, best.space.powers, best.spread_out(polygon.age))
            best = min(best, spread, key=lambda attempt: attempt.loss)
        yield (previous := best)
        if count == most:
            return
