"""The broken exponential as a rounded polygon, which is the form in which it can be fitted.

    ln H = ln a0 + α0 ln x + Σ s w softplus((x − b)/w)

Each corner has a change of slope s = sign(η) β, a position b and a width w = |η|/β. A point of
the search is (ln a0, ln α0, every s, every b, every w), with b and w squeezed into their ranges.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import scipy

from lifelib.laws import BrokenExponential
from lifelib.laws.base import Array

OLDEST = 130
# How many places are tried for each new corner.
CHOICES = 3
WIDTHS = 0.2, 25
_LEAST_LOG_WIDTH, _LOG_WIDTH_SPAN = np.log(WIDTHS[0]), np.log(WIDTHS[1] / WIDTHS[0])
# Penalties keep the slope of ln H above this at every age, and in the end.
LEAST_SLOPE = 2e-3
# A corner is still turning long after its position.
BEYOND_OLDEST = np.append(OLDEST + np.geomspace(1, 200, 20), 1e4)
_HUMAN_AGES = np.arange(1, OLDEST + 0.1, 0.5)
# Shortfalls are added up in runs of this many ages, to keep the Jacobian small.
_RUN = 20
_GUARD_WEIGHT = 30.0
_CONSTRAINT_WEIGHT = 1e3
# A light penalty stops two corners from growing without end to cancel each other, and stops the
# power law from flattening out for good while there are too few corners.
_RIDGE = 1e-2

# Gives residuals, and their derivatives with respect to ln H.
Misfit = Callable[[Array], tuple[Array, Array]]


class _Curve(NamedTuple):
    """A point's corners, with a row for each: at the data's ages, and then at the guarded ones."""

    slope: Array
    width: Array
    z: Array
    turned: Array
    soft: Array
    log_H: Array
    shortfall: Array


def corners(point: Array) -> tuple[Array, Array, Array]:
    count = corner_count(point)
    share = scipy.special.expit(point[2 + count :])
    width = np.exp(_LEAST_LOG_WIDTH + _LOG_WIDTH_SPAN * share[count:])
    return point[2 : 2 + count].copy(), OLDEST * share[:count], width


def _with_corner(point: Array, slope: float, position: float, width: float) -> Array:
    squeezed = scipy.special.logit(
        [position / OLDEST, (np.log(width) - _LEAST_LOG_WIDTH) / _LOG_WIDTH_SPAN]
    )
    return np.append(point[:2], np.column_stack([point[2:].reshape(3, -1), [slope, *squeezed]]))


def without_corner(point: Array, corner: int) -> Array:
    return np.append(point[:2], np.delete(point[2:].reshape(3, -1), corner, axis=1))


def corner_count(point: Array) -> int:
    return (len(point) - 2) // 3


@dataclass(frozen=True)
class Polygon:
    """The search for one table: its ages, its cumulative hazards, and any fixed final slope."""

    age: Array
    H: Array
    final_slope: float | None
    # Guarding every later age from the outset bars the way to good fits, so it is only a repair.
    guards_beyond_oldest: bool = False
    _latest: dict[bytes, _Curve] = field(default_factory=dict)

    def misfit_of_H(self, log_H: Array) -> tuple[Array, Array]:
        """The terms of the paper's equation 3.1."""
        ratio = np.exp(np.minimum(log_H, 50)) / self.H
        return ratio - 1, ratio

    def misfit_of_S_and_F(self, log_H: Array) -> tuple[Array, Array]:
        """The terms of the paper's equation 3.2."""
        H = np.exp(np.minimum(log_H, 50))
        survival = np.exp(-H)
        return (self._survival - survival) * self._weight, survival * H * self._weight

    @cached_property
    def _survival(self) -> Array:
        return np.exp(-self.H)

    @cached_property
    def _weight(self) -> Array:
        return np.hypot(1 / self._survival, 1 / np.expm1(-self.H))

    @cached_property
    def power_law(self) -> Array:
        """The start: a straight line through the first points, on log-log axes."""
        young = self.age <= max(5, self.age[1])
        exponent, level = np.polyfit(np.log(self.age[young]), np.log(self.H[young]), 1)
        return np.array([level, np.log(max(exponent, 0.01))])

    @cached_property
    def _log_age(self) -> Array:
        return np.log(self.age)

    @cached_property
    def _guarded(self) -> Array:
        return np.append(_HUMAN_AGES, BEYOND_OLDEST[0 if self.guards_beyond_oldest else -1 :])

    @cached_property
    def _guard(self) -> Array:
        return _GUARD_WEIGHT * np.eye(len(self._guarded) // _RUN).repeat(_RUN, axis=1)

    @cached_property
    def _all_ages(self) -> Array:
        return np.append(self.age, self._guarded)

    def _curve(self, point: Array) -> _Curve:
        """Worked out once, as the search asks for residuals and then derivatives at one point."""
        if (key := point.tobytes()) not in self._latest:
            slope, position, width = corners(point)
            count, exponent = len(self.age), np.exp(point[1])
            z = (self._all_ages - position[:, None]) / width[:, None]
            # Several times faster than logaddexp and expit, which took most of the search's time.
            turned = 0.5 + 0.5 * np.tanh(0.5 * z)
            soft = np.maximum(z[:, :count], 0) + np.log1p(np.exp(-np.abs(z[:, :count])))
            log_H = point[0] + exponent * self._log_age + (slope * width) @ soft
            shortfall = LEAST_SLOPE - exponent / self._guarded - slope @ turned[:, count:]
            self._latest.clear()
            self._latest[key] = _Curve(slope, width, z, turned, soft, log_H, shortfall)
        return self._latest[key]

    def log_H(self, point: Array) -> Array:
        return self._curve(point).log_H

    def worst_residual(self, point: Array) -> float:
        return float(np.abs(self._relative_residuals(point)).max())

    def _relative_residuals(self, point: Array) -> Array:
        """Of S or of F, whichever is larger."""
        gap = np.exp(-np.exp(self.log_H(point))) - self._survival
        return gap / np.minimum(self._survival, 1 - self._survival)

    def residuals(self, point: Array, misfit: Misfit) -> Array:
        curve = self._curve(point)
        missed = 0 if self.final_slope is None else curve.slope.sum() - self.final_slope
        return np.concatenate([
            misfit(curve.log_H)[0],
            self._guard @ np.maximum(curve.shortfall, 0),
            [_CONSTRAINT_WEIGHT * missed],
            _RIDGE * (point[:2] - self.power_law),
            _RIDGE * curve.slope,
        ])  # fmt: skip

    def jacobian(self, point: Array, misfit: Misfit) -> Array:
        """The derivatives of `residuals`, worked out analytically."""
        slope, width, z, turned, soft, log_H, shortfall = self._curve(point)
        slope, width, exponent = slope[:, None], width[:, None], np.exp(point[1])
        count, ages = len(slope), len(self.age)
        # How position and log width change with their squeezed coordinates.
        stretch = 0.25 / np.cosh(0.5 * point[2 + count :, None]) ** 2
        moves, widens = OLDEST * stretch[:count], _LOG_WIDTH_SPAN * stretch[count:]

        # It is built on its side, with a row for each coordinate.
        whole = np.zeros((len(point), ages + len(self._guard) + 3 + count))
        whole[:, :ages] = misfit(log_H)[1] * np.concatenate([
            [np.ones(ages), exponent * self._log_age],
            width * soft,
            -slope * moves * turned[:, :ages],
            slope * width * widens * (soft - z[:, :ages] * turned[:, :ages]),
        ])  # fmt: skip
        if (short := (shortfall > 0).nonzero()[0]).size:
            z, turned = z[:, ages + short], turned[:, ages + short]
            bell = slope * turned * (turned - 1)
            of_slope: list[Any] = [
                [exponent / self._guarded[short]],
                turned,
                bell * moves / width,
                bell * z * widens,
            ]
            whole[1:, ages : ages + len(self._guard)] = (
                -np.concatenate(of_slope) @ self._guard.T[short]
            )
        if self.final_slope is not None:
            whole[2 : 2 + count, ages + len(self._guard)] = _CONSTRAINT_WEIGHT
        np.fill_diagonal(whole[:, -2 - count :], _RIDGE)
        return whole.T

    def cost(self, point: Array) -> float:
        return float(np.sum(self.residuals(point, self.misfit_of_S_and_F) ** 2))

    def preference(self, point: Array) -> float:
        """Lower is better. Nothing holds a turn beyond the data, so a sharp one must earn more."""
        slope, position, _ = corners(point)
        return self.cost(point) * (1 + 2 * np.abs(slope[position > self.age[-1]]).sum())

    def refine(self, point: Array, misfit: Misfit, steps: int, precision: float = 1e-4) -> Array:
        """Levenberg–Marquardt."""
        scales = np.concatenate([[1, 1], np.repeat([20, 4, 0.5], corner_count(point))])
        return scipy.optimize.leastsq(
            self.residuals, point, (misfit,), self.jacobian, full_output=True,
            maxfev=steps, ftol=precision, diag=scales, factor=0.1,
        )[0]  # fmt: skip

    def evened_out(self, point: Array) -> Iterator[Array]:
        """Lawson's method: weight the worst ages ever more, to shrink the largest residual."""
        weight = np.ones_like(self.age)

        def misfit(log_H: Array) -> tuple[Array, Array]:
            residuals, slopes = self.misfit_of_S_and_F(log_H)
            return np.sqrt(weight) * residuals, np.sqrt(weight) * slopes

        for _ in range(8):
            weight *= np.abs(self._relative_residuals(point)) + 1e-3
            weight /= weight.mean()
            point = self.refine(point, misfit, steps=15)
            yield point

    @cached_property
    def _candidates(self) -> tuple[Array, Array, Array]:
        """Possible new corners: positions, widths, and what each adds to ln H per unit of slope."""
        grids = np.meshgrid(np.arange(1.5, self.age[-1] + 6), [0.4, 1.2, 3.5, 9])
        position, width = (grid.ravel() for grid in grids)
        position = np.minimum(position, OLDEST - 1)
        return position, width, width * np.logaddexp(0, (self.age[:, None] - position) / width)

    def with_one_more_corner(self, point: Array, misfit: Misfit, count: int) -> Iterator[Array]:
        """The paper's step by eye: add a corner where it would remove the most misfit.

        Gives the best `count` choices that are well apart.
        """
        position, width, bends = self._candidates
        residuals, jacobian = self.residuals(point, misfit), self.jacobian(point, misfit)
        effects = np.zeros((len(residuals), len(position)))
        effects[: len(self.age)] = misfit(self.log_H(point))[1][:, None] * bends
        if self.final_slope is not None:
            effects[len(self.age) + len(self._guard)] = _CONSTRAINT_WEIGHT
        # Count only what the existing corners could not do by adjusting a little.
        normal = jacobian.T @ jacobian + _RIDGE**2 * np.eye(len(point))
        adjust = np.linalg.solve(normal, jacobian.T @ effects)
        new = effects - jacobian @ adjust
        size = (new**2).sum(axis=0) + _RIDGE**2 * (1 + (adjust**2).sum(axis=0))
        gain = (residuals @ new) ** 2 / size
        for _ in range(count):
            best = int(np.argmax(gain))
            yield _with_corner(point, 0.0, position[best], width[best])
            gain[np.abs(position - position[best]) < 6] = -1

    def law(self, point: Array) -> BrokenExponential | None:
        """The law at or near a point, or None if its hazard cannot be kept positive."""
        if (law := self._valid_law(point)) or self.guards_beyond_oldest:
            return law
        stricter = Polygon(self.age, self.H, self.final_slope, guards_beyond_oldest=True)
        return stricter.law(stricter.refine(point, stricter.misfit_of_S_and_F, 100, 1e-6))

    def _valid_law(self, point: Array) -> BrokenExponential | None:
        slope, position, width = corners(point)
        if self.final_slope is not None:
            last = np.arange(len(slope)) == position.argmax()
            slope = slope + last * (self.final_slope - slope.sum())
        try:
            factors = np.column_stack([position, np.abs(slope), slope * width]).tolist()
            law = BrokenExponential(np.exp(point[0]), np.exp(point[1]), factors)
        except ValueError:
            return None
        return law if law._is_survival_curve() else None


def ever_better_points(polygon: Polygon, most: int) -> Iterator[Array]:
    """Add corners one at a time, and then try moving each of them somewhere else."""
    point = polygon.power_law
    for _ in range(most):
        trials = _one_more(polygon, point)
        yield from trials
        point = trials[0]
    corner = fruitless = 0
    for _ in range(2 * most - 2):
        fewer = polygon.refine(without_corner(point, corner), polygon.misfit_of_H, steps=15)
        trials = _one_more(polygon, fewer)
        yield from trials
        if polygon.cost(trials[0]) < 0.98 * polygon.cost(point):
            point, fruitless = trials[0], 0  # the next corner has moved up into this place
        else:
            corner, fruitless = (corner + 1) % most, fruitless + 1
        if fruitless == most:
            return


def _one_more(polygon: Polygon, point: Array) -> list[Array]:
    """Fits with one more corner, best first, each by the paper's two stages."""
    # While the curve is far off, the residuals of S are too wild to guide the search.
    guide = polygon.misfit_of_H if corner_count(point) < 3 else polygon.misfit_of_S_and_F
    trials = []
    for start in polygon.with_one_more_corner(point, guide, CHOICES):
        rough = polygon.refine(start, polygon.misfit_of_H, steps=8)
        trials.append(polygon.refine(rough, polygon.misfit_of_S_and_F, steps=20))
    trials.sort(key=polygon.cost)
    trials[0] = polygon.refine(trials[0], polygon.misfit_of_S_and_F, steps=60)
    return trials
