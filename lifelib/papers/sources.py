"""What the studies and figures draw on: published numbers, our results, and HMD files."""

import math
import os
from collections.abc import Callable, Iterable
from functools import cache
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from lifelib._paths import DATA
from lifelib.fitting import Fit, fit
from lifelib.readers import read
from lifelib.tables import LifeTable, TableCollection
from lifelib.tables.checks import Array
from lifelib.tables.pooling import pool

HMD_VARIABLE = "LIFELIB_HMD"

COUNTRIES = {
    "AUT": "Austria", "CAN": "Canada", "CHE": "Switzerland", "DEUTNP": "Germany",
    "DNK": "Denmark", "FIN": "Finland", "GBRTENW": "England & Wales", "ITA": "Italy",
    "JPN": "Japan", "NLD": "Netherlands", "NOR": "Norway", "SWE": "Sweden", "USA": "USA",
    "AUS": "Australia", "ESP": "Spain", "FRATNP": "France", "NZL_NP": "New Zealand",
    "PRT": "Portugal", "TWN": "Taiwan",
}  # fmt: skip

# The countries of Bongaarts's study, on which the other methods are tried as well.
SEVENTEEN = [
    "AUS", "AUT", "CAN", "DNK", "GBRTENW", "FIN", "FRATNP", "ITA", "JPN", "NLD", "NZL_NP", "NOR",
    "PRT", "ESP", "SWE", "CHE", "USA",
]  # fmt: skip
SEXES = ("female", "male")
COUNTRIES_AND_SEXES = list(product(SEVENTEEN, SEXES))
# The last age with a rate of its own in the HMD, whose open group is 110+.
LAST_AGE = 109

# Sharing out the deaths at unknown ages multiplies every count by one factor, a little above 1.
_FACTOR_STEP = 2e-5
_FACTORS = np.arange(1, 1.01, _FACTOR_STEP)
# Counts have two decimals, so twice a count can be 0.01 out. Three times that is a judgement.
_ROUNDING = 0.03
# A modelled count can look whole by accident, so most will do. The share is a judgement.
_MOSTLY = 0.7

# Looks up one of a study's tables by name.
Results = Callable[[str], pd.DataFrame]


def published(name: str, dtype: type | None = None) -> pd.DataFrame:
    """Numbers that a paper prints. With `dtype=str` they keep their printed digits."""
    return pd.read_csv(DATA / "published" / f"{name}.csv", dtype=dtype)


def results(name: str) -> pd.DataFrame:
    """Our estimates on a paper's own populations, as `lifelib reproduce` last wrote them."""
    return pd.read_csv(DATA / "results" / f"{name}.csv")


def own_hmd(population: str) -> TableCollection | None:
    """The reader's own HMD files, or None if they do not have that population."""
    paths = tuple(filter(None, os.environ.get(HMD_VARIABLE, "").split(os.pathsep)))
    return read_once(paths) if paths and population in read_once(paths).populations else None


def observed(population: str, year: int, sex: str = "total") -> LifeTable | None:
    hmd = own_hmd(population)
    return None if hmd is None else hmd_table(hmd, population, year, sex)


def hmd_table(
    hmd: TableCollection, population: str, year: int, sex: str = "total", cohort: bool = False
) -> LifeTable:
    """The table of exactly one year, by single ages, as all the papers use."""
    try:
        return hmd.get(
            population=population, year=(year, year), sex=sex, cohort=cohort, abridged=False
        )
    except ValueError as error:
        kind = "cohort" if cohort else "period"
        raise ValueError(
            f"the HMD's 1x1 {kind} table for {population}, {year}, {sex} is needed: {error}"
        ) from None


def hmd_pool(
    hmd: TableCollection, population: str, years: Iterable[int], sex: str, cohort: bool = False
) -> LifeTable:
    return pool(hmd_table(hmd, population, year, sex, cohort) for year in years)


def counts_of(table: LifeTable) -> tuple[Array, Array]:
    if table.deaths is None or table.exposure is None:
        raise ValueError(f"deaths and exposures are needed for {table.label}")
    return table.deaths, table.exposure


def raw_table(table: LifeTable, open_age: float) -> LifeTable:
    """The table of its counts alone, with none of the HMD's smoothing."""
    counts = table.age, *counts_of(table)
    return LifeTable.from_counts(*counts, sex=table.sex, open_age=open_age, open_ended=True)


def spread_from(table: LifeTable) -> float:
    """The age from which the HMD spread a year's deaths by a model, or infinity if it did not.

    Such deaths are fractional from that age to the end. Real counts can be too, with a share of the
    deaths at unknown ages added or a count split in two, so we look for multiples of one factor.
    """
    deaths, _ = counts_of(table)
    old = (table.age >= 80) & (deaths > 0)
    halves = 2 * deaths[old] / _FACTORS[:, None]  # a row for each factor
    by_factor = np.abs(halves - halves.round()) > _ROUNDING + _FACTOR_STEP * halves
    is_fractional = by_factor[by_factor.sum(axis=1).argmin()]
    for row, age in enumerate(table.age[old]):
        onwards = is_fractional[row:]
        # One count, or the last two or three, could be odd by accident.
        if onwards[0] and onwards.sum() >= max(2, _MOSTLY * len(onwards)) and age < 108:
            return float(age)
    return math.inf


def latest_year(hmd: TableCollection, code: str) -> int:
    listed = hmd.select(population=code, sex="total", cohort=False).to_frame()
    return int(listed["last_year"].max())


def converged_fit(law: str, table: LifeTable, **options: Any) -> Fit:
    """A fit for a study's results, which must never include a failed one."""
    result = fit(law, table, **options)
    if not result.converged:
        raise ValueError(f"{law} on {table.label}: {result.message}")
    return result


def hmd_title(subject: str, has_points: bool) -> str:
    """A panel's title, which says whether the observed points are there."""
    content = "HMD data and our fits" if has_points else "our fits to the HMD, points not shown"
    return f"{subject}: {content}"


read_once = cache(read)
