"""Tomaschitz's method: fit survival S and its complement F together, adding factors as needed."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from lifelib.fitting.methods.tomaschitz import scores
from lifelib.fitting.methods.tomaschitz.corners import Corners, attempts
from lifelib.fitting.methods.tomaschitz.options import Options
from lifelib.fitting.methods.tomaschitz.polygon import (
    CHOICES,
    NO_LAW,
    POLISH,
    Misfit,
    Polygon,
    corner_count,
    ever_better_points,
)
from lifelib.fitting.methods.tomaschitz.screening import screened_points
from lifelib.fitting.result import Fit
from lifelib.fitting.sample import Ages, trusted_survival
from lifelib.fitting.search import Problem
from lifelib.laws import BrokenExponential
from lifelib.laws.base import Array, Law
from lifelib.tables import LifeTable

# By default, ages that fewer reach are left out: a table of 100,000 births has under ten there.
_FEWEST_SURVIVORS = 1e-4
# At ages that the caller asks for, it is enough that 1/S² is finite.
_ANY_SURVIVORS = 1e-100
# The general search's penalties are sized for a deviance, which is far larger than these squares.
_PENALTY_SCALE = 0.02
# A point must be this far within the tolerance, so that rounding cannot put its law outside.
_MARGIN = 0.9999


def fit_survival(_: type[Law], table: LifeTable, ages: Ages | None, **given: Any) -> Fit:
    """Make χ² = χ²_S + χ²_F small, adding corners until S and F are within the tolerance.

    Chapter 7, "With no one looking".
    """
    options = Options.checked(given)
    age, S = observed_survival(table, ages)
    trusted, doubts = trusted_survival(table, age, chosen=ages is not None)
    age, S = age[trusted], S[trusted]
    most = options.most_factors(len(age), "ages with survivors")
    polygon = Polygon(age, -np.log(S), options.final_slope)
    with np.errstate(all="ignore"):
        if options.power_factors:
            law, evened = _best_mixed_law(polygon, options, most), False
        else:
            law, evened = best_law(polygon, options, most)

    S_hat = law.survival(age)
    worst = scores.relative_errors(S_hat, S).max()
    missed = (
        f"with {len(law.factors)} factors the largest residual is {worst:.1%}, "
        f"which misses the tolerance of {options.tolerance:.1%}"
    )
    converged = bool(worst <= options.tolerance) or options.factors is not None
    notes = []
    if converged and worst > options.tolerance:
        notes.append(f"{missed.capitalize()}.")
    if evened:
        notes.append(
            "Least squares missed the tolerance, so the worst ages were given more weight."
        )
    return Fit(
        law=law,
        table=table,
        method="survival",
        age=age,
        width=np.zeros_like(age),
        observed=S,
        fitted=S_hat,
        residuals=scores.errors_of_S_and_F(S_hat, S, scores.weight_of_S_and_F(S, 1 - S)),
        converged=converged,
        message="converged" if converged else missed,
        statistics={"factors": len(law.factors), **statistics(law, age, S)},
        notes=(*notes, *doubts),
    )


def observed_survival(table: LifeTable, ages: Ages | None = None) -> tuple[Array, Array]:
    """Exact ages and survival to them, rebuilt from qx since a printed lx is rounded."""
    if table.age[0] != 0:
        raise ValueError(
            f"this fit needs survival from birth, but the table starts at {table.age[0]:g}"
        )
    age, survival = table.age[1:], np.cumprod(1 - table.qx[:-1], dtype=np.float64)
    first, last = ages or BrokenExponential.default_ages
    enough = survival > (_ANY_SURVIVORS if ages else _FEWEST_SURVIVORS)
    used = (age >= first) & (age <= last) & enough & (survival < 1)
    return age[used], survival[used]


def statistics(law: Law, age: Array, survival: Array) -> dict[str, float]:
    """The paper's Table 1: χ²_S = Σ ((Ŝ − S)/S)², the same for F = 1 − S, and the rest.

    Chapter 7, "What counts as a good fit?".
    """
    gap = law.survival(age) - survival
    return {
        "chi2_S": float(np.sum((gap / survival) ** 2)),
        "chi2_F": float(np.sum((gap / (1 - survival)) ** 2)),
        "standard_error": float(np.sqrt(np.mean(gap**2))),
        "one_minus_r_squared": float(np.mean(gap**2) / survival.var()),
        "worst_S": float(np.max(np.abs(gap) / survival)),
        "worst_F": float(np.max(np.abs(gap) / (1 - survival))),
    }


def best_law(polygon: Polygon, options: Options, most: int) -> tuple[BrokenExponential, bool]:
    """The law, and whether it had to be evened out to come nearer the tolerance."""
    tried = []
    for point in _every_point(polygon, most):
        tried.append(point)
        if options.factors is None and (law := _if_within(polygon, point, options.tolerance)):
            return law, False
    if options.factors is not None:
        full = sorted((p for p in tried if corner_count(p) == most), key=polygon.preference)
        polished = polygon.refine(full[0], polygon.misfit_of_S_and_F, *POLISH)
        return _first_valid(polygon, [polished, *full]), False
    evened = []
    for start in sorted(tried, key=polygon.worst_residual)[:CHOICES]:
        for point in polygon.evened_out(start):
            evened.append(point)
            if law := _if_within(polygon, point, options.tolerance):
                return law, True
    return _first_valid(polygon, sorted(evened + tried, key=polygon.worst_residual)), True


def _every_point(polygon: Polygon, most: int) -> Iterator[Array]:
    yield from ever_better_points(polygon, most)
    yield from screened_points(polygon, most)


def _best_mixed_law(polygon: Polygon, options: Options, most: int) -> BrokenExponential:
    """The paper's equation 5.1, with the fewest ordinary factors that meet the tolerance."""

    def problem(space: Corners, misfit: Misfit = polygon.misfit_of_H) -> Problem:
        def model(points: Array) -> Array:
            log_H = np.log(space.cumulative(points, polygon.age))
            return np.hstack([misfit(log_H)[0], _PENALTY_SCALE * space.penalties(points, 0, 0)])

        return Problem(model, space.low, space.high)

    for rough in attempts(polygon, problem, options, most):
        if options.factors is None or rough.space.count == most:
            final = replace(rough, problem=problem(rough.space, polygon.misfit_of_S_and_F))
            law = final.polished().law
            if _worst(law, polygon) <= options.tolerance:
                break
    return law


def _if_within(polygon: Polygon, point: Array, tolerance: float) -> BrokenExponential | None:
    if polygon.worst_residual(point) >= _MARGIN * tolerance or not (law := polygon.law(point)):
        return None
    return law if _worst(law, polygon) <= tolerance else None  # it may have needed repair


def _worst(law: Law, polygon: Polygon) -> float:
    return float(scores.relative_errors(law.survival(polygon.age), polygon.survival).max())


def _first_valid(polygon: Polygon, points: list[Array]) -> BrokenExponential:
    for law in filter(None, map(polygon.law, points)):
        return law
    raise ValueError(NO_LAW)
