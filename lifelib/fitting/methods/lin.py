"""Lin's method: regress the observed hazard on observed survival."""

from collections.abc import Callable
from typing import cast

import numpy as np
from numpy.typing import NDArray

from lifelib.fitting.optimum import Optima, best_of, judged, starts_for
from lifelib.fitting.result import Fit
from lifelib.fitting.sample import (
    Ages,
    Observed,
    intervals_within,
    require_points,
    trusted_survival,
)
from lifelib.fitting.search import Problem
from lifelib.laws import Lin
from lifelib.laws.base import Array, Law
from lifelib.laws.space import Space
from lifelib.tables import LifeTable

Scale = Callable[[Array], Array]


def survival_within(table: LifeTable, start: float) -> Array:
    """Mean survival from `start` over each closed interval, to go with that interval's rate."""
    first = int(np.searchsorted(table.age, start))
    entering = np.append(np.full(first, np.nan), np.cumprod(np.append(1, 1 - table.qx[first:-1])))
    return (entering[:-1] + entering[1:]) / 2


def regress(
    law: type[Law],
    table: LifeTable,
    rows: NDArray[np.intp],
    predict: Callable[[Space, Array], Array],
    scale: Scale,
) -> Optima:
    """Least squares on some `scale` of the rates. `predict` gives rates for points of a space."""
    seen = Observed.of([table], rows, np.ones((1, len(rows)), bool), counts=False)
    with np.errstate(all="ignore"):
        space, starts = starts_for(law, table.age[rows], np.diff(table.age)[rows], seen)
        space = Space(space.law._fitted_from(table.age[rows[0]]))

        def model(points: Array) -> Array:
            return (scale(predict(space, points)) - scale(seen.rate)) / seen.rate.max()

        problem = Problem(model, space.low, space.high)
        return judged(space, problem, best_of(space, problem, starts))


def fit_on_observed_survival(
    law: type[Law], table: LifeTable, ages: Ages | None, scale: Scale = np.asarray
) -> Fit:
    """Least squares on the rates themselves, or on some other `scale` of them."""
    wanted = ages or law.default_ages
    rows = intervals_within(table, wanted)
    trusted, notes = trusted_survival(table, table.age[rows] + 1e-9, chosen=ages is not None)
    rows = rows[trusted]
    age, width, rate = table.age[rows], np.diff(table.age)[rows], table.mx[rows]
    require_points(law, table, wanted, (rate > 0).sum(), "age intervals with deaths")
    survival = survival_within(table, age[0])[rows]

    def predict(space: Space, points: Array) -> Array:
        return cast(Lin, space.in_columns(points)).hazard_at_survival(survival)

    found = regress(law, table, rows, predict, scale)
    fitted = predict(found.space, found.points)[0]
    warning = "This regression does not fit the survival curve that its parameters imply."
    return Fit(
        law=found.law(),
        table=table,
        method="observed-survival",
        age=age,
        width=width,
        observed=rate,
        fitted=fitted,
        residuals=scale(rate) - scale(fitted),
        converged=found.failures[0] is None,
        message=found.failures[0] or "converged",
        notes=(*found.notes[0], warning, *notes),
    )
