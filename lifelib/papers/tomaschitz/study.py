"""The paper's fits for France in 2021, and the same law on other countries and centuries."""

from typing import Any

import numpy as np
import pandas as pd

from lifelib.fitting.fit import fit_quietly
from lifelib.fitting.many import fit_many
from lifelib.fitting.methods.tomaschitz.survival import observed_survival, statistics
from lifelib.laws import BrokenExponential, Law
from lifelib.papers.entries import printed
from lifelib.papers.sources import SEVENTEEN, SEXES, Results, converged_fit, hmd_table, published
from lifelib.papers.sources import results as stored_results
from lifelib.tables import LifeTable, TableCollection

LAW = "broken-exponential"
AGES = (1, 109)
FINAL_SLOPES = {sex: printed("tomaschitz", "final_slope", sex) for sex in ("total", *SEXES)}
PARAMETERS = ["a0", "alpha0", *(f"{name}{k}" for k in range(5) for name in ("b", "beta", "eta"))]


def run(hmd: TableCollection) -> dict[str, pd.DataFrame]:
    rows = []
    for sex, slope in FINAL_SLOPES.items():
        table = hmd_table(hmd, "FRATNP", 2021, sex)
        scored = statistics(published_law(sex), *observed_survival(table, AGES))
        rows.append(_row(table, "paper", published_law(sex).parameters | scored))
        trials = {"ours": (5, slope), "four factors": (4, slope)}
        if sex == "total":
            for end in ("low", "high"):
                trials[f"{end} slope"] = 5, printed("tomaschitz", "slope_interval", end)
        for name, (factors, final_slope) in trials.items():
            fit = converged_fit(LAW, table, ages=AGES, factors=factors, final_slope=final_slope)
            rows.append(_row(table, name, fit.parameters | fit.statistics))
        # This search may give the worst ages more weight, and is allowed to miss.
        options = {"max_factors": 4, "final_slope": slope}
        fit = fit_quietly(BrokenExponential, AGES, table, None, options)
        rows.append(_row(table, "four factors, reweighted", fit.parameters | fit.statistics))
    return {
        "tomaschitz-france": pd.DataFrame(rows),
        "tomaschitz-sexes": _sexes(*(hmd_table(hmd, "FRATNP", 2021, sex) for sex in SEXES)),
        "tomaschitz-factors": _factors_needed(hmd),
        "tomaschitz-refits": _refits(),
    }


def law_from(values: Any) -> BrokenExponential:
    a0, alpha0, *rest = (values[name] for name in PARAMETERS if not np.isnan(values[name]))
    return BrokenExponential(a0, alpha0, np.reshape(rest, (-1, 3)).tolist())


def published_law(sex: str) -> BrokenExponential:
    """The law of the paper's Table 1."""
    return law_from(published("tomaschitz-table-1").set_index("name")[sex])


def france(results: Results = stored_results) -> pd.DataFrame:
    """Parameters and goodness of fit on the HMD's table, indexed by fit and sex."""
    rows = results("tomaschitz-france").set_index(["fit", "sex"]).sort_index()
    return rows.assign(
        chi2=rows["chi2_S"] + rows["chi2_F"], worst=rows[["worst_S", "worst_F"]].max(axis=1)
    )


def our_law(sex: str, fit: str = "ours", results: Results = stored_results) -> BrokenExponential:
    return law_from(france(results).loc[fit, sex])


def table_2(law: BrokenExponential, age: Any) -> pd.DataFrame:
    columns = {"S": law.survival, "hazard": law.hazard, "p": law.survival_probability}
    return pd.DataFrame({name: function(age) for name, function in columns.items()}, index=age)


def _row(table: LifeTable, name: str, values: dict[str, float]) -> dict[str, Any]:
    return {"fit": name, "sex": table.sex, **values, "source": table.source}


def _refits(count: int = 20, size: int = 400_000) -> pd.DataFrame:
    """A simulation: five factors fitted to samples of lives from the paper's curve for men."""
    truth, age = published_law("male"), np.arange(111)
    shares, rows = -np.diff(truth.survival(age), append=0), []
    for deaths in np.random.default_rng(2021).multinomial(size, shares, count):
        alive = np.cumsum(deaths[::-1])[::-1]
        table = LifeTable.from_survivors(age[alive > 0], alive[alive > 0], sex="male")
        fit = converged_fit(LAW, table, factors=5, final_slope=FINAL_SLOPES["male"])
        worst = {"worst": _worst(fit.law, table), "worst_of_truth": _worst(truth, table)}
        rows.append(fit.parameters | worst)
    return pd.DataFrame(rows)


def _worst(law: Law, table: LifeTable) -> float:
    scores = statistics(law, *observed_survival(table))
    return max(scores["worst_S"], scores["worst_F"])


def _sexes(female: LifeTable, male: LifeTable) -> pd.DataFrame:
    """The tables' own ratio of women's mortality to men's, at ages 0 to 109."""
    ratio = female.qx[:110] / male.qx[:110]
    row = {"ages": len(ratio), "below_1": (ratio < 1).sum(), "lowest": ratio.min()}
    return pd.DataFrame([row | {"age_of_lowest": ratio.argmin() + 0.5, "source": male.source}])


def _factors_needed(hmd: TableCollection) -> pd.DataFrame:
    """Every tenth year in each of 17 countries."""
    tables = []
    for code in SEVENTEEN:
        listed = hmd.select(population=code, sex="male", cohort=False).to_frame()
        years = sorted(set(listed["first_year"]) & set(range(1850, 2020, 10)))
        tables += [hmd_table(hmd, code, year, sex) for year in years for sex in SEXES]
    fits = fit_many(LAW, tables, progress=False).assign(source=[table.source for table in tables])
    return fits[["population", "year", "sex", "factors", "converged", "source"]]
