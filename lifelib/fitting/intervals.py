"""Intervals by profile likelihood: push a quantity until the best law that gives it fits badly.

The push is one more residual in the ordinary search, which pulls the quantity towards an aim.
Wherever that search settles, no law with the same value of the quantity fits better.
Chapter 2, "An interval for anything".
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from lifelib.fitting.covariance import Peak
from lifelib.fitting.sample import Flags
from lifelib.fitting.search import Problem, with_slopes
from lifelib.laws.base import Array, Law
from lifelib.tables.intervals import Interval

# These sizes are judgements. scripts/interval_coverage.py measures the intervals that they give.

# The pull is this many times as stiff as the data's resistance, so the search settles near its aim.
_STIFFNESS = 4.0
# On a log scale, one push goes no further than a factor of e², and one of e⁴⁰ is no bound at all.
_LONGEST_LOG_STEP, _FURTHEST_LOG = 2.0, 40.0
# On a plain scale, one push goes up to this many times as far as all those before it.
_GROWTH = 3
# Enough pushes to reach that factor of e⁴⁰, and as many again to close in on an end.
_MOST_PUSHES = 40
# Each pull starts from the last, so it needs fewer steps than a fit. It stops when this share of
# the allowed rise in deviance is left to gain, which is well within _NEAR_ENOUGH.
_STEPS_OF_A_PULL, _PRECISION_OF_A_PULL = 150, 3e-4
# An end is found once the misfit is within 1% of its limit, and what is left is 5% of a step.
_NEAR_ENOUGH, _LAST_STEP = 0.01, 0.05
# Below this share of its limit, a misfit is too inexact to give a slope.
_LEAST_MISFIT = 0.05
# A push that gains less than the first share of its aim has met a wall. A bracket that is
# narrower than the second share of a step has closed.
_NO_PROGRESS, _CLOSED = 1e-4, 1e-3
# An end is no bound if, with ranges ten times as wide, the quantity goes 90% of a step further
# and the misfit stays within 5% of its limit.
_WIDER, _MOST_OF_A_STEP, _STILL_FITS = np.log(10), 0.9, 1.05
# For the size of a first step, no coordinate is taken as looser than this.
_LOOSEST = 3

# A quantity at a point. None where the point is not a law.
Quantity = Callable[[Array], float | None]


class End(NamedTuple):
    value: float
    point: Array
    determined: bool = True


class _Escaped(Exception):
    """A law that fits well enough has a value that is off the scale."""


def interval(peak: Peak, quantity: Callable[[Any], float], level: float) -> Interval:
    if not callable(quantity):
        raise ValueError(
            "an interval is for a function of the law, such as lambda law: law.hazard(100), "
            f"not {quantity!r}"
        )

    def of(law: Law) -> float:
        try:
            value = np.asarray(quantity(law))
        except (ZeroDivisionError, OverflowError):
            return math.inf
        if value.size != 1 or value.dtype.kind not in "fiu":
            raise ValueError(f"the function must give one number, not {value.tolist()!r}")
        return float(value.item())

    known: dict[bytes, float] = {}

    def at(point: Array) -> float | None:
        if (key := point.tobytes()) not in known:
            try:
                law = peak.space.law_at(point)
            except ValueError:
                return None
            known[key] = of(law)
        return known[key]

    with np.errstate(all="ignore"):
        least = float(peak.problem.loss(peak.point[None])[0])
        profile = _Profile(peak, at, least, peak.scatter.reach(level))
        low, high = profile.ends()
        estimate, width = of(peak.space.law_at(peak.point)), high.value - low.value
        shifts = [of(law) - estimate for law in peak.rivals]
    if any(shift < -width for shift in shifts):
        low = End(0.0 if low.value > 0 else -math.inf, low.point, determined=False)
    if any(shift > width for shift in shifts):
        high = End(math.inf, high.point, determined=False)
    if low.determined and high.determined:
        return Interval(low.value, high.value, peak.scatter.notes)
    open_sides = [side for side, end in [("lower", low), ("upper", high)] if not end.determined]
    note = f"The data do not determine this: they set no {' or '.join(open_sides)} bound."
    return Interval(low.value, high.value, (note, *peak.scatter.notes), determined=False)


@dataclass(frozen=True)
class _Profile:
    """Laws fit well enough while the root of their deviance above `least` is within `reach`."""

    peak: Peak
    quantity: Quantity
    least: float
    reach: float
    # ±1 to work with the log of a quantity of that sign, and 0 to work with the quantity itself.
    sign: float = 0

    def ends(self) -> tuple[End, End]:
        best = self.peak.point
        estimate = self.quantity(best)
        if estimate is None or math.isnan(estimate):
            raise ValueError(
                "the fitted law gives no value for this quantity, so it has no interval"
            )
        starts = [best]
        if not 0 < self._error(best) < math.inf:
            # There is no slope to follow, as for an infinite limit. Look around first.
            starts += [end.point for end in self._ends_of_parameters()]
        values = [(self.quantity(point), point) for point in starts]
        known = [(v, point) for v, point in values if v is not None and not math.isnan(v)]
        return self._end(known, -1), self._end(known, 1)

    def _ends_of_parameters(self) -> list[End]:
        best = self.peak.point
        return [
            replace(self, quantity=lambda point, k=k: point[k])._push(best, side)  # type: ignore[misc]
            for k in range(len(best))
            for side in (-1, 1)
        ]

    def _end(self, known: list[tuple[float, Array]], side: int) -> End:
        value, start = max(known, key=lambda pair: side * pair[0])
        if math.isinf(value) or self._error(start) == 0:
            return End(value, start, determined=math.isfinite(value))
        for sign in (np.sign(value), 0):
            try:
                return replace(self, sign=sign)._push(start, side)
            except _Escaped as escape:
                if not math.isfinite(escape.args[0]):
                    return replace(self, sign=sign)._unbounded(start, side)
        raise AssertionError("no finite value is off the plain scale")

    def _push(self, start: Array, side: int) -> End:
        """Follow the profile by Newton's method, with a bracket to fall back on.

        A place is a value of the scaled quantity, times `side`, so that it rises towards the end.
        """
        problem, point = self.peak.problem, start
        origin = inside = side * self._scaled(start)
        step = min(self.reach * self._error(start), _LONGEST_LOG_STEP if self.sign else math.inf)
        aim, slope, outside = origin + step, self.reach / step, math.inf
        for _ in range(_MOST_PUSHES):
            reached, pull = self._pull(problem, point, side, aim, slope)
            place, misfit = side * self._scaled(reached), self._misfit(problem, reached)
            # The data resist as hard as they are pulled, which gives the slope of the misfit.
            slope = pull / misfit if misfit > _LEAST_MISFIT * self.reach and pull > 0 else 0
            further = (self.reach - misfit) / slope if slope else math.inf
            is_near = abs(misfit - self.reach) < _NEAR_ENOUGH * self.reach
            if is_near and abs(further) < _LAST_STEP * step:
                return self._checked(reached, side, place + further, origin)
            if misfit > self.reach:
                outside = min(outside, place)
            elif place > inside + _NO_PROGRESS * (aim - inside):
                point, inside, outside = reached, place, outside if place < outside else math.inf
            elif self._slopes(point)[self._at_set_edge(point)].any():
                return self._unbounded(point, side)
            else:  # the law itself allows no more
                return End(self._unscaled(side * inside), point)

            step = max(step, inside - origin)
            if outside - inside < _CLOSED * step or (self.sign and inside - origin > _FURTHEST_LOG):
                break
            aim = min(
                place + further, inside + (_LONGEST_LOG_STEP if self.sign else _GROWTH * step)
            )
            if inside < aim < outside:
                slope = (self.reach - misfit) / (aim - place)
            else:
                aim = (inside + outside) / 2
                slope = max(slope, self.reach / (outside - inside))
        if math.isinf(outside):
            return self._unbounded(point, side)
        return self._checked(point, side, max(inside, outside), origin)

    def _pull(
        self, problem: Problem, start: Array, side: int, aim: float, slope: float
    ) -> tuple[Array, float]:
        """Where the search settles, and the pull there. That is `aim` if the slope is right."""
        weight, target = _STIFFNESS * slope, aim + self.reach / (_STIFFNESS**2 * slope)

        def model(points: Array) -> Array:
            scaled = self._all_scaled(points)
            for point in points[~np.isfinite(scaled)]:
                value = self.quantity(point)
                if value is not None and self._misfit(problem, point) <= self.reach:
                    raise _Escaped(value)
            return np.column_stack([problem.model(points), weight * (side * scaled - target)])

        precision = _PRECISION_OF_A_PULL * self.reach**2 / (self.least + self.reach**2)
        pulled = replace(problem, model=model)
        reached = pulled.solve(start[None], _STEPS_OF_A_PULL, precision).point[0]
        return reached, weight**2 * (target - side * self._scaled(reached))

    def _checked(self, point: Array, side: int, place: float, origin: float) -> End:
        """An end is no bound if it is set by the range of some parameter, and not by the data."""
        problem, space = self.peak.problem, self.peak.space
        # The upper edge of an optional feature, such as the age of a hump, is part of the law.
        below, above = _WIDER * space.is_log, _WIDER * space.essential
        if below @ (point <= space.low) + above @ (point >= space.high):
            wider = replace(problem, low=space.low - below, high=space.high + above)
            step = np.log(2) if self.sign else abs(place - origin) or self._error(point)
            reached, _ = self._pull(wider, point, side, place + step, self.reach / step)
            further = side * self._scaled(reached) - place > _MOST_OF_A_STEP * step
            if further and self._misfit(wider, reached) <= _STILL_FITS * self.reach:
                return self._unbounded(point, side)
        return End(self._unscaled(side * place), point)

    def _at_set_edge(self, point: Array) -> Flags:
        return self.peak.space.has_set_edges & self.peak.space.at_edge(point)

    def _unbounded(self, point: Array, side: int) -> End:
        return End(0.0 if self.sign == -side else side * math.inf, point, determined=False)

    def _scaled(self, point: Array) -> float:
        if (value := self.quantity(point)) is None:
            return math.nan
        return float(self.sign * np.log(self.sign * value)) if self.sign else value

    def _unscaled(self, scaled: float) -> float:
        return float(self.sign * np.exp(self.sign * scaled)) if self.sign else scaled

    def _all_scaled(self, points: Array) -> Array:
        return np.array([self._scaled(point) for point in points])

    def _slopes(self, point: Array) -> Array:
        return with_slopes(self._all_scaled, point)[1][:, 0]

    def _misfit(self, problem: Problem, point: Array) -> float:
        return float(np.sqrt(np.maximum(problem.loss(point[None])[0] - self.least, 0)))

    def _error(self, point: Array) -> float:
        """A first guess at the quantity's standard error."""
        slopes = self._slopes(point)
        information = self.peak.information + np.eye(len(point)) / _LOOSEST**2
        return float(np.sqrt(slopes @ np.linalg.solve(information, slopes)))
