"""From one given column to all the columns of a life table."""

import warnings
from collections.abc import Callable
from itertools import accumulate
from typing import Any

import numpy as np

from lifelib.tables import ax as _separation
from lifelib.tables.arithmetic import Schedule
from lifelib.tables.checks import Array, name_ages, one_number, refuse
from lifelib.tables.closing import YOUNGEST_OLD_AGE, Tail, refuse_if_absurd, stops_short
from lifelib.tables.regrouping import highest_open_age
from lifelib.tables.smoothing import kannisto_rates

_WRONG_UNIT = "are they per 1,000, or are deaths and exposure swapped?"
WIDER_GROUPS = "use wider groups of ages, as with groups=5"


def is_open_ended(
    age: Array, mx: Array, said: bool | None, deaths: Array | None = None
) -> tuple[bool, tuple[str, ...]]:
    """The last row is an open group, unless the caller says not, or no human rate is so low."""
    if said is not None or mx[-1] == 0:
        return said is not False, ()
    if not stops_short(age, mx, deaths):
        refuse_if_absurd(age[-1], 1 / mx[-1], ", or say open_ended=True")
        return True, ()
    doubt = f"The rate at age {age[-1]:g} looks too low for an open group"
    if age[-1] + 1 / mx[-1] <= 100:
        return True, (f"{doubt}; if the data merely stop there, say open_ended=False.",)
    message = f"{doubt}, so the data are taken to stop there; open_ended= says which is right."
    warnings.warn(message, stacklevel=3)
    return False, (message,)


def schedule_from_rates(
    age: Array, mx: Array, sex: str | None, own_ax: Array | None = None, open_ended: bool = True
) -> Schedule:
    if open_ended and mx[-1] == 0:
        raise ValueError(
            f"the rate is zero in the open group {age[-1]:g}+, so nobody in it would ever die; "
            "end the table at a lower age"
        )
    _refuse_wrong_unit(age, mx)
    bounds = age if open_ended else np.append(age, 2 * age[-1] - age[-2])
    start, width, rate = bounds[:-1], np.diff(bounds), mx[: len(bounds) - 1]
    ax = _with_own(
        own_ax, start, width, lambda rule: _separation.ax_from_rates(start, width, rate, rule), sex
    )
    refuse(ax * rate > 1 + 1e-9, start, "ax is above 1/mx, so that qx would be above 1,")
    qx = _separation.probability_from_rate(width, rate, ax)
    notes = _notes_on_widths(age, own_ax)
    if (fatal := (width <= 1) & (qx > 1 - 1e-12)).any():
        qx[fatal] = 1
        notes += (f"The rate at {name_ages(start[fatal])} is so high that q is set to 1.",)
    if not open_ended:
        return _closed_by_trend(Schedule(start, rate, qx, ax, notes), bounds[-1])
    return Schedule(age, mx, np.append(qx, 1.0), np.append(ax, 1 / mx[-1]), notes)


def schedule_from_probabilities(
    bounds: Array, qx: Array, sex: str | None, own_ax: Array | None = None
) -> Schedule:
    """Build on closed intervals: `bounds` has their starts, then the end of the last."""
    count = int(np.argmax(qx == 1)) + 1 if (qx == 1).any() else len(qx)
    age, width, qx = bounds[:count], np.diff(bounds)[:count], qx[:count]
    ax = _with_own(
        own_ax,
        age,
        width,
        lambda rule: _separation.ax_from_probabilities(age, width, qx, rule),
        sex,
    )
    mx = _separation.rate_from_probability(width, qx, ax)
    known, end = Schedule(age, mx, qx, ax, _notes_on_widths(bounds, own_ax)), bounds[count]
    if qx[-1] == 1:
        return known._replace(notes=(*known.notes, f"Nobody reaches {end:g}, so the table ends."))
    if own_ax is not None and len(own_ax) > count and own_ax[count] > 0:
        return with_open_group(known, end, own_ax[count], "the ax that was given")
    return _closed_by_trend(known, end)


def _closed_by_trend(known: Schedule, end: float) -> Schedule:
    tail = Tail.after(known.age, np.diff(known.age, append=end), known.qx)
    remaining, rule = tail.remaining(), tail.description
    refuse_if_absurd(end, remaining)
    if (left := np.prod(1 - known.qx)) > 0.5:
        rule += f", although {left:.0%} are still alive, so life expectancy is largely a guess"
    return with_open_group(known, end, remaining, rule)


def with_open_group(known: Schedule, age: float, remaining: float, rule: str) -> Schedule:
    return Schedule(
        np.append(known.age, age),
        np.append(known.mx, 1 / remaining),
        np.append(known.qx, 1.0),
        np.append(known.ax, remaining),
        (*known.notes, f"The open group {age:g}+ is closed with {rule}."),
    )


def _with_own(
    own_ax: Array | None, age: Array, width: Array, rules: Callable[[Any], Array], sex: str | None
) -> Array:
    """The caller's ax, and the rules' wherever that is NaN."""
    if own_ax is None:
        return rules(sex)
    own = own_ax[: len(age)]
    refuse(
        (own <= 0) | (own > width), age, "ax must be above 0 and within its interval, but is not"
    )
    return np.where(np.isnan(own), rules(sex or (None if np.isnan(own[0]) else "total")), own)


def _refuse_wrong_unit(age: Array, mx: Array) -> None:
    """Noise can make a rate absurd for a year, but not for five, or all through middle age."""
    if not (deadly := (mx >= 2) & (age < 90)).any():
        return
    adult = mx[(age >= 45) & (age < 90)]
    if not (len(adult) > 1 and adult.min() > 0.25 and adult[-1] >= 2 and adult[-2] > 0.5):
        deadly = np.convolve(deadly, np.ones(5))[: len(age)] == 5
    refuse(deadly, age, "rates stay above 2 deaths a person-year", _WRONG_UNIT)


def pool_counts(
    age: Array, deaths: Array, exposure: Array, open_age: float
) -> tuple[Array, Array, Array]:
    """Add up all counts from `open_age` into one open group."""
    if one_number("open_age", open_age) not in age[1:]:
        raise ValueError(f"open_age must be one of the ages after the first, not {open_age!r}")
    starts = np.flatnonzero(age <= open_age)
    return age[starts], np.add.reduceat(deaths, starts), np.add.reduceat(exposure, starts)


def rates_from_counts(
    age: Array, deaths: Array, exposure: Array, smooth_from: float | None, open_ended: bool
) -> Array:
    if smooth_from is not None and not age[0] <= one_number("smooth_from", smooth_from) <= age[-1]:
        raise ValueError(
            f"smooth_from={smooth_from!r} is outside the table's ages, {age[0]:g} to {age[-1]:g}"
        )
    if smooth_from is not None and smooth_from < YOUNGEST_OLD_AGE:
        raise ValueError(f"smooth_from is for old ages, {YOUNGEST_OLD_AGE} or more")
    raw = age < (np.inf if smooth_from is None else smooth_from)
    open_age = highest_open_age(age, deaths, exposure)
    advice = (
        f"pool the ages above with open_age={open_age:g}, or smooth them with smooth_from"
        if open_age < age[-1]
        else WIDER_GROUPS
    )
    refuse(raw & (exposure == 0), age, "there is no rate, because exposure is zero", advice)
    refuse(
        raw & (age == age[-1]) & (deaths == 0) & open_ended,
        age,
        "no deaths in the open group",
        advice,
    )
    mx = np.divide(deaths, exposure, out=np.zeros_like(deaths), where=raw)
    if smooth_from is not None:
        mx[~raw] = kannisto_rates(age, deaths, exposure, smooth_from)
    return mx


def survivor_columns(schedule: Schedule, radix: float) -> dict[str, Array]:
    """lx, dx, Lx, Tx and ex."""
    age, _, qx, ax, _ = schedule
    lx = radix * np.append(1.0, np.cumprod(1 - qx[:-1]))
    years_per_entrant = np.append(np.diff(age), 0.0) * (1 - qx) + ax * qx
    # Working down from the top gives ex even at ages that nobody reaches, where Tx/lx is 0/0.
    steps = zip(years_per_entrant[::-1].tolist(), (1 - qx)[::-1].tolist(), strict=True)
    ex = np.array([*accumulate(steps, lambda later, now: now[0] + now[1] * later, initial=0)])[
        :0:-1
    ]
    return {"lx": lx, "dx": lx * qx, "Lx": lx * years_per_entrant, "Tx": lx * ex, "ex": ex}


def _notes_on_widths(age: Array, own_ax: Array | None) -> tuple[str, ...]:
    if age[0] == 0 and age[1] > 1 and (own_ax is None or np.isnan(own_ax[0])):
        return ("The first group mixes infants with older ages, so its ax is only a rough rule.",)
    width = np.diff(age)
    lone = age[1:-2][(width[1:-1] > 1) & (width[:-2] == 1) & (width[2:] == 1)]
    if lone.size:
        return (f"Among single years, the group at {name_ages(lone)} is wider: are rows missing?",)
    return ()
