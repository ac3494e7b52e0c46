"""Split adult mortality into a background and a senescent part (Bongaarts 2009)."""

from __future__ import annotations

import warnings
from collections.abc import Iterable

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from lifelib.tables.arithmetic import Schedule, probability_from_rate
from lifelib.tables.checks import Array, name_ages, refuse
from lifelib.tables.inheritance import counts_end, with_caveats
from lifelib.tables.life_table import LifeTable, derive
from lifelib.tables.regrouping import regroup

# All mortality below this age counts as background.
ADULT_AGE = 25
BACKGROUND_CAUSES = ("external", "violent", "maternal", "aids")


class BackgroundWarning(UserWarning):
    """An estimate of background mortality is negative, or exceeds the rate from all causes."""


def senescent_rates(mx: Array, background: Array) -> Array:
    """What is left of each adult death rate when the background is taken away.

        m = mb + ms,   so   ms = m - mb

    A rate cannot be negative, so it stops at zero. Chapter 6, "The senescent life table".

    Examples
    --------
    >>> senescent_rates(np.array([0.0004, 0.01]), np.array([0.0005, 0.0005]))
    array([0.    , 0.0095])
    """
    return np.maximum(mx - background, 0)


def senescent_table(table: LifeTable, background: ArrayLike) -> LifeTable:
    """The life table, from age 25, of people who can die only of senescence.

    Its ``dx`` is the distribution of senescent deaths, and ``sd_age_at_death()`` their spread.
    It has the table's own ``ax``, and no counts. Chapter 6, "The senescent life table".

    Parameters
    ----------
    table : LifeTable
    background : float or array
        A constant rate, or one rate for each of the table's ages (or for those from 25). A
        negative rate is used as given. Where the background exceeds the table's rate, the
        senescent rate is set to zero. Either issues a :class:`BackgroundWarning` and a note.
    """
    adult = _adult_rows(table)
    age, all_causes = table.age[adult], table.mx[adult]
    rates = _adult_background(table, background, adult)
    mx = senescent_rates(all_causes, rates)
    if mx[-1] == 0:
        raise ValueError(
            f"the background leaves no senescent deaths in the open group {age[-1]:g}+"
        )
    problems = {
        "The background is negative at {}.": rates < 0,
        "The senescent rate is negative at {}, and is set to zero.": rates > all_causes,
    }
    notes = tuple(text.format(name_ages(age[at])) for text, at in problems.items() if at.any())
    for note in notes:
        warnings.warn(f"{table.label}: {note}", BackgroundWarning, stacklevel=2)

    ax = np.append(table.ax[adult][:-1], 1 / mx[-1])
    qx = np.append(probability_from_rate(np.diff(age), mx[:-1], ax[:-1]), 1.0)
    notes = (f"Senescent mortality only, from age {ADULT_AGE}.", *notes)
    schedule = Schedule(age, mx, qx, ax, notes)
    return with_caveats(derive([table], schedule, deaths=None, exposure=None, _parts=()))


def senescent_life_expectancy(table: LifeTable, background: ArrayLike) -> float:
    """Mean age at death if nobody died before 25, or of background causes after it.

        es = 25 + e(25), in the senescent table

    `background` is as for :func:`senescent_table`. Chapter 6, "The senescent life table".

    Examples
    --------
    >>> table = LifeTable.from_rates([25, 50], [0.03, 0.03])
    >>> round(senescent_life_expectancy(table, 0.01), 6)  # 25 + 1/0.02
    75.0
    """
    return ADULT_AGE + senescent_table(table, background).life_expectancy()


def background_from_causes(
    table: LifeTable, causes: pd.DataFrame, include: Iterable[str] | None = None
) -> Array:
    """The death rate from background causes at each of the table's ages.

    A group's rate applies to every age in it. With several years, the rates are averaged.

    Parameters
    ----------
    table : LifeTable
    causes : DataFrame
        From :func:`read_causes` or :func:`load_causes`. The rows for the table's population,
        sex and years are used. Where they have no exposure, the table's is used.
    include : list of str, optional
        The causes to count. By default, whichever of ``"external"``, ``"violent"``,
        ``"maternal"`` and ``"aids"`` are present.
    """
    rows = _rows_for(table, causes)
    present = set(rows["cause"])
    wanted = {include} if isinstance(include, str) else set(include or ())
    wanted = wanted or present & set(BACKGROUND_CAUSES)
    if not wanted or wanted - present:
        missing = ", ".join(sorted(wanted - present) or BACKGROUND_CAUSES)
        raise ValueError(
            f"no deaths are listed for {missing}; there are: {', '.join(sorted(present))}"
        )
    rows = rows.assign(deaths=rows["deaths"].where(rows["cause"].isin(wanted), 0))
    return np.mean([_rates_by_age(table, year) for _, year in rows.groupby("year")], axis=0)


def _rows_for(table: LifeTable, causes: pd.DataFrame) -> pd.DataFrame:
    needed = {"population", "year", "sex", "age", "cause", "deaths", "exposure"}
    if not isinstance(causes, pd.DataFrame) or needed - set(causes):
        raise ValueError(f"causes must be a DataFrame with columns {', '.join(sorted(needed))}")
    rows = causes
    for key, value in {"population": table.population, "sex": table.sex}.items():
        there = ", ".join(rows[key].unique())
        rows = rows if value is None else rows[rows[key] == value]
        if rows[key].nunique() != 1:
            raise ValueError(f"need causes for the {key} of {table.label}; there are: {there}")
    if table.cohort:
        raise ValueError("causes of death are by calendar year, so they need a period table")
    covered = rows if table.period is None else rows[rows["year"].between(*table.period)]
    if covered.empty:
        years = f"{rows['year'].min()} to {rows['year'].max()}"
        raise ValueError(f"there are no causes for {table.label}; they run from {years}")
    return covered


def _rates_by_age(table: LifeTable, rows: pd.DataFrame) -> Array:
    groups = rows.groupby("age").agg({"deaths": "sum", "exposure": "first"})
    starts = groups.index.to_numpy(float)
    if table.age[0] < starts[0]:
        raise ValueError(f"the causes start at age {starts[0]:g}, after the table does")
    # Cause groups that are finer than the table's are added up.
    kept = starts[np.isin(starts, table.age)]
    if table.age[0] not in kept:
        raise ValueError(f"no group of causes starts at the table's first age, {table.age[0]:g}")
    deaths, exposure = regroup(starts, groups.to_numpy(float).T, kept)
    if np.isnan(exposure).any():
        if table.exposure is None:
            raise ValueError(f"these causes have no exposures, and neither has {table.label}")
        if (end := counts_end(table)) < np.inf:
            raise ValueError(f"these causes have no exposures, nor has {table.label} from {end:g}")
        years = 1 if table.period is None else table.period[1] - table.period[0] + 1
        exposure = regroup(table.age, table.exposure, kept) / years
    refuse(exposure == 0, kept, "there is no rate by cause, because exposure is zero")
    return (deaths / exposure)[np.searchsorted(kept, table.age, side="right") - 1]


def _adult_rows(table: LifeTable) -> slice:
    if ADULT_AGE not in table.age[:-1]:
        raise ValueError(f"senescent mortality needs a closed interval that starts at {ADULT_AGE}")
    return slice(int(np.searchsorted(table.age, ADULT_AGE)), None)


def _adult_background(table: LifeTable, background: ArrayLike, adult: slice) -> Array:
    try:
        rates = np.array(background, dtype=float)
    except (TypeError, ValueError):
        raise ValueError(f"background must be a rate, or one an age, not {background!r}") from None
    age = table.age[adult]
    if rates.shape not in [(), age.shape, table.age.shape]:
        raise ValueError(
            f"background must be one rate, or {len(table.age)} (one an age), or {len(age)} "
            f"(from age {ADULT_AGE}); its shape is {rates.shape}"
        )
    rates = rates[adult] if rates.shape == table.age.shape else np.broadcast_to(rates, age.shape)
    refuse(~np.isfinite(rates), age, "background is missing or infinite")
    return rates
