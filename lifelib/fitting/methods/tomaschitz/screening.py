"""Starts that adding one corner at a time would miss, such as two corners that nearly cancel.

Once the corners' ages and widths are chosen, ln H is linear in everything else. So thousands of
choices can be tried by regression, for less than it costs to refine one.
"""

import numpy as np
from numpy.typing import NDArray

from lifelib.fitting.methods.tomaschitz.polygon import (
    CHOICES,
    CONSTRAINT_WEIGHT,
    RIDGE,
    Polygon,
    with_corner,
)
from lifelib.laws.base import Array

# So many sets of corners are followed, each through so many random swaps of one corner.
_SETS, _SWAPS = 60, 400
# The best few get a short refinement, and the best of those a longer one.
_REFINED, _SHORT_STEPS, _LONG_STEPS = 12, 20, 60
# A regression may give a power law that falls, which the search cannot hold.
_LEAST_EXPONENT = 0.01


def screened_points(polygon: Polygon, corners: int) -> list[Array]:
    """A few good fits with this many corners."""
    misfit = polygon.misfit_of_S_and_F
    starts = _screened_starts(polygon, corners)[:_REFINED]
    rough = sorted(
        (polygon.refine(each, misfit, _SHORT_STEPS) for each in starts), key=polygon.cost
    )
    return [polygon.refine(point, misfit, _LONG_STEPS) for point in rough[:CHOICES]]


def _screened_starts(polygon: Polygon, corners: int) -> list[Array]:
    """The most promising come first. The seed is fixed, so they repeat."""
    position, width, bends = polygon.candidates
    log_H = np.log(polygon.H)
    weight = polygon.misfit_of_S_and_F(log_H)[1]
    columns = weight[:, None] * np.column_stack([np.ones_like(log_H), np.log(polygon.age), bends])
    target = weight * log_H
    if polygon.final_slope is not None:
        columns = np.vstack([columns, CONSTRAINT_WEIGHT * np.append([0, 0], np.ones(len(width)))])
        target = np.append(target, CONSTRAINT_WEIGHT * polygon.final_slope)
    gram, pull = columns.T @ columns, target @ columns

    def regress(sets: NDArray[np.int_]) -> tuple[Array, Array]:
        """For each set of corners: the coefficients, and the sum of squares that they remove."""
        used = np.column_stack([np.tile([0, 1], (len(sets), 1)), 2 + sets])
        normal = gram[used[:, :, None], used[:, None]] + RIDGE**2 * np.eye(corners + 2)
        coefficients = np.linalg.solve(normal, pull[used][..., None])[..., 0]
        return coefficients, np.vecdot(coefficients, pull[used])

    rng = np.random.RandomState(0)
    sets = rng.randint(len(width), size=(_SETS, corners))
    removed = regress(sets)[1]
    for swap in range(_SWAPS):
        trial = sets.copy()
        trial[:, swap % corners] = rng.randint(len(width), size=_SETS)
        gain = regress(trial)[1]
        sets[gain > removed] = trial[gain > removed]
        removed = np.maximum(removed, gain)

    starts, sets = [], sets[np.argsort(-removed)]
    for chosen, (level, exponent, *slopes) in zip(sets, regress(sets)[0], strict=True):
        point = np.array([level, np.log(max(exponent, _LEAST_EXPONENT))])
        for corner in zip(slopes, position[chosen], width[chosen], strict=True):
            point = with_corner(point, *corner)
        starts.append(point)
    return starts
