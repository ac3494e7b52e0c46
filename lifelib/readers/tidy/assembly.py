"""From the numbers of one population, year and sex to a checked life table."""

import math
import warnings
from dataclasses import replace

import numpy as np

from lifelib.readers.tidy.arguments import Options
from lifelib.readers.tidy.cross_checks import cross_check
from lifelib.readers.tidy.numbers import Numbers
from lifelib.readers.tidy.words import symbol_of
from lifelib.tables import LifeTable, building
from lifelib.tables.arithmetic import death_rate
from lifelib.tables.checks import Array, doubts_about_exposure, sorted_columns
from lifelib.tables.closing import with_open_group
from lifelib.tables.last_row import decide_end
from lifelib.tables.life_table import from_schedule, schedule_of
from lifelib.tables.notes import Note
from lifelib.tables.plausibility import last_check

# Lx and lx are printed in whole persons. With fewer deaths, that spoils the ax which they imply.
_FEWEST_DEATHS_FOR_AX = 100
# A printed life expectancy outside these multiples of the trend's is for something else, such
# as the years lived in one interval, or is lost in rounding.
_CREDIBLE_ENDING = (1 / 5, 3)


def build(numbers: Numbers, sex: str | None, options: Options) -> LifeTable:
    source, age, values, notes = numbers.source, numbers.age, numbers.values, numbers.notes
    if sex is None and age[0] == 0:
        notes += ("The file names no sex, so the infant rule for both sexes is used.",)
    if age[0] == 1:
        notes += ("There is no row for age 0, so life expectancy starts from age 1.",)

    if source == "deaths":
        table = _from_counts(numbers, sex or "total", options)
    else:
        table = _closed_as_printed(_from_one_column(numbers, sex or "total"), numbers)
    agreed, outvoted = cross_check(table, numbers, options)
    notes += tuple(outvoted)
    if "deaths" in agreed and np.array_equal(table.age, age):
        table = replace(table, deaths=values["deaths"], exposure=values["exposure"])

    basis = "deaths and exposure" if source == "deaths" else source
    check = f"and checked against {', '.join(agreed)}"
    if not agreed:
        check = "with nothing to check it against"
    table = replace(table, sex=sex, notes=(f"Built from {basis}, {check}.", *notes, *table.notes))
    column = numbers.columns[source]
    table = last_check(table, source, is_sure=column.named or bool(symbol_of(column.heading)))
    if source == "deaths" or options.groups is None:
        return table
    return replace(table.abridged(options.groups), _doubt=table._doubt)


def _from_counts(numbers: Numbers, sex: str, options: Options) -> LifeTable:
    given = {name: numbers.values.get(name) for name in ("deaths", "exposure", "ax")}
    age, deaths, exposure, ax = sorted_columns(numbers.age, **given)
    end, notes = _last_row(numbers, death_rate(deaths, exposure), exposure)
    schedule, fields = building.from_counts(
        age, np.array([deaths, exposure]), end, sex, ax, groups=options.groups, pool_empty=True
    )
    for doubt in doubts_about_exposure(deaths, exposure):
        warnings.warn(doubt, stacklevel=2)
        notes += (doubt,)
    return from_schedule(schedule, notes=notes + schedule.notes, **fields)


def _from_one_column(numbers: Numbers, sex: str) -> LifeTable:
    ax = numbers.values.get("ax", _printed_ax(numbers))
    if numbers.source == "lx":
        return LifeTable.from_survivors(numbers.age, numbers.values["lx"], sex=sex, ax=ax)
    if numbers.source == "mx":
        age, mx, ax = sorted_columns(numbers.age, mx=numbers.values["mx"], ax=ax)
        end, notes = _last_row(numbers, mx)
        schedule = building.from_rates(age, mx, end, sex, ax)
    else:
        qx, notes = _probabilities(numbers)
        age, qx = sorted_columns(numbers.age[: len(qx)], qx=qx)
        schedule = building.from_probabilities(age, qx, numbers.end, sex, ax)
    return from_schedule(schedule, notes=notes + schedule.notes)


def _last_row(
    numbers: Numbers, mx: Array, exposure: Array | None = None
) -> tuple[float, tuple[str, ...]]:
    """Where it ends. A reader is always told if nothing in the source said so."""
    end, notes = decide_end(numbers.age, mx, numbers.end, exposure)
    if numbers.end is None and end == math.inf:
        last = numbers.age[-1]
        notes += (Note(f"The last age, {last:g}, is taken as an open group.", last),)
    return end, notes


def _probabilities(numbers: Numbers) -> tuple[Array, tuple[str, ...]]:
    """qx, with 1 in an open group. If a file is padded with ones, the first is the open group."""
    qx = numbers.values["qx"] if numbers.source == "qx" else 1 - numbers.values["px"]
    notes: tuple[str, ...] = ()
    if numbers.is_open and qx[-1] < 1:
        notes = (f"The file's qx for {numbers.age[-1]:g}+ is replaced by 1, as the group is open.",)
    if numbers.is_open and not qx[-1] > 1:
        qx = np.append(qx[:-1], 1)
    first_one = int(np.argmax(qx == 1))
    return (qx[: first_one + 1] if (qx[first_one:] == 1).all() else qx), notes


def _printed_ax(numbers: Numbers) -> Array | None:
    """In wide groups ax matters, and the publisher's is implied by Lx, unless rounding hides it."""
    values, n = numbers.values, np.diff(numbers.age)
    if numbers.source == "mx" or not {"lx", "Lx"} <= set(values) or n.max() <= 1:
        return None
    dx = -np.diff(values["lx"])
    dx[dx < _FEWEST_DEATHS_FOR_AX] = np.nan
    ax = (values["Lx"][:-1] - n * values["lx"][1:]) / dx
    return None if ((ax <= 0) | (ax > n)).any() else np.append(ax, np.nan)


def _closed_as_printed(table: LifeTable, numbers: Numbers) -> LifeTable:
    """The publisher knew more about the open group than an extrapolation can."""
    if table.closed_by is None:
        return table
    values, last = numbers.values, min(len(numbers.age), len(table.age)) - 1
    is_printed = last == len(table.age) - 1
    if "ex" in values:
        remaining, basis = values["ex"][last], "life expectancy"
        if not is_printed:  # step on from the last closed interval
            lived = table.Lx[last] / table.lx[last]
            remaining = (remaining - lived) / (1 - table.qx[last])
    elif "mx" in values and is_printed and values["mx"][last] > 0:
        remaining, basis = 1 / values["mx"][last], "death rate"
    else:
        return table
    least, most = _CREDIBLE_ENDING
    if not least < remaining / table.ex[-1] < most:
        return table
    how = f"the file's own {basis}"
    ending = with_open_group(schedule_of(table), table.age[-1], remaining, how)
    return from_schedule(ending, table.lx[0])
