"""The search: damped Fisher scoring within bounds, from many starts or for many tables at once.

A point is a row of coordinates. The loss is a deviance, plus the squares of any further
residuals. Near a point it is about ``loss + 2 gradient·step + step·curvature·step``.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import scipy
from numpy import count_nonzero
from numpy.typing import NDArray

from lifelib.fitting.sample import Observed
from lifelib.laws.base import Array

# Gives a row for each point: a log rate for each observed age, and then further residuals.
Model = Callable[[Array], Array]
Flags = NDArray[np.bool_]

MOST_STEPS = 1000
NUDGE = 1e-6
_SHORT_STEP = 0.01
_NO_DAMPING, _LEAST_DAMPING = 1e-9, 1e-13


class Found(NamedTuple):
    """One row for each start."""

    point: Array
    loss: Array
    gradient: Array
    curvature: Array
    # False if the search ran out of steps.
    stopped: Flags

    def take(self, rows: NDArray[np.intp]) -> "Found":
        return Found._make(column[rows] for column in self)

    def put(self, rows: NDArray[np.intp], new: "Found") -> "Found":
        for column, values in zip(self, new, strict=True):
            column[rows] = values
        return self


def with_slopes(model: Model, point: Array) -> tuple[Array, Array]:
    """The model's values, and their slope along each coordinate, from one call."""
    count, size = point.shape
    moved = point[:, None] + _nudges(size)
    values = model(moved.reshape(-1, size)).reshape(count, size + 1, -1)
    return values[:, 0], (values[:, 1:] - values[:, :1]) * (1 / NUDGE)


@dataclass(frozen=True)
class Problem:
    """What to make small. `observed` has one row for all starts, or one for each."""

    model: Model
    low: Array
    high: Array
    observed: Observed | None = None

    def take(self, rows: NDArray[np.intp]) -> "Problem":
        return Problem(self.model, self.low, self.high, self.observed and self.observed.take(rows))

    def loss(self, point: Array) -> Array:
        return _terms(self.model(point), self.observed)[0]

    def solve(
        self, start: Array, steps: int | None = None, precision: float = 1e-9, caution: float = 1e-5
    ) -> Found:
        """Go down from each start until less than `precision` of the loss is left to gain.

        `caution` is the damping of the first step, as a share of the curvature.
        """
        rows: Any = np.arange(len(start))
        point, problem = self._inside(start), self
        here = Found(point, *self._measure(point), np.zeros(len(rows), bool))
        found, last_gain = here, np.zeros(len(rows))
        damping, last_rest = last_gain + caution, last_gain + np.inf
        # Each coordinate is damped by the most curvature that it has had, so that none runs off.
        scale = 1e-6 * here.curvature.max(axis=(1, 2))[:, None] + 1e-100
        floor = 1e-20 if self.observed is None else self.observed.negligible
        for remaining in range(steps or MOST_STEPS, -1, -1):
            scale = np.maximum(scale, here.curvature.diagonal(0, 1, 2))
            trial, promise = self._step(here, damping[:, None] * scale)
            negligible = precision * here.loss + floor
            # If the gains are shrinking fast, this step is the last, and needs no checking.
            useful = promise * np.minimum(promise / last_gain + 1e-4, 1) > negligible
            if count_nonzero(useful) < len(rows) or not remaining:
                # Damping alone can make a step look useless. Drop it, unless that was just tried.
                retry = (
                    ~useful & (damping > _NO_DAMPING) & (here.loss < last_rest - 10 * negligible)
                )
                if count_nonzero(retry):
                    last_rest[retry], damping[retry] = here.loss[retry], _LEAST_DAMPING
                    enough = np.maximum(1.01 * promise, negligible)
                    trial, promise = self._step(here, damping[:, None] * scale)
                    useful |= promise > enough
                is_safe = (np.abs(trial - here.point).max(axis=1) < _SHORT_STEP) & (last_gain > 0)
                useful |= ~is_safe & (promise > negligible)
                end = np.where((is_safe & ~useful)[:, None], trial, here.point)
                ended = Found(end, *here[1:4], ~useful)
                found = ended if len(rows) == len(start) else found.put(rows, ended)
                if not (remaining and (go_on := useful.nonzero()[0]).size):
                    break
                rows, here, problem = rows[go_on], here.take(go_on), problem.take(go_on)
                trial, promise, damping, last_rest, scale = (
                    each[go_on] for each in (trial, promise, damping, last_rest, scale)
                )

            there = Found(trial, *problem._measure(trial), here.stopped)
            last_gain = here.loss - there.loss
            # The nearer the gain is to its promise, the less the next step is damped.
            change = np.maximum(0.03, 2 - 2 * last_gain / promise)
            if (worse := (last_gain <= 0).nonzero()[0]).size:
                change[worse], last_gain[worse] = 8, 0
                there.put(worse, here.take(worse))
            here, damping = there, np.maximum(damping * change, _LEAST_DAMPING)
        return found

    def is_level(self, found: Found) -> Flags:
        """Whether no one coordinate could usefully move. A search can also stop at a cliff."""
        slope = np.abs(found.gradient) * ~self._pressed(found.point, found.gradient)
        gain = slope * np.fmin(slope / found.curvature.diagonal(0, 1, 2), 2)
        noise = 1e-14 if self.observed is None else 1e6 * self.observed.negligible
        return gain.max(axis=1) <= 1e-5 * found.loss + noise

    def _measure(self, point: Array) -> tuple[Array, Array, Array]:
        """The loss, which is infinite where the model fails, and its gradient and curvature."""
        values, slopes = with_slopes(self.model, point)
        loss, pull, weight = _terms(values, self.observed)
        curvature = (slopes * weight[:, None]) @ slopes.mT
        if math.isfinite(np.vdot(curvature, curvature) + loss @ loss):
            return loss, np.vecdot(slopes, pull[:, None]), curvature
        slopes = np.where(weight[:, None] > 0, slopes, 0)  # it may fail at ages that do not count
        gradient, curvature = np.vecdot(slopes, pull[:, None]), slopes * weight[:, None] @ slopes.mT
        failed = ~np.isfinite(loss + curvature.sum(axis=(1, 2)))
        loss[failed], gradient[failed], curvature[failed] = np.inf, 0, 0
        return loss, gradient, curvature

    def _inside(self, point: Array) -> Array:
        return np.minimum(np.maximum(point, self.low), self.high)

    def _pressed(self, point: Array, gradient: Array) -> Flags:
        return point == self._inside(point - np.sign(gradient))

    def _step(self, here: Found, ridge: Array) -> tuple[Array, Array]:
        """Where to try next, and the gain that it promises."""
        point, _, gradient, curvature, _ = here
        identity = _identity(point.shape[1])
        system = curvature + ridge[..., None] * identity
        reached, moves = point, -gradient
        held = point == self.low
        held |= point == self.high
        if count_nonzero(held):
            held &= self._pressed(point, gradient)
        # Head for the best point. A coordinate that meets its edge stays, and the rest aim again.
        for _ in range(len(identity)):
            if any_held := count_nonzero(held):
                system = np.where(held[..., None], identity, system)
                moves = np.where(held, reached - point, moves)
            aim = point + _solve(system, moves)
            aim = np.where(held, reached, aim) if any_held else aim
            edge = self._inside(aim)
            if not count_nonzero(crosses := edge != aim):
                reached = aim
                break
            share = np.where(crosses, (edge - reached) / (aim - reached), 1)
            first = share.min(axis=1, keepdims=True)
            meets = crosses & (share == first)
            reached = np.where(meets, edge, self._inside(reached + first * (aim - reached)))
            held = held | meets
        back = point - reached
        return reached, np.vecdot(back, gradient + gradient - np.vecdot(curvature, back[:, None]))


def _solve(system: Array, target: Array) -> Any:
    if len(system) == 1:  # NumPy's checks take several times as long as one small system
        return scipy.linalg.lapack.dgesv(system[0], target[0])[2][None]
    return np.linalg.solve(system, target[..., None])[..., 0]


_identity = cache(np.eye)


@cache
def _nudges(size: int) -> Array:
    """No move, and then a small one along each coordinate."""
    return NUDGE * np.eye(size + 1, size, -1)


def _terms(values: Array, observed: Observed | None) -> tuple[Array, Array, Array]:
    """The loss, and half its first and (expected) second derivatives in each value."""
    if observed is None:
        return np.vecdot(values, values), values, np.ones_like(values)
    count = observed.used.shape[1]
    if values.shape[1] == count:
        return observed.terms(values)
    own, rest = observed.terms(values[:, :count]), _terms(values[:, count:], None)
    return (
        own[0] + rest[0],
        np.hstack([own[1], rest[1]]),
        np.hstack([np.broadcast_to(own[2], own[1].shape), rest[2]]),
    )
