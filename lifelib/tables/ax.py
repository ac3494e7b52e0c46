"""Rules of thumb for ax, the time lived in an age interval by those who die in it.

Given ax, the link between a rate and a probability is exact. Only ax is an assumption.
Every function here works on closed intervals, described by their start and width.
"""

import numpy as np

from lifelib.tables.checks import Array

# Andreev and Kingkade (2015), as the HMD uses it: (upper end of m0, intercept, slope).
_INFANT = {
    "male": [(0.02300, 0.14929, -1.99545), (0.08307, 0.02832, 3.26021), (np.inf, 0.29915, 0.0)],
    "female": [(0.01724, 0.14903, -2.05527), (0.06891, 0.04667, 3.88089), (np.inf, 0.31411, 0.0)],
}
# Coale and Demeny, for ages 1-4, in the same layout.
_CHILD = {
    "male": [(0.107, 1.651, -2.816), (np.inf, 1.352, 0.0)],
    "female": [(0.107, 1.522, -1.518), (np.inf, 1.361, 0.0)],
}
# Noisy neighbours must not suggest a hazard that changes by more than this in a year.
_STEEPEST_SLOPE = 0.25
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(24)
_MOST_ROUNDS = 100
_WIDEST_CHILDHOOD = 15


def probability_from_rate(width: Array, mx: Array, ax: Array) -> Array:
    """The exact identity q = n m / (1 + (n - a) m)."""
    return np.minimum(width * mx / (1 + (width - ax) * mx), 1.0)


def rate_from_probability(width: Array, qx: Array, ax: Array) -> Array:
    """The exact identity m = q / (n - (n - a) q)."""
    return qx / (width - (width - ax) * qx)


def ax_from_rates(age: Array, width: Array, mx: Array, sex: str | None) -> Array:
    """Choose ax for known rates. It never exceeds 1/m, so q never exceeds 1."""
    total_hazard = width * mx
    for _ in range(_MOST_ROUNDS):
        ax = _ax_rule(age, width, mx, total_hazard, sex)
        if width.max() <= 1:
            break
        implied = rate_from_probability(width, -np.expm1(-total_hazard), ax)
        step = np.divide(mx, implied, out=np.ones_like(mx), where=(width > 1) & (implied > 0))
        step[_is_early_childhood(age, width)] = 1
        if np.abs(step - 1).max() <= 1e-13:
            break
        total_hazard = total_hazard * step
    with np.errstate(divide="ignore"):
        return np.minimum(ax, 1 / mx)


def ax_from_probabilities(age: Array, width: Array, qx: Array, sex: str | None) -> Array:
    """Choose ax for known probabilities, by the same rules as for rates."""
    with np.errstate(divide="ignore"):
        total_hazard = -np.log1p(-qx)
    ax = width / 2
    for _ in range(_MOST_ROUNDS):
        previous = ax
        ax = _ax_rule(age, width, rate_from_probability(width, qx, ax), total_hazard, sex)
        if np.abs(ax - previous).max() <= 1e-13:
            break
    return ax


def _ax_rule(age: Array, width: Array, mx: Array, total_hazard: Array, sex: str | None) -> Array:
    ax = width / 2
    wide = (width > 1) & np.isfinite(total_hazard)
    if wide.any():
        slope = _local_slope(age, width, mx)
        ax[wide] = _mean_time_to_death(width[wide], total_hazard[wide], slope[wide])
    if age[0] == 0 and 1 < width[0] <= _WIDEST_CHILDHOOD:
        # Deaths in childhood add up like a power of age. This one suits the HMD's tables.
        power = min(0.13 - 0.5 * np.expm1(-total_hazard[0]), 0.3)
        ax[0] = width[0] * power / (1 + power)
    if age[0] == 0 and width[0] == 1:
        if sex is None:
            raise ValueError(
                "a table that starts at birth needs sex='female', 'male' or 'total' "
                "for the infant rule"
            )
        ax[0] = _by_infant_rate(_INFANT, mx[0], sex)
        ax[_is_early_childhood(age, width)] = _by_infant_rate(_CHILD, mx[0], sex)
    return ax


def _is_early_childhood(age: Array, width: Array) -> np.typing.NDArray[np.bool_]:
    return (age == 1) & (width == 4) & (age[0] == 0) & (width[0] == 1)


def _by_infant_rate(
    rule: dict[str, list[tuple[float, float, float]]], m0: float, sex: str
) -> float:
    if sex == "total":
        return (_by_infant_rate(rule, m0, "female") + _by_infant_rate(rule, m0, "male")) / 2
    return next(intercept + slope * m0 for end, intercept, slope in rule[sex] if m0 < end)


def _local_slope(age: Array, width: Array, mx: Array) -> Array:
    """Slope of log rates around each group, from its neighbours after infancy."""
    slope = np.zeros_like(mx)
    usable = (age >= 1) & (mx > 0)
    if usable.sum() >= 2:
        slope[usable] = np.gradient(np.log(mx[usable]), (age + width / 2)[usable])
    return np.clip(slope, -_STEEPEST_SLOPE, _STEEPEST_SLOPE)


def _mean_time_to_death(width: Array, total_hazard: Array, slope: Array) -> Array:
    """Mean time of death in groups where the hazard changes like exp(slope * t)."""
    # Integrate over the share of the group's hazard used up. Nobody outlasts a hazard of 40.
    share = np.outer(40 / np.maximum(total_hazard, 40), (_NODES + 1) / 2)
    growth = np.where(np.abs(slope) < 1e-12, 1e-12, slope)[:, None]
    time = np.log1p(share * np.expm1(growth * width[:, None])) / growth
    deaths = _WEIGHTS * np.exp(-share * total_hazard[:, None])
    return (time * deaths).sum(axis=1) / deaths.sum(axis=1)
