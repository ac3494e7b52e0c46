"""From the starts for each table to its best point, and a verdict on whether that is an optimum."""

from typing import Any, NamedTuple

import numpy as np

from lifelib.fitting import search as _search
from lifelib.fitting.sample import Observed
from lifelib.fitting.search import Found, Problem
from lifelib.laws import Law
from lifelib.laws.base import Array
from lifelib.laws.guesses import Curves
from lifelib.laws.space import Space


class Optima(NamedTuple):
    """One row for each table."""

    space: Space
    points: Array
    failures: list[str | None]
    notes: list[tuple[str, ...]]

    def law(self, row: int = 0) -> Law:
        return self.space.law_at(self.points[row])


def starts_for(law: type[Law], age: Array, width: Array, seen: Observed) -> tuple[Space, Array]:
    """A law's space, and its first guesses by table, start and coordinate.

    Only a vectorised law can take more than one table.
    """
    middle = age + width / 2
    if law._vectorised:
        weight = seen.used if seen.deaths is None else seen.deaths
        guesses = law._guesses(Curves(middle, seen.rate, weight))
        values = np.empty((len(weight), len(guesses), len(law.ranges)))
        for start, guess in enumerate(guesses):
            for parameter, value in enumerate(guess):
                values[:, start, parameter] = value
        example = law(*values[0, 0].tolist())
    else:
        positive = seen.rate[0] > 0
        laws = law._starts(middle[positive], seen.rate[0, positive])
        values = np.array([[[getattr(each, name) for name in law.ranges] for each in laws]])
        example = laws[0]
    space = Space(example._fitted_from(age[seen.used[0].argmax()]))
    return space, space.points(values)


def best_of(space: Space, problem: Problem, starts: Array) -> Found:
    """Search from every start, and keep the best for each table."""
    best = _from_each(problem, starts)
    # A bold first step can leap to an edge and stay there. Check such ends with timid steps.
    at_edge = (best.point == space.low) | (best.point == space.high)
    if (rows := (at_edge @ space.essential).nonzero()[0]).size:
        timid = _from_each(problem.take(rows), starts[rows, :2], caution=1)
        better = (timid.loss < best.loss[rows] * (1 - 1e-8)).nonzero()[0]
        best.put(rows[better], timid.take(better))
    return best


def _from_each(problem: Problem, starts: Array, **settings: Any) -> Found:
    tables, count, _ = starts.shape
    if count == 1:
        return problem.solve(starts[:, 0], **settings)
    wanted: Any = ~np.isnan(starts).any(axis=2)
    wanted[:, 0] = True
    found = problem.take(np.nonzero(wanted)[0]).solve(starts[wanted], **settings)
    loss = np.full((tables, count), np.nan)
    loss[wanted] = found.loss
    position = wanted.cumsum().reshape(tables, count) - 1
    return found.take(position[np.arange(tables), np.nanargmin(loss, axis=1)])


def judged(space: Space, problem: Problem, best: Found) -> Optima:
    settled = best.stopped & (best.loss < np.inf) & problem.is_level(best)
    points = _onto_edges(problem, best)
    at_edge = (points <= space.low) | (points >= space.high)
    failures: list[str | None] = [None] * len(points)
    notes: list[tuple[str, ...]] = [()] * len(points)
    if not at_edge.any() and settled.all():
        return Optima(space, points, failures, notes)
    values = space.values(points)
    for row, index in np.argwhere(at_edge).tolist():
        notes[row] += (
            f"{space.names[index]} is at the edge of its range, {values[row, index]:.3g}: "
            "no value inside the range fits better.",
        )
    runaway = at_edge & space.essential
    for row in np.flatnonzero(runaway.any(axis=1) | ~settled).tolist():
        if not np.isfinite(best.loss[row]):
            why = "the law gives no finite, positive rate at some of these ages"
        elif runaway[row].any():
            name = space.names[runaway[row].argmax()]
            why = f"{name} ran to the edge of its range, so the law does not suit these ages"
        elif not best.stopped[row]:
            why = (
                f"still moving after {_search.MOST_STEPS} steps, as the data barely fix some "
                "parameters"
            )
        else:
            why = "the search stalled short of an optimum"
        failures[row] = f"the fit did not converge: {why}; try other ages or another law"
    return Optima(space, points, failures, notes)


def _onto_edges(problem: Problem, best: Found) -> Array:
    """A parameter that has almost no effect can stop anywhere. Move it to an edge as good."""
    points, edges = best.point.copy(), np.array([problem.low, problem.high])[:, None]
    distance = np.minimum(np.abs(points - edges), 1)
    idle = best.curvature.diagonal(0, 1, 2) * distance**2 <= 1e-6 * best.loss[:, None]
    if not np.count_nonzero(idle):
        return points
    idle &= np.isfinite(edges) & np.isfinite(best.loss[:, None])
    for side, index in np.argwhere(idle.any(axis=1)):
        # The lower edge comes first and is preferred, as it switches a feature off.
        inside = (points[:, index] > problem.low[index]) & (
            points[:, index] != edges[side, 0, index]
        )
        if (rows := np.flatnonzero(idle[side, :, index] & inside)).size:
            moved = points[rows]
            moved[:, index] = edges[side, 0, index]
            as_good = problem.take(rows).loss(moved) <= best.loss[rows] * (1 + 1e-9) + 1e-20
            points[rows[as_good]] = moved[as_good]
    return points
