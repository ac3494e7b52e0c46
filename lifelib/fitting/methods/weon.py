"""Weon's method: read the Weibull shape off the survival curve, and regress it on age."""

import numpy as np

from lifelib.fitting.methods import Method, register
from lifelib.fitting.result import Fit
from lifelib.fitting.sample import Ages, require_points, trusted_survival
from lifelib.laws import Weon
from lifelib.laws.base import Array, Law
from lifelib.tables import LifeTable

# β(x) is 0/0 at α, so ages within this many years of α are left out.
_NEAR_ALPHA = 1.0


def shape_of_survival(x: Array, S: Array, alpha: float) -> Array:
    """β(x) = ln(−ln S(x)) / ln(x/α), where α is the age at which S = 1/e.

    Chapter 4, "A Weibull law with a moving shape".

    Examples
    --------
    Weibull's own survival curve has the same shape at every age:

    >>> x = np.array([40, 100])
    >>> shape_of_survival(x, np.exp(-((x / 85) ** 8)), alpha=85).round(6).tolist()
    [8.0, 8.0]
    """
    return np.log(-np.log(S)) / np.log(x / alpha)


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
    return alpha, age, shape_of_survival(age, survival[usable], alpha)


def fit_shape(law: type[Law], table: LifeTable, ages: Ages | None) -> Fit:
    """Fit β(x) = β0 + β1 x + β2 x² by least squares, by default at the ages above α.

    Chapter 4, "After the characteristic life: a parabola".
    """
    alpha, x, beta = observed_shape(table)
    first, last = ages or (alpha, law.default_ages[1])
    asked = np.flatnonzero((x >= first) & (x <= last))
    trusted, notes = trusted_survival(table, x[asked], chosen=ages is not None)
    x, beta = x[asked[trusted]], beta[asked[trusted]]
    require_points(law, table, (first, last), len(x), "ages with survivors, away from α")

    beta0, beta1, beta2 = np.polynomial.polynomial.polyfit(x, beta, 2)
    fitted_law = Weon(alpha, beta0, beta1, beta2)
    fitted = fitted_law.shape(x)

    if x[0] < alpha:
        risk = f"Ages below α = {alpha:.1f} are included, which can move the limit a long way."
        notes = (risk, *notes)
    return Fit(
        law=fitted_law,
        table=table,
        method="shape",
        age=x,
        width=np.zeros_like(x),
        observed=beta,
        fitted=fitted,
        residuals=beta - fitted,
        notes=notes,
    )


_METHOD = Method(
    fit_shape, "least squares on the shape β(x)", "Data − law", "Shape β(x)", log_scale=False
)
register(Weon, "shape", _METHOD)
