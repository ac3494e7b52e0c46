"""The second contest, in which each law follows its own recipe; and the score of both."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import scipy

from lifelib.fitting.fit import fit_quietly
from lifelib.laws import Law, catalogue
from lifelib.papers.after_100.populations import YEARS
from lifelib.papers.sources import SEVENTEEN, SEXES, hmd_table
from lifelib.tables import LifeTable, TableCollection
from lifelib.tables.regrouping import highest_open_age

LAST_AGES = (90, 95, 100)
# The first age used. A paper's law starts where its paper does; Weon's starts at α.
FIRST_AGES = {
    "gompertz": 70, "makeham": 70, "weibull": 70, "kannisto": 70, "logistic": 70,
    "gamma-gompertz": 70, "siler": 0, "heligman-pollard": 0, "lin": 30, "weon": None,
    "broken-exponential": 1,
}  # fmt: skip
_AS_IN_THE_PAPER = {"factors": 5, "final_slope": 0.061}


def pooled(tables: Iterable[LifeTable], open_age: float | None = None) -> LifeTable:
    """One table from the raw counts of several years of one population."""
    own: list[Any] = list(tables)
    if missing := [table.label for table in own if table.deaths is None]:
        raise ValueError(f"deaths and exposures are needed for {missing[0]}")
    counts: Any = own[0].age, sum(t.deaths for t in own), sum(t.exposure for t in own)
    table = LifeTable.from_counts(
        *counts, sex=own[0].sex, open_age=open_age or highest_open_age(*counts)
    )
    period = own[0].year, own[-1].year
    return replace(table, population=own[0].population, period=period, source=own[0].source)


def fit_up_to(name: str, table: Any, last: int) -> Law | None:
    """The law fitted to the deaths at ages up to `last`, or None if it cannot be."""
    counts = table.age, table.deaths, table.exposure
    seen = LifeTable.from_counts(*counts, sex=table.sex, open_age=last + 1, open_ended=True)
    law, first = catalogue()[name], FIRST_AGES[name]
    options = _AS_IN_THE_PAPER if name == "broken-exponential" else {}
    try:
        fit = fit_quietly(law, None if first is None else (first, last + 1), seen, None, options)
    except ValueError:  # too few ages, as for Weon's law when α is close to `last`
        return None
    return fit.law if fit.converged else None


def fit_all(table: LifeTable, last: int) -> dict[str, Law]:
    """Those laws that can be fitted."""
    return {name: law for name in FIRST_AGES if (law := fit_up_to(name, table, last))}


def score(law: Law, table: Any, last: int) -> dict[str, float]:
    """On the closed ages above `last`. A death after a law's limit makes the deviance infinite."""
    above = (table.age > last) & (table.age < table.age[-1])
    deaths = table.deaths[above]
    expected = table.exposure[above] * np.nan_to_num(law.death_rate(table.age[above]))
    deviance = 2 * scipy.special.kl_div(deaths, expected).sum()
    return {
        "per_age": deviance / above.sum(),
        "actual_over_expected": deaths.sum() / expected.sum(),
    }


def run(hmd: TableCollection) -> dict[str, pd.DataFrame]:
    rows, counts = [], []
    for code in SEVENTEEN:
        for sex in SEXES:
            table: Any = pooled(hmd_table(hmd, code, year, sex) for year in YEARS)
            whose = {"population": code, "sex": sex}
            deaths = {f"from_{x}": table.deaths[table.age >= x].sum() for x in (100, 105, 110)}
            counts.append(whose | deaths | {"source": table.source})
            for last in LAST_AGES:
                laws = fit_all(table, last)
                for name in FIRST_AGES:
                    scores = score(laws[name], table, last) if name in laws else {}
                    rows.append(
                        whose | {"last": last, "law": name, "fitted": name in laws} | scores
                    )
    return {"after-100-scores": pd.DataFrame(rows), "after-100-deaths": pd.DataFrame(counts)}
