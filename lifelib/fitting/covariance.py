"""The Poisson likelihood around its peak: covariance, extra scatter and a band."""

from itertools import compress
from typing import Any

import numpy as np
import scipy

from lifelib.fitting.likelihood import information
from lifelib.fitting.search import Problem, with_slopes
from lifelib.laws.base import Array, Law
from lifelib.laws.space import Space
from lifelib.tables.intervals import Scatter

# Slopes are good to about six digits, and the information goes as their square. So a direction
# with less than this share of it is lost in their error.
_WEAKEST = 1e-13
# Added to each parameter's information before dividing by it, as that can be zero.
_NO_INFORMATION = 1e-8
# A judgement: a parameter is unknown if lost directions add this share to its variance even when
# they are counted as well known.
_UNSEEN_SHARE = 1e-6
# A 95% interval reaches this many standard errors. If it would change a sign, they mislead.
_NORMAL_REACH = 1.96
# A band of exp(±50) already fills any figure, and a wider one could overflow.
_WIDEST_BAND = 50


class Peak:
    """For one table. `fitted` holds the law's rates at the ages used."""

    def __init__(self, space: Space, problem: Problem, point: Array, fitted: Array) -> None:
        self.space, self.problem, self.point, self.fitted = space, problem, point, fitted
        # Laws that fit exactly as well, but that no search from the optimum would reach.
        self.rivals: list[Law] = []
        seen: Any = problem.observed
        used = seen.used[0]
        self.deaths, self.expected = seen.deaths[0, used], seen.exposure[0, used] * fitted
        with np.errstate(all="ignore"):
            slopes = with_slopes(problem.model, point)[1][:, : len(used)][:, used]
            self.information = information(slopes, self.expected)
            errors, unseen = _principal_axes(self.information)
            self.names, self.covariance, self._loose = self._in_parameters(errors, unseen)
        shares = (slopes * np.sqrt(self.expected)).T @ errors
        # How far each age pulls the fit towards itself, from 0 to 1.
        self._leverage = np.vecdot(shares, shares)
        self.scatter = Scatter.of(self.deaths, self.expected, self._leverage)

    @property
    def standard_errors(self) -> dict[str, float]:
        return dict(zip(self.names, np.sqrt(self.covariance.diagonal()).tolist(), strict=True))

    def band(self, level: float) -> Array:
        """Low and high rates at each age used, by the delta method on their logs."""
        reach = self.scatter.reach(level) * np.sqrt(self._leverage / self.expected)
        return self.fitted * np.exp(np.outer([-1, 1], np.minimum(reach, _WIDEST_BAND)))

    @property
    def notes(self) -> tuple[str, ...]:
        if not self._loose:
            return self.scatter.notes
        loose = ", ".join(self._loose)
        note = f"These ages do not determine {loose} well enough for a standard error."
        return (note, *self.scatter.notes)

    def _in_parameters(self, errors: Array, unseen: Array) -> tuple[list[str], Array, list[str]]:
        """Their names, their covariance, and those not at an edge that have no standard error.

        A parameter at an edge still counts as unknown, or the others would seem too sure.
        """
        space = self.space
        names, values, derivatives = space.parameters(self.point)
        spread = derivatives @ errors
        matrix = spread @ spread.T
        variance = matrix.diagonal()
        unknown = space.keeps_sign & ~(_NORMAL_REACH**2 * variance < values * values)
        if unseen.size:
            lost = derivatives @ unseen
            unknown |= np.vecdot(lost, lost) > _UNSEEN_SHARE * variance
        at_edge = (derivatives != 0) @ space.at_edge(self.point)
        matrix[unknown | at_edge] = matrix[:, unknown | at_edge] = np.nan
        return names, matrix, list(compress(names, unknown & ~at_edge))


def _principal_axes(matrix: Array) -> tuple[Array, Array]:
    """The directions that the information sees, each one standard error long, and the rest."""
    size = np.sqrt(matrix.diagonal() + _NO_INFORMATION)[:, None]
    strength, directions = scipy.linalg.lapack.dsyev(matrix / (size * size.T))[:2]
    axes, known = directions / size, strength > _WEAKEST
    return axes[:, known] / np.sqrt(strength[known]), axes[:, ~known]
