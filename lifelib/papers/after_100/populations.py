"""The HMD's raw counts at the oldest ages, by period and by cohort, and which are modelled."""

import math
from typing import NamedTuple

from lifelib.papers.raw_counts import counts_of, hmd_pool, spread_from
from lifelib.papers.sources import COUNTRIES_AND_SEXES, LAST_AGE, hmd_table
from lifelib.tables import LifeTable, TableCollection

YEARS = range(2010, 2020)
BORN = range(1898, 1908)
VIEWS = {"period": YEARS, "cohort": BORN}


class Population(NamedTuple):
    view: str
    population: str
    sex: str


def gather(hmd: TableCollection, view: str) -> dict[Population, LifeTable]:
    """Ten years or ten cohorts, pooled, for each sex in each of the 17 countries."""
    return {
        Population(view, code, sex): hmd_pool(hmd, code, VIEWS[view], sex, view == "cohort")
        for code, sex in COUNTRIES_AND_SEXES
    }


def first_modelled_age(hmd: TableCollection, whose: Population) -> float:
    """The lowest age up to 109 at which any of its deaths came from a model, or infinity.

    A cohort's deaths are never whole numbers, so we look at the years through which it lived.
    """
    view, code, sex = whose
    if view == "period":
        ages_in = dict.fromkeys(YEARS, (0, LAST_AGE))
    else:
        lived = range(BORN[0] + 80, BORN[-1] + LAST_AGE + 2)
        ages_in = {year: (year - BORN[-1] - 1, min(year - BORN[0], LAST_AGE)) for year in lived}
    lowest = math.inf
    for year, (youngest, oldest) in ages_in.items():
        age = max(spread_from(hmd_table(hmd, code, year, sex)), youngest)
        if age <= oldest:
            lowest = min(lowest, age)
    return lowest


def deaths_from(table: LifeTable, age: int) -> float:
    deaths, _ = counts_of(table)
    return float(deaths[table.age >= age].sum())
