"""Weon's method: read the Weibull shape off the survival curve, and regress it on age."""

import numpy as np

from lifelib.fitting.result import Fit
from lifelib.fitting.sample import Ages, require_points, trusted_survival
from lifelib.laws import Weon
from lifelib.laws.base import Array, Law
from lifelib.tables import LifeTable

# β(x) is 0/0 at α, so ages within this many years of α are left out.
_NEAR_ALPHA = 1.0


def observed_shape(table: LifeTable) -> tuple[float, Array, Array]:
    """The characteristic life α, and the ages at which β(x) can be computed, with its values."""
    if table.age[0] != 0:
        raise ValueError(
            f"Weon's shape needs survival from birth, but the table starts at {table.age[0]:g}"
        )
    survival = table.lx / table.lx[0]
    if survival[-1] > np.exp(-1):
        raise ValueError(
            f"the characteristic life is not observed: {survival[-1]:.0%} are still alive "
            f"at the table's last age, {table.age[-1]:g}"
        )
    alpha = table.age_at_survival(np.exp(-1))
    usable = (survival > 0) & (survival < 1) & (np.abs(table.age - alpha) > _NEAR_ALPHA)
    age = table.age[usable]
    return alpha, age, np.log(-np.log(survival[usable])) / np.log(age / alpha)


def fit_shape(law: type[Law], table: LifeTable, ages: Ages | None) -> Fit:
    alpha, age, shape = observed_shape(table)
    first, last = ages or (alpha, law.default_ages[1])
    used = np.flatnonzero((age >= first) & (age <= last))
    trusted, notes = trusted_survival(table, age[used], chosen=ages is not None)
    used = used[trusted]
    require_points(law, table, (first, last), len(used), "ages with survivors, away from α")
    coefficients = np.polynomial.polynomial.polyfit(age[used], shape[used], 2)
    fitted_law = Weon(alpha, *coefficients)
    fitted = fitted_law.shape(age[used])
    below_alpha = f"Ages below α = {alpha:.1f} are included, which can move the limit a long way."
    return Fit(
        law=fitted_law,
        table=table,
        method="shape",
        age=age[used],
        width=np.zeros(len(used)),
        observed=shape[used],
        fitted=fitted,
        residuals=shape[used] - fitted,
        notes=(below_alpha, *notes) if age[used][0] < alpha else notes,
    )
