"""Summaries of the distribution of ages at death.

A table does not say when those in its open group die. For that, these are given a `Tail`.
"""

import numpy as np
import scipy

from lifelib.tables.arithmetic import survivors
from lifelib.tables.checks import Array, one_number
from lifelib.tables.closing import Tail


def age_at_survivors(age: Array, lx: Array, left: float) -> float:
    """The age at which so many are left, on a straight line between two rows."""
    after = int(np.argmax(lx <= left))
    return float(np.interp(left, lx[[after, after - 1]], age[[after, after - 1]]))


def modal_age(age: Array, dx: Array, from_age: float, tail: Tail | None) -> float:
    """The top of the parabola through the highest density of deaths and its two neighbours."""
    width, from_age = np.diff(age), one_number("from_age", from_age)
    middle, density = age[:-1] + width / 2, dx[:-1] / width
    peak = int(np.argmax(np.where(age[:-1] >= from_age, density, -1)))
    # Deaths rise for as long as the hazard is below its own slope. An earlier peak may be noise.
    still_rising = tail is not None and np.exp(tail.level) < tail.slope
    if age[peak] < from_age or peak == len(density) - 1 or still_rising:
        raise ValueError(
            f"the mode cannot be located: deaths have not peaked between age {from_age:g} "
            f"and the open group {age[-1]:g}+"
        )
    if peak == 0 or density[peak - 1] >= density[peak]:
        return float(age[peak])
    around = slice(peak - 1, peak + 2)
    curvature, slope, _ = np.polyfit(middle[around] - middle[peak], density[around], 2)
    return float(middle[peak] - slope / (2 * curvature))


def standard_deviation(age: Array, qx: Array, ax: Array, tail: Tail | None) -> float:
    """Spread of age at death: between the intervals, plus that inside each."""
    deaths = qx * survivors(qx)
    at_death = age + ax
    # With no tail the hazard is constant, and then the spread is equal to the mean.
    in_open_group = ax[-1] ** 2 if tail is None else _variance(tail)
    inside = np.append(ax[:-1] * (np.diff(age) - ax[:-1]) / 3, in_open_group)  # n²/12 if a = n/2
    mean = np.average(at_death, weights=deaths)
    return float(np.sqrt(np.average((at_death - mean) ** 2 + inside, weights=deaths)))


def _variance(tail: Tail) -> float:
    """Whatever the tail, the hazard H that someone has spent at death has the density exp(-H)."""
    H, weights = scipy.special.roots_laguerre(40)
    years = np.array([tail.years_to_spend(each) for each in H])
    return float(weights @ (years - weights @ years) ** 2)
