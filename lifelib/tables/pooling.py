"""One table from the counts of several."""

from collections.abc import Iterable
from dataclasses import replace
from functools import reduce
from itertools import pairwise
from typing import Any

import numpy as np

from lifelib.tables.checks import Array
from lifelib.tables.life_table import LifeTable
from lifelib.tables.regrouping import highest_open_age


def pool(tables: Iterable[LifeTable]) -> LifeTable:
    """One table from the summed raw deaths and exposures of some years, cohorts or places.

    It has the ages that they share, and no smoothing. Women and men together make a table of both
    sexes. Tables that would count the same people twice are refused.

    Examples
    --------
    >>> import lifelib as ll
    >>> denmark = ll.load("denmark")
    >>> pool(denmark.get(year=year, sex="male") for year in range(2003, 2013)).label
    'Denmark, 2003–2012, males'
    """
    if not isinstance(tables, Iterable) or isinstance(tables, str):
        raise ValueError(f"pool needs a collection of tables, not a {type(tables).__name__}")
    own = list(tables.values() if isinstance(tables, dict) else tables)
    _check(own)
    bases = list(map(_with_raw_counts, own))
    parts = [_raw_counts(table) for table in bases]
    # A cohort that has died out had no deaths and no exposure at the ages after its last.
    longest = max((part[0] for part in parts), key=lambda age: age[-1])
    grids = [
        np.union1d(age, longest[longest > age[-1]]) if table._died_out else age
        for table, (age, *_) in zip(bases, parts, strict=True)
    ]
    age = reduce(np.intersect1d, grids)
    if len(age) < 2:
        raise ValueError("these tables share too few ages to be pooled")
    deaths, exposure = np.sum([_regrouped(age, *part) for part in parts], axis=0)
    stopped = [table for table in bases if table.extrapolated_from]
    if stopped and (len(stopped) < len(own) or any(grid[-1] > age[-1] for grid in grids)):
        age, deaths, exposure = age[:-1], deaths[:-1], exposure[:-1]  # open in some and not others

    sexes, populations = {t.sex for t in own}, list(dict.fromkeys(t.population for t in own))
    sex = sexes.pop() if len(sexes) == 1 else "total"
    open_age = highest_open_age(age, deaths, exposure)
    table = LifeTable.from_counts(
        age, deaths, exposure, sex=sex or "total", open_age=open_age,
        open_ended=not (stopped and open_age == age[-1]),
    )  # fmt: skip
    periods = [t.period for t in own if t.period]
    years = {year for first, last in periods for year in range(first, last + 1)}
    notes = [f"The counts of {len(own)} tables are pooled."]
    if years and len(years) <= max(years) - min(years):
        notes.append(f"They cover only {len(years)} of the years from first to last.")
    doubtful = sorted({each for t in own for each in t.doubtful_ages})
    notes += [f"The source's figures are faulty at age {each:g}." for each in doubtful]
    return replace(
        table,
        sex=sex,
        population=_joined(populations),
        period=(min(years), max(years)) if len(periods) == len(own) else None,
        cohort=own[0].cohort,
        source=own[0].source if len({t.source for t in own}) == 1 else None,
        keys={k: v for k, v in own[0].keys.items() if all(t.keys.get(k) == v for t in own)},
        doubtful_ages=tuple(doubtful),
        notes=(*notes, *table.notes),
    )


def _check(tables: list[Any]) -> None:
    if not tables:
        raise ValueError("pool needs at least one table")
    for table in tables:
        if not isinstance(table, LifeTable):
            raise ValueError(f"pool needs life tables, not a {type(table).__name__}")
        if table.deaths is None:
            raise ValueError(f"pool needs deaths and exposures; {table.label} has none")
    if len({table.cohort for table in tables}) > 1:
        raise ValueError("cannot pool periods with cohorts; choose with select(cohort=…)")
    if len(sexes := {table.sex for table in tables}) > 1 and sexes != {"female", "male"}:
        raise ValueError("cannot pool one sex with both, or with none; choose with select(sex=…)")
    dated = sorted(
        (str((t.population, t.sex, t.keys)), t.period, t.label) for t in tables if t.period
    )
    for (whose, period, label), (other, later, other_label) in pairwise(dated):
        if whose == other and later[0] <= period[1]:
            raise ValueError(f"{label} and {other_label} would count the same deaths twice")


def _with_raw_counts(table: LifeTable) -> LifeTable:
    return _with_raw_counts(table._basis) if table.extrapolated_from and table._basis else table


def _raw_counts(table: Any) -> tuple[Array, Array, Array]:
    seen = table.age < (table.extrapolated_from or np.inf)
    return table.age[seen], table.deaths[seen], table.exposure[seen]


def _regrouped(starts: Array, age: Array, *counts: Array) -> list[Array]:
    group, kept = np.searchsorted(starts, age, side="right") - 1, age >= starts[0]
    return [np.bincount(group[kept], column[kept], len(starts)).astype(float) for column in counts]


def _joined(names: list[str | None]) -> str | None:
    if len(names) == 1 or None in names:
        return names[0] if len(names) == 1 else None
    return " + ".join(map(str, names)) if len(names) <= 3 else f"{len(names)} populations"
