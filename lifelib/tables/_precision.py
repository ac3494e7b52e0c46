"""How far chance in the counts could move a table's life expectancy."""

from typing import Any

import numpy as np

from lifelib.tables.checks import Array
from lifelib.tables.closing import Tail
from lifelib.tables.intervals import Interval, Scatter
from lifelib.tables.smoothing import kannisto_influence

_FEWEST_DEATHS = 5
# From this age a polynomial can follow the log rates, so that what is left over is scatter.
_SMOOTH_FROM_AGE = 30
_DEGREE = 8
_FEW_GROUPS = 15


def life_expectancy_interval(table: Any, row: int, level: float) -> Interval:
    """Chiang's method: add up what each age's deaths contribute to the variance."""
    age, mx, deaths, exposure = table.age, table.mx, table.deaths, table.exposure
    smoothed_from, counted = table.smoothed_from, age < (table.extrapolated_from or np.inf)
    scatter = _scatter(age, deaths, exposure * ~np.isin(age, table.doubtful_ages))
    reach, effect = scatter.reach(level), _effect_of_rates(table, row) * counted
    if table._rule and counted[row]:
        effect[counted] += _effect_through_the_tail(table, row, int(counted.sum()))
    raw = age < (np.inf if smoothed_from is None else smoothed_from)
    unseen = raw & (effect != 0) & (exposure == 0)
    if deaths[row:].sum() < _FEWEST_DEATHS or unseen.any():
        why = (
            f"there is no exposure at age {age[unseen][0]:g}"
            if unseen.any()
            else f"there are fewer than {_FEWEST_DEATHS} deaths from age {age[row]:g}"
        )
        return Interval(0, np.inf, [f"The data do not determine this: {why}."], determined=False)

    per_death = np.divide(effect, exposure, out=np.zeros_like(effect), where=raw & (exposure > 0))
    if not raw.all():
        per_death += effect[~raw] @ kannisto_influence(age, deaths, exposure, smoothed_from)
    estimate, error = table.ex[row], np.sqrt(per_death**2 @ (mx * exposure))
    # On a log scale, so that an interval from few deaths stays above zero.
    factor = np.exp(reach * error / estimate)
    return Interval(estimate / factor, estimate * factor, scatter.notes)


def _effect_of_rates(table: Any, row: int) -> Array:
    """The derivative of life expectancy at `row` in each age's rate."""
    age, mx, qx, ax, ex = (getattr(table, name)[row:] for name in ("age", "mx", "qx", "ax", "ex"))
    width, alive = np.diff(age), np.append(1, np.cumprod(1 - qx[:-1]))
    dq_dm = width / (1 + (width - ax[:-1]) * mx[:-1]) ** 2
    years_lost = np.append(dq_dm * (width - ax[:-1] + ex[1:]), ex[-1] ** 2)
    return np.append(np.zeros(row), -alive * years_lost)


def _effect_through_the_tail(table: Any, row: int, end: int) -> Array:
    """The last rates also steer the trend that closes the table."""
    age, width, qx = table.age[:end], np.diff(table.age)[:end], table.qx[:end]
    steps = np.vstack([np.zeros(end), 1e-5 * np.eye(end)[-12:]])
    years = np.array([Tail.after(age, width, qx * (1 + s), table._rule).remaining() for s in steps])
    dq_dm = width / (1 + (width - table.ax[:end]) * table.mx[:end]) ** 2
    per_share = np.pad((years[1:] - years[0]) / 1e-5, (end - len(steps) + 1, 0))
    return np.prod(1 - qx[row:]) * per_share * np.divide(dq_dm, qx, out=0 * qx, where=qx > 0)


def _scatter(age: Array, deaths: Array, exposure: Array) -> Scatter:
    """The scatter of the adult deaths about a smooth curve, fitted by Poisson likelihood."""
    used = np.flatnonzero((age[:-1] >= _SMOOTH_FROM_AGE) & (exposure[:-1] > 0))
    middle, deaths, exposure = (age[used] + age[used + 1]) / 2, deaths[used], exposure[used]
    degree = min(_DEGREE, int((deaths > 0).sum()) - 5)
    if degree < 3:
        return Scatter()
    design = np.polynomial.chebyshev.chebvander(np.interp(middle, middle[[0, -1]], [-1, 1]), degree)
    expected = deaths + 0.5
    for _ in range(8):
        basis = np.linalg.qr(np.sqrt(expected)[:, None] * design)[0]
        aim = np.sqrt(expected) * (np.log(expected / exposure) + deaths / expected - 1)
        expected = exposure * np.exp(np.clip(basis @ (aim @ basis) / np.sqrt(expected), -25, 5))
    # With so few groups to spare, a false alarm would make the interval three times too wide.
    size = 0.01 if len(used) < _FEW_GROUPS else 0.05
    return Scatter.of(deaths, expected, (basis**2).sum(axis=1), size)
