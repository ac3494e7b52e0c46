"""The Poisson likelihood around its peak: covariance, extra scatter and a band."""

from functools import cached_property
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
import scipy

from lifelib.fitting.search import Problem, with_slopes
from lifelib.laws.base import Array, Law
from lifelib.laws.space import LogRates
from lifelib.tables.uncertainty import Scatter

# A direction with less than this share of the information is lost in the error of the slopes.
_WEAKEST = 1e-13


class Covariance(NamedTuple):
    names: list[str]
    matrix: Array
    # The parameters, not at an edge, that have no standard error.
    loose: list[str]


class Likelihood:
    """For one table. `fitted` holds the law's rates at the ages used."""

    def __init__(self, model: LogRates, seen: Any, point: Array, fitted: Array) -> None:
        self.space, self.point, self.fitted = model.space, point, fitted
        self.problem = Problem(model, self.space.low, self.space.high, seen)
        # Laws that fit exactly as well, but that no search from the optimum would reach.
        self.rivals: list[Law] = []
        used = seen.used[0]
        self.deaths, self.expected = seen.deaths[0, used], seen.exposure[0, used] * fitted
        with np.errstate(all="ignore"):
            slopes = with_slopes(model, point[None])[1][0, :, : len(used)][:, used]
        root = slopes * np.sqrt(self.expected)
        self.information = root @ root.T
        size = np.sqrt(self.information.diagonal() + 1e-8)[:, None]
        strength, directions = scipy.linalg.lapack.dsyev(self.information / (size * size.T))[:2]
        # Its principal axes: one standard error long where the data see them, and then the rest.
        axes, known = directions / size, strength > _WEAKEST
        self._errors, self._unseen = axes[:, known] / np.sqrt(strength[known]), axes[:, ~known]
        shares = root.T @ self._errors
        self._leverage = np.vecdot(shares, shares)
        self.scatter = Scatter.of(self.deaths, self.expected, self._leverage)

    @cached_property
    def covariance(self) -> Covariance:
        """A parameter at an edge still counts as unknown, or the others would seem too sure."""
        space = self.space
        names, values, derivatives = space.parameters(self.point)
        with np.errstate(all="ignore"):
            spread = derivatives @ self._errors
            matrix = spread @ spread.T
            unknown = space.keeps_sign & ~(1.96**2 * matrix.diagonal() < values * values)
            if self._unseen.size:
                unseen = derivatives @ self._unseen
                unknown |= np.vecdot(unseen, unseen) > 1e-6 * matrix.diagonal()
        at_edge = (derivatives != 0) @ ((self.point <= space.low) | (self.point >= space.high))
        matrix[unknown | at_edge] = matrix[:, unknown | at_edge] = np.nan
        return Covariance(names, matrix, list(compress(names, unknown & ~at_edge)))

    def band(self, level: float) -> Array:
        """Low and high rates at each age used, by the delta method on their logs."""
        reach = self.scatter.reach(level) * np.sqrt(self._leverage / self.expected)
        return self.fitted * np.exp(np.outer([-1, 1], np.minimum(reach, 50)))

    @property
    def notes(self) -> tuple[str, ...]:
        loose = ", ".join(self.covariance.loose)
        note = f"These ages do not determine {loose} well enough for a standard error."
        return (note,) * bool(loose) + self.scatter.notes
