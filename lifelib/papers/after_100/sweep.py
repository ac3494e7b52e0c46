"""Everything that Chapter 8 stores from the HMD, apart from the papers' own recipes."""

from collections.abc import Mapping
from typing import Any, cast

import numpy as np
import pandas as pd

from lifelib.fitting.graduation import tests_of_counts
from lifelib.laws import GammaGompertz, Law, Weon
from lifelib.papers.after_100 import contest, populations
from lifelib.papers.after_100.populations import LAST_AGE, Population
from lifelib.papers.after_100.study import score
from lifelib.papers.sources import SEVENTEEN, SEXES, Results, converged_fit, hmd_table
from lifelib.papers.sources import results as stored_results
from lifelib.tables import LifeTable, TableCollection
from lifelib.tables.pooling import pool

FIRST_AGES = (80, 90)
# The first and last ten years of the Danish counts, and the two ends of Bongaarts's study.
SHIFTS = [(range(1974, 1984), range(2003, 2013)), (range(1958, 1963), range(1998, 2003))]
SHIFT_AGES = [70, 80, 90]


def run(hmd: TableCollection, view: str) -> dict[str, pd.DataFrame]:
    """By "period" or by "cohort"."""
    tables = populations.gather(hmd, view)
    peaks = {
        whose: cast(Weon, law).plateau_age() if law else np.nan
        for whose, law in contest.fit_each("weon", tables, (80, 100))
    }
    about = [
        whose._asdict()
        | {"deaths_from_100": populations.deaths_from(table, 100), "weon_peak": peaks[whose]}
        | {"modelled_from": populations.first_modelled_age(hmd, whose), "source": table.source}
        for whose, table in tables.items()
    ]
    return {
        f"after-100-{view}-populations": pd.DataFrame(about),
        f"after-100-{view}-contest": contest.run(tables),
        f"after-100-{view}-plateaus": _plateaus(tables),
        f"after-100-{view}-tests": _tests(tables),
    }


def stored(name: str, results: Results = stored_results) -> pd.DataFrame:
    """One of those tables, for periods and cohorts together."""
    frames = [results(f"after-100-{view}-{name}") for view in populations.VIEWS]
    return pd.concat(frames, ignore_index=True)


def years_gained(then: LifeTable, now: LifeTable, ages: list[int]) -> Any:
    """How much later each of the old death rates is now met."""
    old = np.arange(60, 98)
    return np.interp(np.log(then.mx[ages]), np.log(now.mx[old]), old) - ages


def run_shifts(hmd: TableCollection) -> dict[str, pd.DataFrame]:
    rows = []
    for code in SEVENTEEN:
        for sex in SEXES:
            for spans in SHIFTS:
                then, now = (pool(hmd_table(hmd, code, y, sex) for y in span) for span in spans)
                gains = years_gained(then, now, SHIFT_AGES)
                rows.append(
                    {"population": code, "sex": sex, "since": spans[0][0]}
                    | {f"at_{age}": gain for age, gain in zip(SHIFT_AGES, gains, strict=True)}
                    | {"source": now.source}
                )
    return {"after-100-shifts": pd.DataFrame(rows)}


def run_decades(hmd: TableCollection) -> dict[str, pd.DataFrame]:
    """Centenarians against Gompertz's line, in the decades in which the cohorts were old."""
    rows = [
        {"population": code, "sex": sex, "decade": decade, "source": table.source}
        | score(converged_fit("gompertz", table, ages=(80, 100)).law, table, 100)
        for code in SEVENTEEN
        for sex in SEXES
        for decade in (1990, 2000)
        for table in [pool(hmd_table(hmd, code, decade + k, sex) for k in range(10))]
    ]
    return {"after-100-decades": pd.DataFrame(rows)}


def _plateaus(tables: Mapping[Population, LifeTable]) -> pd.DataFrame:
    rows = []
    for whose, table in tables.items():
        for first in FIRST_AGES:
            fit = converged_fit("gamma-gompertz", table, ages=(first, LAST_AGE))
            low, high = fit.interval(GammaGompertz.plateau_hazard)
            plateau = cast(GammaGompertz, fit.law).plateau_hazard()
            rows.append(
                whose._asdict() | {"first": first, "plateau": plateau, "low": low, "high": high}
            )
    return pd.DataFrame(rows)


def _tests(tables: Mapping[Population, LifeTable]) -> pd.DataFrame:
    """The chi-square test of each law, when it is shown every age to 109."""
    rows = [
        whose._asdict()
        | {"first": first, "law": name}
        | {"p_value": _chi_square(law, tables[whose], first) if law else np.nan}
        for first in FIRST_AGES
        for name in contest.ENTRANTS
        for whose, law in contest.fit_each(name, tables, (first, LAST_AGE))
    ]
    return pd.DataFrame(rows).round({"p_value": 5})


def _chi_square(law: Law, table: Any, first: int) -> float:
    used = (table.age >= first) & (table.age < table.age[-1]) & (table.exposure > 0)
    expected = table.exposure[used] * law.death_rate(table.age[used])
    size = len(law.parameters.keys() - law._settings())
    return tests_of_counts(table.deaths[used], expected, size).loc["chi-square", "p_value"]
