"""Rules of thumb for a, the years lived in an interval by those who die in it.

Counts do not tell us a, so it is the one assumption in a row of a life table. Every function here
works on closed intervals, which start at `age` and are `n` years wide.
"""

import numpy as np
from numpy.typing import NDArray

from lifelib.tables.arithmetic import rate_from_probability
from lifelib.tables.checks import Array

# Each rule is some straight lines in m0: (the m0 up to which it holds, intercept, slope).
Lines = dict[str, list[tuple[float, float, float]]]
_ANDREEV_KINGKADE: Lines = {
    "male": [(0.02300, 0.14929, -1.99545), (0.08307, 0.02832, 3.26021), (np.inf, 0.29915, 0.0)],
    "female": [(0.01724, 0.14903, -2.05527), (0.06891, 0.04667, 3.88089), (np.inf, 0.31411, 0.0)],
}
_COALE_DEMENY: Lines = {
    "male": [(0.107, 1.651, -2.816), (np.inf, 1.352, 0.0)],
    "female": [(0.107, 1.522, -1.518), (np.inf, 1.361, 0.0)],
}
# A first group that is wider than this reaches the ages at which the hazard rises again.
_WIDEST_CHILDHOOD = 15
# Adult hazards rise by about 0.1 a year. Neighbours that suggest more than this are noise.
_STEEPEST_SLOPE = 0.25
# The share exp(-40) who outlast this much hazard is lost in rounding.
_FATAL_HAZARD = 40
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(24)
# The rounds below stop when they agree nearly to the last digit. The limit is only a safeguard.
_SETTLED, _MOST_ROUNDS = 1e-13, 100


def choose_ax(age: Array, n: Array, mx: Array, H: Array, sex: str | None) -> Array:
    """a for each interval, from its rate and the hazard H that builds up across it.

    Deaths are spread almost evenly over a year of age, so

        a = n / 2

    except in infancy and in wide groups. Chapter 1, "From a rate to a probability".
    """
    ax = n / 2
    wide = (n > 1) & np.isfinite(H)
    if wide.any():
        slope = _slope_of_log_rates(age, n, mx)
        ax[wide] = wide_group_ax(n[wide], H[wide], slope[wide])
    if age[0] == 0 and 1 < n[0] <= _WIDEST_CHILDHOOD:
        ax[0] = childhood_ax(n[0], -np.expm1(-H[0]))
    if age[0] == 0 and n[0] == 1:
        if sex is None:
            raise ValueError(
                "a table that starts at birth needs sex='female', 'male' or 'total' "
                "for the infant rule"
            )
        ax[0] = infant_ax(mx[0], sex)
        ax[_is_one_to_four(age, n)] = infant_ax(mx[0], sex, _COALE_DEMENY)
    return ax


def infant_ax(m0: float, sex: str, rule: Lines = _ANDREEV_KINGKADE) -> float:
    """Most infants who die do so within weeks, and the more so where few die.

        a = intercept + slope m0

    The lines are Andreev and Kingkade's for age 0, and Coale and Demeny's for ages 1-4.
    Chapter 1, "From a rate to a probability".

    Examples
    --------
    >>> round(infant_ax(0.003, "female"), 3)
    0.143
    """
    if sex == "total":
        return (infant_ax(m0, "female", rule) + infant_ax(m0, "male", rule)) / 2
    return next(intercept + slope * m0 for end, intercept, slope in rule[sex] if m0 < end)


def childhood_ax(n: float, q: float) -> float:
    """For a first group such as 0-4. Deaths in childhood add up like a power k of age, so

        a = n k / (1 + k),   with k = min(0.13 + q / 2, 0.3)

    That k was chosen to suit the HMD's tables. Chapter 1, "Wide age groups".
    """
    k = min(0.13 + q / 2, 0.3)
    return n * k / (1 + k)


def wide_group_ax(n: Array, H: Array, slope: Array) -> Array:
    """The mean time to death in a group whose hazard changes like exp(slope t), and adds up to H.

    The share s of H has built up after t(s) years, and the share exp(-s H) are then alive:

        t(s) = ln(1 + s (exp(slope n) - 1)) / slope
        a = ∫ t(s) exp(-s H) ds / ∫ exp(-s H) ds,   for s from 0 to 1

    Chapter 1, "Wide age groups".

    Examples
    --------
    At a constant rate of 0.6, most die early in a group of five years:

    >>> wide_group_ax(np.array([5.0]), np.array([5 * 0.6]), np.array([0.0])).round(2)
    array([1.4])
    """
    # Gauss's rule turns each integral into a weighted sum. A row is a group, and a column an s.
    last_s = _FATAL_HAZARD / np.maximum(H, _FATAL_HAZARD)
    s = np.outer(last_s, (_NODES + 1) / 2)
    slope = np.where(np.abs(slope) < 1e-12, 1e-12, slope)[:, None]  # t(s) is 0 / 0 at zero
    t = np.log1p(s * np.expm1(slope * n[:, None])) / slope
    dying = _WEIGHTS * np.exp(-s * H[:, None])
    return (t * dying).sum(axis=1) / dying.sum(axis=1)


def ax_from_rates(age: Array, n: Array, mx: Array, sex: str | None) -> Array:
    """a for known rates. It never exceeds 1/m, so q never exceeds 1.

    In a wide group H is only roughly n m. We adjust it until it gives back the known rate.
    """
    H = n * mx
    for _ in range(_MOST_ROUNDS):
        ax = choose_ax(age, n, mx, H, sex)
        if n.max() <= 1:
            break
        implied = rate_from_probability(n, -np.expm1(-H), ax)
        adjustable = (n > 1) & (implied > 0) & ~_is_one_to_four(age, n)
        factor = np.divide(mx, implied, out=np.ones_like(mx), where=adjustable)
        if np.abs(factor - 1).max() <= _SETTLED:
            break
        H = H * factor
    with np.errstate(divide="ignore"):
        return np.minimum(ax, 1 / mx)


def ax_from_probabilities(age: Array, n: Array, qx: Array, sex: str | None) -> Array:
    """a for known probabilities. The rules need m, and m needs a, so we go round until they fit."""
    with np.errstate(divide="ignore"):
        H = -np.log1p(-qx)
    ax = n / 2
    for _ in range(_MOST_ROUNDS):
        previous = ax
        ax = choose_ax(age, n, rate_from_probability(n, qx, ax), H, sex)
        if np.abs(ax - previous).max() <= _SETTLED:
            break
    return ax


def _is_one_to_four(age: Array, n: Array) -> NDArray[np.bool_]:
    return (age == 1) & (n == 4) & (age[0] == 0) & (n[0] == 1)


def _slope_of_log_rates(age: Array, n: Array, mx: Array) -> Array:
    """Around each group, from its neighbours after infancy."""
    slope = np.zeros_like(mx)
    usable = (age >= 1) & (mx > 0)
    if usable.sum() >= 2:
        slope[usable] = np.gradient(np.log(mx[usable]), (age + n / 2)[usable])
    return np.clip(slope, -_STEEPEST_SLOPE, _STEEPEST_SLOPE)
