"""Intervals by profile likelihood: push a quantity until the best law that gives it fits badly.

The push is one more residual in the ordinary search, which pulls the quantity towards an aim.
Wherever that search settles, no law with the same value of the quantity fits better.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from lifelib.fitting.covariance import Likelihood
from lifelib.fitting.search import Flags, Problem, with_slopes
from lifelib.laws.base import Array, Law
from lifelib.tables.uncertainty import Interval

# The pull is this many times as stiff as the data's resistance.
_STIFFNESS = 4.0
_LONGEST_LOG_STEP, _FURTHEST_LOG = 2.0, 40.0
_MOST_PUSHES = 40

# A quantity at a point. None where the point is not a law.
Quantity = Callable[[Array], float | None]


class End(NamedTuple):
    value: float
    point: Array
    determined: bool = True


class _Escaped(Exception):
    """A law that fits well enough has a value that is off the scale."""


def interval(likelihood: Likelihood, quantity: Callable[[Any], float], level: float) -> Interval:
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

    def at(point: Array) -> float | None:
        if (key := point.tobytes()) not in known:
            try:
                law = likelihood.space.law_at(point)
            except ValueError:
                return None
            known[key] = of(law)
        return known[key]

    known: dict[bytes, float] = {}
    with np.errstate(all="ignore"):
        least = float(likelihood.problem.loss(likelihood.point[None])[0])
        profile = _Profile(likelihood, at, least, likelihood.scatter.reach(level))
        low, high = profile.ends()
        estimate, width = of(likelihood.space.law_at(likelihood.point)), high.value - low.value
        shifts = [of(law) - estimate for law in likelihood.rivals]
    if any(shift < -width for shift in shifts):
        low = End(0.0 if low.value > 0 else -math.inf, low.point, determined=False)
    if any(shift > width for shift in shifts):
        high = End(math.inf, high.point, determined=False)
    open_sides = [side for side, end in [("lower", low), ("upper", high)] if not end.determined]
    note = f"The data do not determine this: they set no {' or '.join(open_sides)} bound."
    notes = (note,) * bool(open_sides) + likelihood.scatter.notes
    return Interval(low.value, high.value, notes, determined=not open_sides)


@dataclass(frozen=True)
class _Profile:
    """Laws fit well enough while the root of their deviance above `least` is within `reach`."""

    likelihood: Likelihood
    quantity: Quantity
    least: float
    reach: float
    # ±1 to work with the log of a quantity of that sign, and 0 to work with the quantity itself.
    sign: float = 0

    def ends(self) -> tuple[End, End]:
        best = self.likelihood.point
        estimate = self.quantity(best)
        if estimate is None or math.isnan(estimate):
            raise ValueError(
                "the fitted law gives no value for this quantity, so it has no interval"
            )
        starts = [best]
        if not 0 < self._error(best) < math.inf:
            # There is no slope to follow, as for an infinite limit. Look around first.
            starts += [end.point for end in self._ends_of_parameters()]
        known = [
            (v, p) for p in starts if (v := self.quantity(p)) is not None and not math.isnan(v)
        ]
        return self._end(known, -1), self._end(known, 1)

    def _ends_of_parameters(self) -> list[End]:
        best = self.likelihood.point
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
        problem, point = self.likelihood.problem, start
        origin = inside = side * self._scaled(start)
        step = min(self.reach * self._error(start), _LONGEST_LOG_STEP if self.sign else math.inf)
        aim, slope, outside = origin + step, self.reach / step, math.inf
        for _ in range(_MOST_PUSHES):
            reached, pull = self._pull(problem, point, side, aim, slope)
            place, misfit = side * self._scaled(reached), self._misfit(problem, reached)
            # The data resist as hard as they are pulled, which gives the slope of the misfit.
            slope = pull / misfit if misfit > 0.05 * self.reach and pull > 0 else 0
            further = (self.reach - misfit) / slope if slope else math.inf
            if abs(misfit - self.reach) < 0.01 * self.reach and abs(further) < 0.05 * step:
                return self._checked(reached, side, place + further, origin)
            if misfit > self.reach:
                outside = min(outside, place)
            elif place > inside + 1e-4 * (aim - inside):
                point, inside, outside = reached, place, outside if place < outside else math.inf
            elif self._slopes(point)[self._at_set_edge(point)].any():
                return self._unbounded(point, side)
            else:  # the law itself allows no more
                return End(self._unscaled(side * inside), point)

            step = max(step, inside - origin)
            if outside - inside < 1e-3 * step or (self.sign and inside - origin > _FURTHEST_LOG):
                break
            aim = min(place + further, inside + (_LONGEST_LOG_STEP if self.sign else 3 * step))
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
            scaled = np.array([self._scaled(point) for point in points])
            for point in points[~np.isfinite(scaled)]:
                value = self.quantity(point)
                if value is not None and self._misfit(problem, point) <= self.reach:
                    raise _Escaped(value)
            return np.column_stack([problem.model(points), weight * (side * scaled - target)])

        precision = 3e-4 * self.reach**2 / (self.least + self.reach**2)
        reached = replace(problem, model=model).solve(start[None], 150, precision).point[0]
        return reached, weight**2 * (target - side * self._scaled(reached))

    def _checked(self, point: Array, side: int, place: float, origin: float) -> End:
        """An end is no bound if it is set by the range of some parameter, and not by the data."""
        problem, space = self.likelihood.problem, self.likelihood.space
        # The upper edge of an optional feature, such as the age of a hump, is part of the law.
        below, above = np.log(10) * space.is_log, np.log(10) * space.essential
        if below @ (point <= space.low) + above @ (point >= space.high):
            wider = replace(problem, low=space.low - below, high=space.high + above)
            step = np.log(2) if self.sign else abs(place - origin) or self._error(point)
            reached, _ = self._pull(wider, point, side, place + step, self.reach / step)
            further = side * self._scaled(reached) - place > 0.9 * step
            if further and self._misfit(wider, reached) <= 1.05 * self.reach:
                return self._unbounded(point, side)
        return End(self._unscaled(side * place), point)

    def _at_set_edge(self, point: Array) -> Flags:
        space = self.likelihood.space
        return space.has_set_edges & ((point <= space.low) | (point >= space.high))

    def _unbounded(self, point: Array, side: int) -> End:
        return End(0.0 if self.sign == -side else side * math.inf, point, determined=False)

    def _scaled(self, point: Array) -> float:
        if (value := self.quantity(point)) is None:
            return math.nan
        return float(self.sign * np.log(self.sign * value)) if self.sign else value

    def _unscaled(self, scaled: float) -> float:
        return float(self.sign * np.exp(self.sign * scaled)) if self.sign else scaled

    def _slopes(self, point: Array) -> Array:
        def scaled(points: Array) -> Array:
            return np.array([self._scaled(each) for each in points])

        return with_slopes(scaled, point[None])[1][0, :, 0]

    def _misfit(self, problem: Problem, point: Array) -> float:
        return float(np.sqrt(np.maximum(problem.loss(point[None])[0] - self.least, 0)))

    def _error(self, point: Array) -> float:
        """A first guess at the standard error, which takes no coordinate as looser than ±3."""
        slopes = self._slopes(point)
        return float(
            np.sqrt(
                slopes
                @ np.linalg.solve(self.likelihood.information + np.eye(len(point)) / 9, slopes)
            )
        )
