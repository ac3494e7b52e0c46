"""A series of yearly tables as arrays, with a row a year and a column an age."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Self

import numpy as np

from lifelib.fitting.fit import checked_ages
from lifelib.tables import LifeTable
from lifelib.tables.checks import Array
from lifelib.tables.regrouping import regroup

# A judgement: fewer steps say too little about their own spread.
FEWEST_YEARS = 10
# Above this, deaths are too few for one year's rates to show a trend.
_USUAL_OPEN_AGE = 100


@dataclass(frozen=True)
class History:
    """`rates` are the tables' own. `counts` are the raw deaths and exposures, if all have them."""

    tables: list[LifeTable]
    years: Array
    age: Array
    rates: Array
    counts: tuple[Array, Array] | None
    notes: tuple[str, ...]

    @classmethod
    def of(cls, given: Iterable[LifeTable], ages: tuple[float, float] | None) -> Self:
        tables = _in_order(given)
        age = _shared_ages(tables, ages)
        rates = np.array([_rates_at(table, age) for table in tables])
        counted = [t.deaths is not None and not t.extrapolated_from for t in tables]
        counts = None
        if all(counted):
            grouped = np.array(
                [regroup(t.age, np.array([t.deaths, t.exposure]), age) for t in tables]
            )
            counts = grouped[:, 0], grouped[:, 1]
        doubtful = sorted({each for t in tables for each in t.doubtful_ages if each >= age[0]})
        notes = [f"The source's figures are faulty at age {each:g}." for each in doubtful]
        if any(t.deaths is not None for t in tables) and not all(counted):
            notes.append("Only the rates are used, as some years or ages have no counts.")
        return cls(tables, np.array([t.year for t in tables]), age, rates, counts, tuple(notes))


def _rates_at(table: LifeTable, age: Array) -> Array:
    """The last age is the open group, whose rate is one over its life expectancy."""
    rows = np.searchsorted(table.age, age)
    return np.append(table.mx[rows[:-1]], 1 / table.ex[rows[-1]])


def _in_order(given: Any) -> list[LifeTable]:
    if not isinstance(given, Iterable) or isinstance(given, str):
        raise ValueError(f"forecast needs a series of tables, not a {type(given).__name__}")
    tables = list(given.values() if isinstance(given, dict) else given)
    for table in tables:
        if not isinstance(table, LifeTable):
            raise ValueError(f"forecast needs life tables, not a {type(table).__name__}")
        if table.cohort:
            raise ValueError("forecast needs period tables; choose with select(cohort=False)")
        if table.period is None or table.period[0] != table.period[1]:
            raise ValueError(
                f"forecast needs a table for each single year, but {table.label} is not for one; "
                "from_frame(..., year=...) gives tables their years"
            )
    for key in ["population", "sex", *{key for table in tables for key in table.keys}]:
        values = {str((vars(table) | dict(table.keys)).get(key)) for table in tables}
        if len(values) > 1:
            raise ValueError(
                f"the tables differ in {key} ({', '.join(sorted(values)[:5])}); "
                f"choose one with select({key}=…)"
            )
    tables.sort(key=lambda table: table.year)
    for earlier, later in pairwise(table.year for table in tables):
        if later == earlier:
            raise ValueError(f"there are two tables for the year {later}")
        if later > earlier + 1:
            gap = f"{earlier + 1} to {later - 1}" if later > earlier + 2 else f"{earlier + 1}"
            raise ValueError(f"the years must be consecutive, but there is no table for {gap}")
    if len(tables) < FEWEST_YEARS:
        raise ValueError(
            f"the series is too short: a forecast needs {FEWEST_YEARS} years, not {len(tables)}"
        )
    return tables


def _shared_ages(tables: list[LifeTable], ages: tuple[float, float] | None) -> Array:
    ends = [end for table in tables for end in (table.age[-1], *table.doubtful_ages)]
    usual = tables[0].age[tables[0].age <= min(_USUAL_OPEN_AGE, *ends)]
    first, last = (tables[0].age[0], usual.max(initial=0)) if ages is None else checked_ages(ages)
    grids = [table.age[(table.age >= first) & (table.age <= last)] for table in tables]
    for table, grid in zip(tables, grids, strict=True):
        if not np.isin([first, last], grid).all():
            raise ValueError(
                f"ages {first:g} and {last:g} must each start a row, but {table.label} has ages "
                f"{table.age[0]:g} to {table.age[-1]:g}+ in {len(table.age)} rows"
            )
        if not np.array_equal(grid, grids[0]):
            raise ValueError(
                f"{tables[0].label} and {table.label} have different ages; "
                "give them the same groups with table.abridged"
            )
    if len(grids[0]) < 3:
        raise ValueError(f"a forecast needs three or more ages, not {first:g} to {last:g}")
    return grids[0]
