"""Lin's fits, improvement rates and contest, on the HMD's tables for Taiwan."""

from dataclasses import replace
from itertools import pairwise
from typing import Any, cast

import numpy as np
import pandas as pd

from lifelib.fitting.compare import compare
from lifelib.fitting.methods.lin import survival_within
from lifelib.laws import Lin
from lifelib.laws.base import Array
from lifelib.papers.lin import contest
from lifelib.papers.sources import Results, converged_fit, hmd_table, published, spread_from
from lifelib.papers.sources import results as stored_results
from lifelib.tables import LifeTable, TableCollection
from lifelib.tables.averages import mean_table
from lifelib.tables.pooling import pool

SEXES = ("male", "female")
PAPER_PERIODS = [(1970, 1971), (1975, 1976), (1980, 1981), (1990, 1991)]
PERIODS = PAPER_PERIODS + [(year, year + 1) for year in range(1995, 2021, 5)]
METHODS = {"regression": "observed-survival", "curve": "log-rates"}
# The paper compares the sexes' improvement over these ages.
BANDS = {"gain_60_78": (60, 78), "gain_70_up": (70, 100), "gain_80_up": (80, 100)}


def run(hmd: TableCollection) -> dict[str, pd.DataFrame]:
    fits, rivals, gains, contests = [], [], [], []
    for sex in SEXES:
        tables = [period_table(hmd, period, sex) for period in PERIODS]
        fits += [_keys(table) | _fit_row(table, method) for table in tables for method in METHODS]
        rivals += [_keys(table) | contest.fit_both(table)[1].parameters for table in tables]
        gains.append(improvements(tables).assign(sex=sex))
        for table in tables:
            for rates, version in {"life table": table, "raw": _raw(table)}.items():
                contests.append(contest.errors(version).assign(**_keys(table), rates=rates))
    return {
        "lin-fits": pd.DataFrame(fits),
        "lin-gompertz": pd.DataFrame(rivals),
        "lin-improvement": pd.concat(gains, ignore_index=True),
        "lin-contest": pd.concat(contests, ignore_index=True),
        "lin-rematch": pd.DataFrame(
            row for sex in SEXES for period in PERIODS for row in _rematch(hmd, period, sex)
        ),
        "lin-excess": pd.DataFrame(
            _excess(row, period_table(hmd, (row.last_year - 1, row.last_year), row.sex))
            for row in published_parameters().query("first_year >= 1970").itertuples()
        ),
    }


def period_table(hmd: TableCollection, period: tuple[int, int], sex: str) -> LifeTable:
    """The mean of the yearly life-table rates, carrying the summed raw counts."""
    years = [hmd_table(hmd, "TWN", year, sex) for year in range(period[0], period[1] + 1)]
    return replace(mean_table(years), population="Taiwan")


def yearly_improvement(earlier: LifeTable, later: LifeTable) -> tuple[Array, Array]:
    """Ages from 30, and the gain in survival from 30 to each, per calendar year."""
    end = min(len(earlier.age), len(later.age))
    gain = later.lx[30:end] / later.lx[30] - earlier.lx[30:end] / earlier.lx[30]
    return earlier.age[30:end], gain / (_middle(later) - _middle(earlier))


def improvements(tables: list[LifeTable]) -> pd.DataFrame:
    """The paper's Table 3.4 for any series: mean e30 and MA for each consecutive pair."""
    rows = []
    for earlier, later in pairwise(tables):
        age, gain = yearly_improvement(earlier, later)
        rows.append(
            {
                "first_year": _period(earlier)[0],
                "last_year": _period(later)[1],
                "e30": (earlier.ex[30] + later.ex[30]) / 2,
                "MA": age[gain.argmax()] - 30 if gain.max() > 0 else np.nan,
                **{name: gain[(age >= a) & (age <= b)].mean() for name, (a, b) in BANDS.items()},
                "source": later.source,
            }
        )
    return pd.DataFrame(rows)


def law_of(row: Any) -> Lin:
    return Lin(row.A, row.B, row.C, row.D)


def published_parameters() -> pd.DataFrame:
    """Tables 3.2 and 3.3 as plain numbers, with the mean life that each row implies."""
    rows = published("lin-parameters")
    ratio = rows["B_over_C_per_1000"] / 1000
    # One B is printed as 0.00; the row's B/C still has its digits.
    B = (rows["B_percent"] / 100).where(rows["B_percent"] > 0, ratio * rows["C"])
    rows = rows.assign(A=rows["A_percent"] / 100, B=B, ratio=ratio)
    return rows.assign(mean_life=[law_of(row).mean_life() for row in rows.itertuples()])


def mean_lives() -> pd.DataFrame:
    """The parameter studies of section 2.2: printed mean lives, and those of equation 2.4."""
    rows = published("lin-mean-lives").rename(columns={"mean_life": "printed"})
    return rows.assign(computed=[law_of(row).mean_life() for row in rows.itertuples()])


def contest_beside_paper(results: Results = stored_results) -> pd.DataFrame:
    """Winners on life-table rates in the periods that both the paper and the HMD have."""
    ours = results("lin-contest").query("rates == 'life table'")
    keys = ["scale", "first_year", "last_year", "sex", "ages"]
    return published("lin-contest").merge(ours.assign(ours=contest.winner(ours)), "left", keys)


def _rematch(hmd: TableCollection, period: tuple[int, int], sex: str) -> list[dict[str, Any]]:
    """Scores on the raw counts at 91-99, by the paper's method and by likelihood."""
    years = [hmd_table(hmd, "TWN", year, sex) for year in period]
    table, raw = pool(years), _raw(period_table(hmd, period, sex))
    whose = _keys(table) | {"modelled_from": min(map(spread_from, years))}
    errors = {
        name.lower(): np.mean((rates[61:70] - raw.mx[91:100]) ** 2)
        for name, rates in contest.predictions(raw).items()
        if name != "Lin alone"
    }
    rows = [whose | {"method": "paper", "first_age": 30} | errors]
    for first in (30, 70, 80):
        scores = compare(["lin", "gompertz", "kannisto"], table, (first, 90), (91, 99))
        rows.append(whose | {"method": "poisson", "first_age": first, **scores["test_deviance"]})
    return rows


def _excess(row: Any, table: LifeTable) -> dict[str, Any]:
    """How far a published curve lies above the HMD's rates, when it is given the observed R."""
    ratio = law_of(row).hazard_at_survival(survival_within(table, 30)[30:91]) / table.mx[30:91]
    return _keys(table) | {f"at_{age}": ratio[age - 30] - 1 for age in (70, 85, 90)}


def _period(table: LifeTable) -> tuple[int, int]:
    if table.period is None:
        raise ValueError("improvement needs tables that know their years")
    return table.period


def _middle(table: LifeTable) -> float:
    return sum(_period(table)) / 2


def _keys(table: LifeTable) -> dict[str, Any]:
    first, last = _period(table)
    return {"sex": table.sex, "first_year": first, "last_year": last, "source": table.source}


def _fit_row(table: LifeTable, method: str) -> dict[str, Any]:
    law = cast(Lin, converged_fit("lin", table, method=METHODS[method]).law)
    return {"method": method, **law.parameters, "mean_life": law.mean_life(), "e30": table.ex[30]}


def _raw(table: LifeTable) -> LifeTable:
    if table.deaths is None or table.exposure is None:
        raise ValueError("the HMD's 1x1 deaths and exposures for TWN are needed")
    # The open group's rate is never used, so any positive number will close the table.
    rates = np.append(table.deaths[:101] / table.exposure[:101], 1.0)
    return LifeTable.from_rates(table.age[:102], rates, sex=table.sex)
