"""Tomaschitz's method: fit survival S and its complement F together, adding factors as needed."""

from dataclasses import replace
from typing import Any

import numpy as np

from lifelib.fitting.methods.tomaschitz.corners import Corners, attempts
from lifelib.fitting.methods.tomaschitz.options import Options
from lifelib.fitting.methods.tomaschitz.polygon import (
    CHOICES,
    Misfit,
    Polygon,
    corner_count,
    ever_better_points,
)
from lifelib.fitting.result import Fit
from lifelib.fitting.sample import Ages, trusted_survival
from lifelib.fitting.search import Problem
from lifelib.laws import BrokenExponential
from lifelib.laws.base import Array, Law
from lifelib.tables import LifeTable

_FEWEST_SURVIVORS = 1e-4


def observed_survival(table: LifeTable, ages: Ages | None = None) -> tuple[Array, Array]:
    """Exact ages and survival to them, rebuilt from qx since a printed lx is rounded."""
    if table.age[0] != 0:
        raise ValueError(
            f"this fit needs survival from birth, but the table starts at {table.age[0]:g}"
        )
    age, survival = table.age[1:], np.cumprod(1 - table.qx[:-1], dtype=np.float64)
    first, last = ages or BrokenExponential.default_ages
    enough = survival > (1e-100 if ages else _FEWEST_SURVIVORS)
    used = (age >= first) & (age <= last) & enough & (survival < 1)
    return age[used], survival[used]


def statistics(law: Law, age: Array, survival: Array) -> dict[str, float]:
    """The goodness of fit, as in the paper's Table 1."""
    gap = law.survival(age) - survival
    return {
        "chi2_S": float(np.sum((gap / survival) ** 2)),
        "chi2_F": float(np.sum((gap / (1 - survival)) ** 2)),
        "standard_error": float(np.sqrt(np.mean(gap**2))),
        "one_minus_r_squared": float(np.mean(gap**2) / survival.var()),
        "worst_S": float(np.max(np.abs(gap) / survival)),
        "worst_F": float(np.max(np.abs(gap) / (1 - survival))),
    }


def fit_survival(_: type[Law], table: LifeTable, ages: Ages | None, **given: Any) -> Fit:
    options = Options.checked(given)
    age, survival = observed_survival(table, ages)
    trusted, doubts = trusted_survival(table, age, chosen=ages is not None)
    age, survival = age[trusted], survival[trusted]
    most = options.most_factors(len(age), "ages with survivors")
    polygon = Polygon(age, -np.log(survival), options.final_slope)
    with np.errstate(all="ignore"):
        if options.power_factors:
            law, evened = _best_mixed_law(polygon, options, most), False
        else:
            law, evened = _best_law(polygon, options, most)

    found = {"factors": len(law.factors), **statistics(law, age, survival)}
    worst = max(found["worst_S"], found["worst_F"])
    missed = (
        f"with {len(law.factors)} factors the largest residual is {worst:.1%}, "
        f"which misses the tolerance of {options.tolerance:.1%}"
    )
    converged = worst <= options.tolerance or options.factors is not None
    notes = {
        f"{missed.capitalize()}.": converged and worst > options.tolerance,
        "Least squares missed the tolerance, so the worst ages were given more weight.": evened,
    }
    return Fit(
        law=law,
        table=table,
        method="survival",
        age=age,
        width=np.zeros_like(age),
        observed=survival,
        fitted=law.survival(age),
        residuals=(survival - law.survival(age)) * np.hypot(1 / survival, 1 / (1 - survival)),
        converged=converged,
        message="converged" if converged else missed,
        statistics=found,
        notes=tuple(note for note, applies in notes.items() if applies) + doubts,
    )


def _best_law(polygon: Polygon, options: Options, most: int) -> tuple[BrokenExponential, bool]:
    """The law, and whether it had to be evened out to come nearer the tolerance."""
    tried = []
    for point in ever_better_points(polygon, most):
        tried.append(point)
        if options.factors is None and (law := _if_within(polygon, point, options.tolerance)):
            return law, False
    if options.factors is not None:
        full = sorted((p for p in tried if corner_count(p) == most), key=polygon.preference)
        polished = polygon.refine(full[0], polygon.misfit_of_S_and_F, steps=300, precision=1e-8)
        return _first_valid(polygon, [polished, *full]), False
    evened = []
    for start in sorted(tried, key=polygon.worst_residual)[:CHOICES]:
        for point in polygon.evened_out(start):
            evened.append(point)
            if law := _if_within(polygon, point, options.tolerance):
                return law, True
    return _first_valid(polygon, sorted(evened + tried, key=polygon.worst_residual)), True


def _best_mixed_law(polygon: Polygon, options: Options, most: int) -> BrokenExponential:
    """The paper's equation 5.1, with the fewest ordinary factors that meet the tolerance."""

    def problem(space: Corners, misfit: Misfit = polygon.misfit_of_H) -> Problem:
        def model(points: Array) -> Array:
            log_H = np.log(space.cumulative(points, polygon.age))
            # The penalties are sized for a deviance, which is far larger than these squares.
            return np.hstack([misfit(log_H)[0], 0.02 * space.penalties(points, 0, 0)])

        return Problem(model, space.low, space.high)

    for rough in attempts(polygon, problem, options, most):
        if options.factors is None or rough.space.count == most:
            final = replace(rough, problem=problem(rough.space, polygon.misfit_of_S_and_F))
            law = final.polished().law
            if _worst(law, polygon) <= options.tolerance:
                break
    return law


def _if_within(polygon: Polygon, point: Array, tolerance: float) -> BrokenExponential | None:
    if polygon.worst_residual(point) >= 0.9999 * tolerance or not (law := polygon.law(point)):
        return None
    return law if _worst(law, polygon) <= tolerance else None  # it may have needed repair


def _worst(law: Law, polygon: Polygon) -> float:
    found = statistics(law, polygon.age, np.exp(-polygon.H))
    return max(found["worst_S"], found["worst_F"])


def _first_valid(polygon: Polygon, points: list[Array]) -> BrokenExponential:
    for law in filter(None, map(polygon.law, points)):
        return law
    raise ValueError("no broken exponential with a positive hazard was found for these ages")
