"""The broken exponential as a rounded polygon, which is the form in which it can be fitted.

    ln H = ln a0 + α0 ln x + Σ s w softplus((x − b)/w)

Each corner has a change of slope s = sign(η) β, a position b and a width w = |η|/β. A point of
the search is (ln a0, ln α0, every s, every b, every w), with b and w squeezed into their ranges.
Chapter 7, "How to bend a line".
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy

from lifelib.fitting.methods.tomaschitz import scores
from lifelib.laws import BrokenExponential
from lifelib.laws.base import Array

# The paper chooses its corners by eye, so the sizes here are our own judgements. Together they
# are measured by the share of real tables that meet the tolerance, in docs/performance.md.

# Beyond any human life, so no corner lies later.
OLDEST = 130
# How many places are tried for each new corner, and how many years apart they must be to differ.
CHOICES, _APART = 3, 6
# Yearly data cannot see a sharper corner than the first, and a wider one never straightens out.
WIDTHS = 0.2, 25
_LEAST_LOG_WIDTH, _LOG_WIDTH_SPAN = np.log(WIDTHS[0]), np.log(WIDTHS[1] / WIDTHS[0])
# A new corner is tried at each of these widths, each about three times the last.
_NEW_WIDTHS = [0.4, 1.2, 3.5, 9]
# Penalties keep the slope of ln H above this at every age, and in the end. They give way a little,
# so a bound of zero would let the hazard turn negative.
LEAST_SLOPE = 2e-3
# A corner is still turning long after its position.
BEYOND_OLDEST = np.append(OLDEST + np.geomspace(1, 200, 20), 1e4)
_HUMAN_AGES = np.arange(1, OLDEST + 0.1, 0.5)
# Shortfalls are added up in runs of this many ages, to keep the Jacobian small.
_RUN = 20
# A slope of zero at one age then costs as much as an error of 6%. So does missing a fixed final
# slope by 0.00006.
_GUARD_WEIGHT, CONSTRAINT_WEIGHT = 30.0, 1e3
# A light penalty stops two corners from growing without end to cancel each other, and stops the
# power law from flattening out for good while there are too few corners.
RIDGE = 1e-2
# A trial curve is held below this, so that its squared errors stay finite.
_HIGHEST_LOG_H = 50
# Steps of refinement: for the first stage, the second, the best of the choices, and a small change.
_STEPS_ON_H, _STEPS_ON_S, _STEPS_FOR_BEST, _STEPS_TO_ADJUST = 8, 20, 60, 15
# Steps and precision where the result is final: a repair, and the last polish of a fit.
_REPAIR, POLISH = (100, 1e-6), (300, 1e-8)
# With fewer corners than this, the errors of S are too wild to show where the next should go.
_ROUGH_CORNERS = 3
# A turn beyond the data adds this share to the cost for each unit of slope: 10% for each 0.05.
_CHARGE_BEYOND = 2
# Moving a corner counts as progress if it leaves under this share of the cost.
_PROGRESS = 0.98
# Rounds of reweighting, and what is added to each error so that no age loses all its weight.
_ROUNDS, _LEAST_ERROR = 8, 1e-3

NO_LAW = "no broken exponential with a positive hazard was found for these ages"

# Gives residuals, and their derivatives with respect to ln H.
Misfit = Callable[[Array], tuple[Array, Array]]


def add_a_corner(polygon: Polygon, point: Array) -> list[Array]:
    """Fits with one more corner, best first, each by the paper's two stages: H, then S and F.

    Chapter 7, "With no one looking".
    """
    of_H, of_S_and_F = polygon.misfit_of_H, polygon.misfit_of_S_and_F
    guide = of_H if corner_count(point) < _ROUGH_CORNERS else of_S_and_F
    trials = []
    for start in polygon.promising_corners(point, guide):
        rough = polygon.refine(start, of_H, _STEPS_ON_H)
        trials.append(polygon.refine(rough, of_S_and_F, _STEPS_ON_S))
    trials.sort(key=polygon.cost)
    trials[0] = polygon.refine(trials[0], of_S_and_F, _STEPS_FOR_BEST)
    return trials


def ever_better_points(polygon: Polygon, most: int) -> Iterator[Array]:
    """Add corners one at a time, and then try moving each of them somewhere else."""
    point = polygon.power_law
    for _ in range(most):
        trials = add_a_corner(polygon, point)
        yield from trials
        point = trials[0]
    # Going round the corners nearly twice is a judgement, which keeps the slowest fit to seconds.
    corner = fruitless = 0
    for _ in range(2 * most - 2):
        fewer = polygon.refine(without_corner(point, corner), polygon.misfit_of_H, _STEPS_TO_ADJUST)
        trials = add_a_corner(polygon, fewer)
        yield from trials
        if polygon.cost(trials[0]) < _PROGRESS * polygon.cost(point):
            point, fruitless = trials[0], 0  # the next corner has moved up into this place
        else:
            corner, fruitless = (corner + 1) % most, fruitless + 1
        if fruitless == most:
            return


class _Curve(NamedTuple):
    """A point's corners, with a row for each: at the data's ages, and then at the guarded ones."""

    slope: Array
    width: Array
    z: Array
    turned: Array
    soft: Array
    log_H: Array
    shortfall: Array


def softplus(z: Array) -> Array:
    """ln(1 + exp(z)), several times faster than np.logaddexp."""
    return np.maximum(z, 0) + np.log1p(np.exp(-np.abs(z)))


def corners(point: Array) -> tuple[Array, Array, Array]:
    count = corner_count(point)
    share = scipy.special.expit(point[2 + count :])
    width = np.exp(_LEAST_LOG_WIDTH + _LOG_WIDTH_SPAN * share[count:])
    return point[2 : 2 + count].copy(), OLDEST * share[:count], width


def with_corner(point: Array, slope: float, position: float, width: float) -> Array:
    shares = [position / OLDEST, (np.log(width) - _LEAST_LOG_WIDTH) / _LOG_WIDTH_SPAN]
    squeezed = scipy.special.logit(shares)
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
        H = np.exp(np.minimum(log_H, _HIGHEST_LOG_H))
        return scores.errors_of_H(H, self.H), H / self.H

    def misfit_of_S_and_F(self, log_H: Array) -> tuple[Array, Array]:
        H = np.exp(np.minimum(log_H, _HIGHEST_LOG_H))
        S = np.exp(-H)
        return scores.errors_of_S_and_F(S, self.survival, self._weight), S * H * self._weight

    @cached_property
    def survival(self) -> Array:
        return np.exp(-self.H)

    @cached_property
    def _weight(self) -> Array:
        return scores.weight_of_S_and_F(self.survival, -np.expm1(-self.H))

    @cached_property
    def power_law(self) -> Array:
        """The start: a rising line on log-log axes, through the ages to 5 or the first two."""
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
            turned = 0.5 + 0.5 * np.tanh(0.5 * z)  # 1 / (1 + exp(−z)), and faster than expit
            soft = softplus(z[:, :count])
            log_H = point[0] + exponent * self._log_age + (slope * width) @ soft
            shortfall = LEAST_SLOPE - exponent / self._guarded - slope @ turned[:, count:]
            self._latest.clear()
            self._latest[key] = _Curve(slope, width, z, turned, soft, log_H, shortfall)
        return self._latest[key]

    def log_H(self, point: Array) -> Array:
        return self._curve(point).log_H

    def worst_residual(self, point: Array) -> float:
        return float(self._relative_errors(point).max())

    def _relative_errors(self, point: Array) -> Array:
        return scores.relative_errors(np.exp(-np.exp(self.log_H(point))), self.survival)

    def residuals(self, point: Array, misfit: Misfit) -> Array:
        curve = self._curve(point)
        missed = 0 if self.final_slope is None else curve.slope.sum() - self.final_slope
        errors = misfit(curve.log_H)[0]
        guards = self._guard @ np.maximum(curve.shortfall, 0)
        ridge = RIDGE * (point[:2] - self.power_law), RIDGE * curve.slope
        return np.concatenate([errors, guards, [CONSTRAINT_WEIGHT * missed], *ridge])

    def jacobian(self, point: Array, misfit: Misfit) -> Array:
        """The derivatives of `residuals`, worked out analytically."""
        slope, width, z, turned, soft, log_H, shortfall = self._curve(point)
        slope, width, exponent = slope[:, None], width[:, None], np.exp(point[1])
        count, ages = len(slope), len(self.age)
        # How position and log width change with their squeezed coordinates.
        stretch = 0.25 / np.cosh(0.5 * point[2 + count :, None]) ** 2
        moves, widens = OLDEST * stretch[:count], _LOG_WIDTH_SPAN * stretch[count:]

        # It is built on its side, with a row for each coordinate.
        guards = slice(ages, ages + len(self._guard))
        whole = np.zeros((len(point), guards.stop + 3 + count))
        by_power_law = [np.ones(ages), exponent * self._log_age]
        by_position = -slope * moves * turned[:, :ages]
        by_width = slope * width * widens * (soft - z[:, :ages] * turned[:, :ages])
        of_log_H = np.concatenate([by_power_law, width * soft, by_position, by_width])
        whole[:, :ages] = misfit(log_H)[1] * of_log_H
        if (short := (shortfall > 0).nonzero()[0]).size:
            z, turned = z[:, ages + short], turned[:, ages + short]
            bell = slope * turned * (turned - 1)
            by_exponent = [exponent / self._guarded[short]]
            of_slope = np.concatenate(
                [by_exponent, turned, bell * moves / width, bell * z * widens]
            )
            whole[1:, guards] = -of_slope @ self._guard.T[short]
        if self.final_slope is not None:
            whole[2 : 2 + count, guards.stop] = CONSTRAINT_WEIGHT
        np.fill_diagonal(whole[:, -2 - count :], RIDGE)
        return whole.T

    def cost(self, point: Array) -> float:
        return float(np.sum(self.residuals(point, self.misfit_of_S_and_F) ** 2))

    def preference(self, point: Array) -> float:
        """Lower is better. Nothing holds a turn beyond the data, so a sharp one must earn more."""
        slope, position, _ = corners(point)
        return self.cost(point) * (
            1 + _CHARGE_BEYOND * np.abs(slope[position > self.age[-1]]).sum()
        )

    def refine(self, point: Array, misfit: Misfit, steps: int, precision: float = 1e-4) -> Array:
        """Levenberg–Marquardt, with each kind of coordinate scaled to a like effect."""
        scales = np.concatenate([[1, 1], np.repeat([20, 4, 0.5], corner_count(point))])
        settings = {"maxfev": steps, "ftol": precision, "diag": scales, "factor": 0.1}
        # With full output it does not warn on running out of steps, which here is the plan.
        return scipy.optimize.leastsq(
            self.residuals, point, (misfit,), self.jacobian, full_output=True, **settings
        )[0]

    def evened_out(self, point: Array) -> Iterator[Array]:
        """Lawson's method: weight the worst ages ever more, to shrink the largest residual."""
        weight = np.ones_like(self.age)

        def misfit(log_H: Array) -> tuple[Array, Array]:
            residuals, slopes = self.misfit_of_S_and_F(log_H)
            return np.sqrt(weight) * residuals, np.sqrt(weight) * slopes

        for _ in range(_ROUNDS):
            weight *= self._relative_errors(point) + _LEAST_ERROR
            weight /= weight.mean()
            point = self.refine(point, misfit, _STEPS_TO_ADJUST)
            yield point

    @cached_property
    def candidates(self) -> tuple[Array, Array, Array]:
        """Possible new corners: positions, widths, and what each adds to ln H per unit of slope."""
        grids = np.meshgrid(np.arange(1.5, self.age[-1] + _APART), _NEW_WIDTHS)
        position, width = (grid.ravel() for grid in grids)
        position = np.minimum(position, OLDEST - 1)
        return position, width, width * np.logaddexp(0, (self.age[:, None] - position) / width)

    def promising_corners(self, point: Array, misfit: Misfit) -> Iterator[Array]:
        """The paper's step by eye: add a corner where it would remove the most misfit.

        Gives the best few choices that are well apart.
        """
        position, width, bends = self.candidates
        residuals, jacobian = self.residuals(point, misfit), self.jacobian(point, misfit)
        effects = np.zeros((len(residuals), len(position)))
        effects[: len(self.age)] = misfit(self.log_H(point))[1][:, None] * bends
        if self.final_slope is not None:
            effects[len(self.age) + len(self._guard)] = CONSTRAINT_WEIGHT
        gain = scores.misfit_removed(residuals, jacobian, effects, RIDGE)
        for _ in range(CHOICES):
            best = int(np.argmax(gain))
            yield with_corner(point, 0.0, position[best], width[best])
            gain[np.abs(position - position[best]) < _APART] = -1

    def law(self, point: Array) -> BrokenExponential | None:
        """The law at or near a point, or None if its hazard cannot be kept positive."""
        if (law := self._valid_law(point)) or self.guards_beyond_oldest:
            return law
        stricter = Polygon(self.age, self.H, self.final_slope, guards_beyond_oldest=True)
        return stricter.law(stricter.refine(point, stricter.misfit_of_S_and_F, *_REPAIR))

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
