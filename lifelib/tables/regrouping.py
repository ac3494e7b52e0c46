"""New columns for a table in wider groups, or with another ending."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lifelib.tables.arithmetic import Schedule
from lifelib.tables.checks import Array, one_number, sorted_columns
from lifelib.tables.closing import RULES, Tail

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(12)
_USUAL_OPEN_AGE = 85
# An open group that starts younger than this hides too much of life in one rate.
_YOUNGEST_POOLED_AGE = 70


def group_starts(age: Array, groups: ArrayLike) -> NDArray[np.intp]:
    """The rows at which wider groups start. One number is a width, as in 0, 1, 5, 10, …, 85+."""
    if np.ndim(groups) == 0:
        if not (width := one_number("groups", groups)) >= 1:
            raise ValueError(f"groups must be a width of a year or more, not {groups!r}")
        return np.flatnonzero(
            (age == age[0]) | (((age == 1) | (age % width == 0)) & (age <= _USUAL_OPEN_AGE))
        )
    (starts,) = sorted_columns(groups)
    matches = np.isclose(starts[:, None], age, rtol=0, atol=1e-9)
    if not matches.any(axis=1).all():
        stray = starts[~matches.any(axis=1)][0]
        raise ValueError(f"a group cannot start at {stray:g}, as no interval of the table does")
    if not matches[0, 0]:
        raise ValueError(f"the first group must start at the table's first age, {age[0]:g}")
    return matches.argmax(axis=1)


def highest_open_age(age: Array, deaths: Array, exposure: Array) -> float:
    """The highest age that leaves exposure in every group and deaths in the open one.

    If that is too young to be a cure, it is the last age, and building the table names the fault.
    """
    if deaths[-1] > 0 and exposure.all():
        return float(age[-1])
    has_deaths, has_exposure = (np.cumsum(column[::-1])[::-1] > 0 for column in (deaths, exposure))
    no_gap_below = np.append(True, np.cumprod(exposure > 0)[:-1] > 0)
    highest = age[has_deaths & has_exposure & no_gap_below].max(initial=age[0])
    return float(highest if highest >= _YOUNGEST_POOLED_AGE and highest > age[0] else age[-1])


def regroup(age: Array, counts: ArrayLike, starts: ArrayLike) -> Array:
    """Add up counts by age in the groups that begin at `starts`. The last takes all later ages."""
    rows = np.searchsorted(age, starts)
    counts = np.asarray(counts, dtype=float)
    nobody = np.zeros((*counts.shape[:-1], 1))
    return np.add.reduceat(np.concatenate([counts, nobody], axis=-1), rows, axis=-1)


def abridged(table: Any, rows: NDArray[np.intp]) -> Schedule:
    """Survival and life expectancy stay exactly as they were at the start of each group."""
    qx, years = np.empty((2, len(rows)))
    per_entrant = np.append(np.diff(table.age), 0) * (1 - table.qx) + table.ax * table.qx
    for k, inside in enumerate(np.split(np.arange(len(table.age)), rows[1:])):
        alive = np.append(1, np.cumprod(1 - table.qx[inside]))
        qx[k], years[k] = 1 - alive[-1], alive[:-1] @ per_entrant[inside]
    age = table.age[rows]
    width = np.append(np.diff(age), 0)
    ax = np.divide(years - width * (1 - qx), qx, out=width / 2, where=qx > 1e-9)
    return Schedule(age, qx / years, qx, ax, table.notes)


def closed(table: Any, row: int, rule: str | float | None, extend_to: float | None) -> Schedule:
    """The table up to `row`, and from there by a rule, or with a given life expectancy."""
    if isinstance(rule, str) and rule not in RULES:
        raise ValueError(f"a table is closed by {', '.join(RULES)} or a number, not {rule!r}")
    if row == 0:
        raise ValueError("from_age must be one of the ages after the first")
    end, width = table.age[row], np.diff(table.age)[:row]
    tail = Tail.after(
        table.age[:row], width, table.qx[:row], rule if isinstance(rule, str) else RULES[0]
    )
    how = tail.description
    if not isinstance(rule, str):
        years = table.ex[row] if rule is None else one_number("the life expectancy", rule)
        if not 0 < years < 100:
            raise ValueError(
                f"the life expectancy at {end:g} must be between 0 and 100, not {rule}"
            )
        tail, how = tail.giving(years), f"a life expectancy of {years:.2f}"
    step, last = min(width[-1], 5), end if extend_to is None else one_number("extend_to", extend_to)
    if not end <= last <= 150:
        raise ValueError(f"extend_to must be between {end:g} and 150, not {extend_to!r}")

    ahead = np.append(np.arange(0, last - end - 1e-9, step), last - end)
    span, spent = np.diff(ahead), tail.spent(ahead)
    inside = tail.spent(ahead[:-1, None] + span[:, None] * (_NODES + 1) / 2) - spent[:-1, None]
    qx, lived = -np.expm1(-np.diff(spent)), span * (np.exp(-inside) @ _WEIGHTS) / 2
    left = tail.remaining(ahead[-1])
    notes = [note for note in table.notes if "closed with" not in note or rule is None]
    notes += [f"The open group {end:g}+ is closed with {how}."] * (rule is not None)
    notes += [f"The rows from {end:g} to {last:g}+ are a curve, not data."] * bool(last > end)
    return Schedule(
        np.append(table.age[:row], end + ahead),
        np.concatenate([table.mx[:row], qx / lived, [1 / left]]),
        np.concatenate([table.qx[:row], qx, [1]]),
        np.concatenate([table.ax[:row], (lived - span * (1 - qx)) / qx, [left]]),
        tuple(notes),
    )
