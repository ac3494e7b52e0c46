"""Bongaarts's method: background mortality as the constant c of a fitted law."""

import warnings

from lifelib.fitting.fit import fit
from lifelib.fitting.result import Fit
from lifelib.fitting.sample import Ages
from lifelib.laws import Logistic, Makeham, Real
from lifelib.tables import LifeTable
from lifelib.tables.senescence import ADULT_AGE, BackgroundWarning


# The ordinary laws keep c at zero or above, which would hide a negative estimate.
class _FreeMakeham(Makeham):
    ranges = Makeham.ranges | {"c": Real(1e-3)}


class _FreeLogistic(Logistic):
    ranges = Logistic.ranges | {"c": Real(1e-3)}


_FREE = {"makeham": _FreeMakeham, "logistic": _FreeLogistic}


def background_from_fit(
    table: LifeTable, law: str = "logistic", ages: Ages = (25, 109), method: str = "log-rates"
) -> float:
    """The constant c of a ``"logistic"`` or ``"makeham"`` law, fitted as by :func:`fit`.

    That is, μ(x) = senescent hazard + c. Chapter 6, "When there are no causes of death".

    The `method` is Bongaarts's unless it is set to ``"poisson"``, and it can change c tenfold.
    The constant is returned as found. If it is negative, or above the table's rate at age 25,
    it cannot be a real background, and a :class:`BackgroundWarning` says so.

    Examples
    --------
    >>> import lifelib as ll
    >>> round(background_from_fit(ll.load("japan").get(year=1960, sex="female")), 4)
    0.0014
    """
    background = fit_with_free_constant(table, law, ages, method).parameters["c"]
    if problem := implausibility(table, background):
        message = f"{table.label}: the fitted background, {background:.3g}, is {problem}"
        warnings.warn(message, BackgroundWarning, stacklevel=2)
    return background


def fit_with_free_constant(
    table: LifeTable, law: str = "logistic", ages: Ages = (25, 109), method: str = "log-rates"
) -> Fit:
    if law not in _FREE:
        raise ValueError(f"a background comes from 'logistic' or 'makeham', not {law!r}")
    result = fit(_FREE[law], table, ages, method=method)
    if not result.converged:
        raise ValueError(f"no background for {table.label}: {result.message}")
    return result


def implausibility(table: LifeTable, background: float) -> str | None:
    youngest = min((table.age < ADULT_AGE).sum(), len(table.age) - 1)
    if background > table.mx[youngest]:
        return f"above the rate at age {table.age[youngest]:g}"
    return "negative" if background < 0 else None
