"""Summaries of the distribution of ages at death."""

import numpy as np

from lifelib.tables.checks import Array, one_number


def age_at_survival(age: Array, lx: Array, open_rate: float, share: float) -> float:
    """The age at which `share` of the radix is left."""
    if not 0 < one_number("share", share) < 1:
        raise ValueError(f"the share surviving must be between 0 and 1, not {share!r}")
    target = share * lx[0]
    if lx[-1] > target:
        return float(age[-1] + np.log(lx[-1] / target) / open_rate)
    after = int(np.argmax(lx <= target))
    return float(np.interp(target, lx[[after, after - 1]], age[[after, after - 1]]))


def modal_age(age: Array, dx: Array, from_age: float) -> float:
    """The top of the parabola through the highest density of deaths and its two neighbours."""
    width, from_age = np.diff(age), one_number("from_age", from_age)
    middle, density = age[:-1] + width / 2, dx[:-1] / width
    peak = int(np.argmax(np.where(age[:-1] >= from_age, density, -1)))
    if age[peak] < from_age or peak == len(density) - 1:
        raise ValueError(
            f"the mode cannot be located: deaths have not peaked between age {from_age:g} "
            f"and the open group {age[-1]:g}+"
        )
    if peak == 0 or density[peak - 1] >= density[peak]:
        return float(age[peak])
    around = slice(peak - 1, peak + 2)
    curvature, slope, _ = np.polyfit(middle[around] - middle[peak], density[around], 2)
    return float(middle[peak] - slope / (2 * curvature))


def standard_deviation(age: Array, qx: Array, ax: Array) -> float:
    """Spread of age at death: between the intervals, plus that inside each."""
    deaths = qx * np.append(1.0, np.cumprod(1 - qx[:-1]))
    at_death = age + ax
    # n²/12 for deaths spread evenly; in the open group the time left is exponential.
    inside = np.append(ax[:-1] * (np.diff(age) - ax[:-1]) / 3, ax[-1] ** 2)
    mean = np.average(at_death, weights=deaths)
    return float(np.sqrt(np.average((at_death - mean) ** 2 + inside, weights=deaths)))
