"""Our values and tests for his claims. data/published/claims/tomaschitz.toml has the words."""

from decimal import Decimal

import numpy as np
import pandas as pd

from lifelib.laws import BrokenExponential
from lifelib.papers.claims import Beside
from lifelib.papers.entries import Values, judged, printed
from lifelib.papers.sources import Results, published
from lifelib.papers.tomaschitz import study

PEOPLE = {"total": "both sexes", "female": "females", "male": "males"}
STATISTICS = {
    "chi2_S": "χ² of S",
    "chi2_F": "χ² of F",
    "standard_error": "standard error",
    "one_minus_r_squared": "1 − R²",
}
_TOLERANCE = printed("tomaschitz", "largest_residual")

Laws = dict[str, BrokenExponential]


def check(results: Results) -> pd.DataFrame:
    fits = study.france(results)
    ours = {sex: study.our_law(sex, results=results) for sex in PEOPLE}
    return judged(
        "tomaschitz",
        accuracy=_accuracy(fits, ours),
        factors=_factors(fits),
        tables=_tables(fits),
        sexes=_sexes(ours, results("tomaschitz-sexes").iloc[0]),
        deceleration=_deceleration(ours),
        beyond={"worst": fits.loc[["low slope", "high slope"], "worst"].max()},
    )


def last_digit(printed: str) -> float:
    return 10.0 ** int(Decimal(printed).as_tuple().exponent)


def _quoted_ages(laws: Laws) -> Beside:
    cells = {}
    for name in ("median", "mode", "safest_age"):
        for sex, people in PEOPLE.items():
            ours = getattr(laws[sex], name)()
            cells[f"{name.replace('_', ' ')}, {people}"] = printed("tomaschitz", name, sex), ours
    return Beside.of(cells)


def _table_1(names: list[str], fits: pd.DataFrame) -> Beside:
    his, cells = published("tomaschitz-table-1", dtype=str).set_index("name"), {}
    for sex, people in PEOPLE.items():
        for name in names:
            text, ours = his.loc[name, sex], fits.loc[("ours", sex), name]
            label = f"{STATISTICS.get(name, name)}, {people}"
            cells[label] = float(text), ours, last_digit(text) / 2
    return Beside.of(cells)


def _table_2(laws: Laws) -> Beside:
    cells = {}
    for row in published("tomaschitz-table-2", dtype=str).itertuples():
        for name, value in study.table_2(laws[row.sex], [float(row.age)]).iloc[0].items():
            text, label = getattr(row, name), f"{name} at age {row.age}, {PEOPLE[row.sex]}"
            if text != "inf":
                cells[label] = float(text), value, last_digit(text)
    return Beside.of(cells)


def _accuracy(fits: pd.DataFrame, ours: Laws) -> Values:
    worst = fits.loc["ours", "worst"].max()
    return {
        "worst": worst,
        "accurate": worst <= _TOLERANCE,
        "goodness": _table_1(list(STATISTICS), fits),
        "ages": _quoted_ages(ours),
        "powers_of_ten": -np.log10(ours["total"].survival(110)),
    }


def _factors(fits: pd.DataFrame) -> Values:
    four, reweighted = fits["worst"]["four factors"], fits["worst"]["four factors, reweighted"]
    return {
        "too_few": four > _TOLERANCE,
        "least": four.min(),
        "most": four.max(),
        "too_few_reweighted": reweighted > _TOLERANCE,
        "enough": (reweighted <= _TOLERANCE).sum(),
        "best": reweighted.min(),
    }


def _tables(fits: pd.DataFrame) -> Values:
    his = {sex: study.published_law(sex) for sex in PEOPLE}
    total, age = his["total"], np.arange(5, 111)
    error = np.abs(np.exp(-total.hazard(age)) / total.survival_probability(age) - 1).max()
    return {
        "table_2": _table_2(his),
        "ages": _quoted_ages(his),
        "parameters": _table_1(study.PARAMETERS, fits),
        "slopes": Beside.of({sex: (study.FINAL_SLOPES[sex], his[sex].final_slope) for sex in his}),
        "error": error,
        "approximates": error < 0.05,
    }


def _sexes(ours: Laws, tables: pd.Series) -> Values:
    step = 0.5
    age = np.arange(step, 120, step)
    ratio = pd.Series(ours["female"].hazard_ratio(ours["male"], age), age)
    in_data = ratio.loc[2:109]
    return {
        "tables": tables,
        "lower": np.arange(tables["ages"]) < tables["below_1"],
        "dip": in_data.idxmin(),
        "always_lower": (ratio < 1).all(),
        "years_above": step * (ratio >= 1).sum(),
        "years_above_in_data": step * (in_data >= 1).sum(),
    }


def _deceleration(ours: Laws) -> Values:
    early = pd.Series({sex: np.log(law.hazard(91) / law.hazard(90)) for sex, law in ours.items()})
    late = pd.Series({sex: np.log(law.hazard(109) / law.hazard(108)) for sex, law in ours.items()})
    return {"early": early, "late": late, "slows": late < early}
