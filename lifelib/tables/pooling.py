"""One table from the counts of several."""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import reduce
from typing import Any

import numpy as np

from lifelib.tables import building
from lifelib.tables.checks import Array
from lifelib.tables.double_counting import refuse_double_counting
from lifelib.tables.inheritance import counts_end, counts_in, parts_of, shared_labels, with_caveats
from lifelib.tables.life_table import LifeTable, derive


def pool(tables: Iterable[LifeTable]) -> LifeTable:
    """One table from the summed raw deaths and exposures of some years, cohorts or places.

    It has the ages that they share, and no smoothing. If the counts of any stop, so do those of
    the pool, and its trend closes it. Women and men together make a table of both sexes.

    Tables that would count the same people twice are refused: those of one population in the same
    year, those that share one exposure as causes of death do, and a total beside its parts.

    Examples
    --------
    >>> import lifelib as ll
    >>> denmark = ll.load("denmark")
    >>> pool(denmark.get(year=year, sex="male") for year in range(2003, 2013)).label
    'Denmark, 2003–2012, males'
    """
    sources = [_with_all_its_counts(table) for table in _checked(tables)]
    age, end = _shared_groups(sources)
    parts = parts_of(sources)
    refuse_double_counting(parts, age, end)

    counts = np.sum([counts_in(table, age, end) for table in sources], axis=0)
    sex = shared_labels(sources)["sex"] or "total"
    schedule, _ = building.from_counts(age, counts, end, sex, pool_empty=True)
    notes = (f"The counts of {len(sources)} tables are pooled.", *_notes_on_years(parts))
    # Only the counts are used, so how the sources were smoothed or closed is left behind.
    raw = [replace(table, smoothed_from=None, closed_from=None) for table in sources]
    return with_caveats(derive(raw, schedule, notes=notes + schedule.notes))


def _checked(given: Any) -> list[LifeTable]:
    if not isinstance(given, Iterable) or isinstance(given, str):
        raise ValueError(f"pool needs a collection of tables, not a {type(given).__name__}")
    tables = list(given.values() if isinstance(given, dict) else given)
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
    return tables


def _with_all_its_counts(table: LifeTable) -> LifeTable:
    """A table that was only reshaped may have left counts behind in the one it came from."""
    if table.extrapolated_from is None or table._basis is None:
        return table
    return replace(_with_all_its_counts(table._basis), **shared_labels([table]))


def _shared_groups(tables: list[LifeTable]) -> tuple[Array, float]:
    """The starts of the groups in which every table has counts, and where the last one ends."""
    every_age = np.unique(np.concatenate([table.age for table in tables]))

    def bounds(table: LifeTable) -> Array:
        # A cohort that has died out had no deaths and no exposure at the ages after its last.
        later = every_age[every_age > table.age[-1]] if table.died_out else []
        own = np.concatenate([table.age, later, [math.inf]])
        return own[own <= counts_end(table)]

    shared = reduce(np.intersect1d, map(bounds, tables))
    if len(shared) < 3:
        raise ValueError("these tables share too few ages to be pooled")
    return shared[:-1], float(shared[-1])


def _notes_on_years(parts: list[LifeTable]) -> tuple[str, ...]:
    periods = [table.period for table in parts if table.period]
    years = {year for first, last in periods for year in range(first, last + 1)}
    if years and len(years) <= max(years) - min(years):
        return (f"They cover only {len(years)} of the years from first to last.",)
    return ()
