"""Weon's fits, repeated on today's HMD tables for his 41 populations."""

from typing import Any, cast

import numpy as np
import pandas as pd
import scipy

from lifelib.fitting import Fit, fit
from lifelib.fitting.methods.weon import observed_shape
from lifelib.laws import Kannisto, Weon
from lifelib.laws.base import Array
from lifelib.papers.raw_counts import counts_of, raw_table
from lifelib.papers.sources import (
    COUNTRIES,
    LAST_AGE,
    SEXES,
    Results,
    converged_fit,
    hmd_table,
    published,
    result_row,
)
from lifelib.papers.sources import results as stored_results
from lifelib.readers import load
from lifelib.tables import LifeTable, TableCollection
from lifelib.tables.regrouping import highest_open_age

COEFFICIENTS = ["beta0", "beta1", "beta2"]
LINE_ENDS_AT = 80


def run(hmd: TableCollection) -> dict[str, pd.DataFrame]:
    rows = published("weon-limit-tables")[["table", "population", "year"]]
    tables = [hmd_table(hmd, row.population, row.year) for row in rows.itertuples()]
    fits = pd.DataFrame(summarise(table) | _sensitivity(table) for table in tables)
    recent = [tables[row] for row in latest(rows).index]
    lines = [result_row(table, **_line([table])) for table in recent]
    lines.append({"population": "pooled", **_line(recent), "source": "the rows above"})
    graduations = [_like_official(hmd, year, sex) for year in (1980, 1990, 2000) for sex in SEXES]
    likelihoods = [_by_likelihood(table, first) for table in recent for first in (80, 90)]
    return {
        "weon-limit-fits": rows.join(fits),
        "weon-limit-graduation": pd.DataFrame(graduations),
        "weon-limit-likelihood": pd.DataFrame(likelihoods),
        "weon-limit-lines": pd.DataFrame(lines).astype({"year": "Int64"}),
    }


def summarise(table: LifeTable) -> dict[str, Any]:
    """The paper's quantities for one table. The p-value is that of the regression's F-test."""
    result = fit("weon", table)
    law = cast(Weon, result.law)
    share, spare_points = r_squared(result), len(result.age) - 3
    return {
        **law.parameters,
        "first_age": result.age[0],
        "last_age": result.age[-1],
        "r_squared": share,
        "p_value": scipy.stats.f.sf(share / (1 - share) * spare_points / 2, 2, spare_points),
        "plateau": law.plateau_age(),
        "limit": law.limit(),
        "source": table.source,
    }


def r_squared(result: Fit) -> float:
    return explained(result.observed, result.fitted)


def explained(observed: Any, fitted: Any) -> float:
    """R² = 1 − Σ(y − ŷ)² / Σ(y − ȳ)², the share of the variance that a fit accounts for."""
    return float(1 - np.mean((observed - fitted) ** 2) / np.var(observed))


def limit_of(table: LifeTable, last_age: float = LAST_AGE) -> float:
    alpha = table.age_at_survival(np.exp(-1))
    return cast(Weon, fit("weon", table, ages=(alpha, last_age)).law).limit()


def limitless_table(mode: float, b: float) -> LifeTable:
    """A simulated Kannisto population with rate of ageing b, whose deaths peak at `mode`.

    Its level is a = b exp(−b · mode). Chapter 4, "It finds a limit where there is none".
    """
    age = np.arange(111)
    survival = Kannisto(a=b * np.exp(-b * mode), b=b).survival(age)
    return LifeTable.from_survivors(age, survival, sex="total")


def shape_points(table: LifeTable, first: float, last: float) -> tuple[Array, Array]:
    _, age, shape = observed_shape(table)
    used = (age >= first) & (age <= last)
    return age[used], shape[used]


def latest(rows: pd.DataFrame) -> pd.DataFrame:
    """The thirteen countries, each in its most recent year."""
    return rows[rows["year"] == rows.groupby("population")["year"].transform("max")]


def law_of(row: Any, suffix: str = "") -> Weon:
    """The law in one row of `comparison`; with "_published", from the paper's coefficients."""
    return Weon(row.alpha, *(getattr(row, name + suffix) for name in COEFFICIENTS))


def comparison(results: Results = stored_results) -> pd.DataFrame:
    """Our fits beside the paper's, one row a population.

    The paper prints neither α nor the limit, so its limit comes from its coefficients and our α.
    """
    ours, his = results("weon-limit-fits"), published("weon-limit-tables")
    rows = ours.merge(his, on=["table", "population", "year"], suffixes=("", "_published"))
    rows["country"] = rows["population"].map(COUNTRIES)
    rows["limit_published"] = [law_of(row, "_published").limit() for row in rows.itertuples()]
    return rows.set_index(rows["country"] + " " + rows["year"].astype(str))


def pooled_line(results: Results = stored_results) -> pd.Series:
    """The straight line through the shapes of all thirteen countries, up to age 80."""
    return results("weon-limit-lines").set_index("population").loc["pooled"]


def unrounded(table: LifeTable) -> LifeTable:
    """The HMD prints lx in whole persons, which is noise where few are left."""
    return LifeTable.from_probabilities(table.age, table.qx, sex=table.sex)


def _sensitivity(table: LifeTable) -> dict[str, float]:
    raw = raw_table(table, min(100, highest_open_age(table.age, *counts_of(table))))
    _, shape = shape_points(table, 0, LAST_AGE)
    return {
        "limit_to_100": limit_of(table, 100),
        "limit_raw_to_100": limit_of(raw, 100),
        "limit_unrounded": limit_of(unrounded(table)),
        "lowest_shape": shape.min(),
        "highest_shape": shape.max(),
    }


def _by_likelihood(table: LifeTable, first: int) -> dict[str, Any]:
    """The limit from the raw counts, with its 95% interval."""
    result = converged_fit("weon", table, ages=(first, LAST_AGE), method="poisson")
    low, high = result.interval(Weon.limit)
    limit = cast(Weon, result.law).limit()
    return result_row(table, first_age=first, limit=limit, low=low, high=high)


def _like_official(hmd: TableCollection, year: int, sex: str) -> dict[str, Any]:
    """The HMD's Swiss limit, stopping at the age where the official table does."""
    table = hmd_table(hmd, "CHE", year, sex)
    last_age = fit("weon", load("switzerland").get(year=year, sex=sex)).age[-1]
    keys = {"year": year, "sex": sex, "last_age": last_age}
    return keys | {"limit": limit_of(table, last_age), "source": table.source}


def _line(tables: list[LifeTable]) -> dict[str, Any]:
    age, shape = np.hstack([shape_points(table, 0, LINE_ENDS_AT) for table in tables])
    slope, intercept = np.polyfit(age, shape, 1)
    return {"intercept": intercept, "slope": slope}
