"""A series of yearly tables as arrays, with a row a year and a column an age."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, Self

import numpy as np

from lifelib.fitting.fit import checked_ages
from lifelib.fitting.sample import Flags
from lifelib.forecasting import few_deaths
from lifelib.tables import LifeTable
from lifelib.tables.checks import Array
from lifelib.tables.last_row import ALWAYS_OPEN_FROM
from lifelib.tables.regrouping import regroup

# A judgement: fewer steps say too little about their own spread.
FEWEST_YEARS = 10
# Above this, deaths are too few for one year's rates to show a trend.
_USUAL_OPEN_AGE = 100


@dataclass(frozen=True)
class History:
    """`rates` are the tables' own. `counts` are deaths and exposures, if all the tables have them.

    The tables that are `left_out` are in none of the other fields.
    """

    tables: list[LifeTable]
    years: Array
    age: Array
    rates: Array
    counts: tuple[Array, Array] | None
    notes: tuple[str, ...]
    left_out: tuple[LifeTable, ...] = ()

    @classmethod
    def of(
        cls, given: Iterable[LifeTable], ages: tuple[float, float] | None, ignore: set[int]
    ) -> Self:
        every = _in_order(given)
        _refuse_gaps(every, ignore)
        tables = [table for table in every if table.year not in ignore]
        if len(tables) < FEWEST_YEARS:
            raise ValueError(
                f"the series is too short: a forecast needs {FEWEST_YEARS} years, not "
                f"{len(tables)}; give more, or use the latest table as it stands"
            )
        age = _shared_ages(every, ages)
        rates = np.array([_rates_at(table, age) for table in tables])
        if (rates[:, :-1].any(axis=0)).sum() < 2:
            raise ValueError("a forecast needs deaths at two or more ages below the open group")
        counted = [t.deaths is not None and not t.extrapolated_from for t in tables]
        counts = _counts(tables, age, rates) if all(counted) else None

        doubtful = sorted({each for t in tables for each in t.doubtful_ages if each >= age[0]})
        notes = [f"The source's figures are faulty at age {each:g}." for each in doubtful]
        if any(t.deaths is not None for t in tables) and not all(counted):
            notes.append("Only the rates are used, as some years or ages have no counts.")
        left_out = tuple(table for table in every if table.year in ignore)
        if left_out:
            notes.append(f"It leaves out {', '.join(str(table.year) for table in left_out)}.")
        if outside := sorted(y for y in ignore if not every[0].year <= y <= every[-1].year):
            notes.append(f"Ignoring {outside} changes nothing, as the series has no such years.")
        years = np.array([table.year for table in tables])
        return cls(tables, years, age, rates, counts, tuple(notes), left_out)

    @cached_property
    def exposure(self) -> Array:
        """The true one, or else a rough one that says how much each rate can be trusted."""
        return self.counts[1] if self.counts else few_deaths.implied_exposure(self.age, self.rates)

    @cached_property
    def start(self) -> tuple[Array, Flags]:
        """The last year's rates, and at which ages they are pooled because deaths are few."""
        return few_deaths.steadied(self.age, self.rates, self.exposure)

    @cached_property
    def chance(self) -> float:
        """The deviation that chance gives to a yearly step in life expectancy."""
        return few_deaths.chance_in_a_step(self.age, self.rates, self.exposure)

    @cached_property
    def observed(self) -> dict[int, Array]:
        """The rates of every year that was given, whether it is left out or not."""
        every = _in_order([*self.tables, *self.left_out])
        return {table.year: _rates_at(table, self.age) for table in every}

    def in_every_year(self, values: Array) -> Array:
        """Values for `years`, spread from the first to the last with NaN for any left out."""
        every = np.full(int(np.ptp(self.years)) + 1, np.nan)
        every[self.years - self.years[0]] = values
        return every


def _counts(tables: list[LifeTable], age: Array, rates: Array) -> tuple[Array, Array]:
    """The raw rate of a wide group moves with the ages of those in it, and the table's does not.

    So there the exposure is the one that gives the table's rate.
    """
    grouped = np.array([regroup(t.age, np.array([t.deaths, t.exposure]), age) for t in tables])
    deaths, exposure = grouped[:, 0], grouped[:, 1]
    is_wide = np.append(np.diff(age) > 1, age[-1] < ALWAYS_OPEN_FROM)
    return deaths, np.divide(deaths, rates, out=exposure, where=is_wide & (deaths * rates > 0))


def _rates_at(table: LifeTable, age: Array) -> Array:
    """The last age is the open group, whose rate is one over its life expectancy."""
    rows = np.searchsorted(table.age, age)
    return np.append(table.mx[rows[:-1]], 1 / table.ex[rows[-1]])


def _in_order(given: Any) -> list[Any]:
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
    return sorted(tables, key=lambda table: table.year)


def _refuse_gaps(tables: list[Any], ignore: set[int]) -> None:
    for earlier, later in pairwise(table.year for table in tables):
        if later == earlier:
            raise ValueError(f"there are two tables for the year {later}")
        if set(range(earlier + 1, later)) - ignore:
            gap = f"{earlier + 1} to {later - 1}" if later > earlier + 2 else f"{earlier + 1}"
            raise ValueError(
                f"the years must be consecutive, but there is no table for {gap}; "
                f"to do without, say ignore=range({earlier + 1}, {later})"
            )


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
