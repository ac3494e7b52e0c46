"""Integrals of a hazard and of a survival curve, by Gauss's rule on fixed panels."""

from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
# Takes a row of ages. It may give one row of values for each of several laws.
Curve = Callable[[Array], Array]

# Panels halve towards birth, where a hazard may be infinite, and widen beyond any human age.
_EDGES = np.concatenate([2.0 ** np.arange(-40, 0), np.arange(1, 150), np.geomspace(150, 1e13, 200)])
# A mean life takes two passes: one to find where survival ends, and one in panels up to there.
_YEARS_AHEAD = np.geomspace(1e-12, 1e12, 81)
_SHARES_OF_A_LIFE = np.union1d(np.linspace(0, 1, 65), np.geomspace(1e-9, 0.1, 27))
# Survival below exp(-40) is lost in rounding beside 1.
_EXTINCT = 40.0
# A judgement: if more than this share never die, the mean for the others would mislead.
_MOST_LEFT_OUT = 0.1

# Nodes for a death rate. Twelve are exact for a survival curve that is a polynomial of degree 23.
RATE_NODES = 12


@cache
def gauss(count: int) -> tuple[Array, Array]:
    """Nodes and weights on the interval from 0 to 1."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return (nodes + 1) / 2, weights / 2


def integral(curve: Curve, start: Array, end: Array, count: int = 8) -> Array:
    """The area under a smooth curve, over each of some short spans."""
    nodes, weights = gauss(count)
    values = curve((start[:, None] + (end - start)[:, None] * nodes).ravel())
    mean = values.reshape(*values.shape[:-1], len(start), count) @ weights
    return np.where(end > start, (end - start) * mean, 0)


def accumulated(hazard: Curve, origin: float, x: Array) -> Array:
    """The integral of a hazard from `origin` to each age in the row `x`."""
    edges = np.append(origin, _EDGES[(origin < _EDGES) & (x.max(initial=0) > _EDGES)])
    panel = np.searchsorted(edges, x, side="right") - 1
    start, end = np.append(edges[:-1], edges[panel]), np.append(edges[1:], x)
    areas = integral(hazard, start, end)
    if origin == 0:
        areas[..., start == 0] = _from_birth(hazard, end[start == 0])
    whole, part = areas[..., : len(edges) - 1], areas[..., len(edges) - 1 :]
    before = np.concatenate([np.zeros((*areas.shape[:-1], 1)), whole.cumsum(axis=-1)], axis=-1)
    return before[..., panel] + part


def _from_birth(hazard: Curve, x: Array) -> Array:
    """In the first instants a hazard is some power of age, whose integral is known."""
    at_end = hazard(x)
    power = np.maximum(1 + np.log2(at_end / hazard(x / 2)), 0)
    return np.where((x > 0) & (at_end > 0), x * at_end / power, 0)


def death_rate(inside: Array, whole: Array, width: Array) -> Array:
    """Deaths over person-years, from the hazard spent by each Gauss node and by the end."""
    person_years = width * (np.exp(-inside) @ gauss(inside.shape[-1])[1])
    return -np.expm1(-whole) / person_years


def mean_years(spent_after: Curve, most: float) -> float:
    """The area under exp(−H), where H is the hazard spent after some years, up to `most` years."""
    ahead = np.minimum(_YEARS_AHEAD, most)
    spent = spent_after(ahead)
    never = 0.0
    if (ended := (spent >= _EXTINCT) | (ahead == most)).any():
        end = ahead[ended.argmax()]
    else:
        # The hazard has died away, and some never die. If they are few, they are left out.
        never, end = np.exp(-spent[-1]), ahead[np.argmax(spent >= spent[-1] * (1 - 1e-12))]
        if never > _MOST_LEFT_OUT or end == ahead[-1]:
            return np.inf
    edges = end * _SHARES_OF_A_LIFE
    areas = integral(lambda years: np.exp(-spent_after(years)) - never, edges[:-1], edges[1:])
    return float(areas.sum() / (1 - never))
