"""What Chapter 8 says in words, across the choices that it could have made."""

import numpy as np
import pytest
from scipy import stats

import lifelib as ll
from lifelib.papers.after_100 import study

BENDING = ["logistic", "kannisto", "gamma-gompertz", "gamma-gompertz-makeham", "lin", "weon"]
BENDING += ["broken-exponential"]


@pytest.fixture
def c(chapter):
    return chapter("08-after-100")


def test_the_score_is_a_likelihood_ratio(c):
    ratio = stats.poisson.logpmf(c.deaths, c.deaths) - stats.poisson.logpmf(c.deaths, c.expected)
    by_hand, stored = c.danish["Men", "from 70"]["gompertz"], c.library["test_deviance"].item() / 7
    assert [by_hand, stored] == pytest.approx([2 * ratio.mean()] * 2) and by_hand > 5
    ends_at_96 = ll.laws.Weon(85, -60, 1.8, -0.0118)
    assert ends_at_96.limit() < 97 and study.score(ends_at_96, c.men, 90)["per_age"] == np.inf


def test_denmark_does_not_decide(c):
    apart = c.hazards.max(axis=1) / c.hazards.min(axis=1)
    assert apart["At 95"] < 1.03 and apart["At 110"] > 2
    assert (c.danish.idxmin().unstack().nunique(axis=1) == 2).all() and len(set(c.winners)) > 2


def test_among_the_leaders_the_first_age_matters_more_than_the_law(c):
    medians = c.medians
    assert medians[70].idxmin() == "logistic" and medians.loc["gamma-gompertz", 70] > 10
    assert set(medians.index[medians[80] < 1.35 * medians[80].min()]) == set(BENDING)
    assert medians.loc[["logistic", "gamma-gompertz-makeham"]].max(axis=None) < 2.3
    assert (medians.loc[["gompertz", "makeham"]] > 10 * medians.min()).all(axis=None)
    assert medians[60].idxmax() == medians[85].idxmin() == "log-quadratic"
    assert (c.leaders.gt(2.4).mean() > 1 / 3).tolist() == [True, True, False]
    assert c.leaders.gt(2.4).sum().min() == 11 and round(stats.chi2.isf(0.01, 9) / 9, 1) == 2.4
    recipes = c.recipes.median()
    assert recipes[c.leaders.columns].max() < 2.5 and recipes["lin"] > 4 * recipes["logistic"]


@pytest.mark.parametrize("view", ["period", "cohort"])
@pytest.mark.parametrize("kept", ["modelled_from > 0", "modelled_from > 109"])
@pytest.mark.parametrize("first", [80, 85])
def test_the_laws_that_slow_down_lead_with_or_without_modelled_deaths(c, view, kept, first):
    rows = c.games.merge(c.about).query(f"view == @view and first == @first and {kept}")
    medians = rows.query("last == 100").groupby("law")["per_age"].median()
    assert medians[BENDING].max() < min(3, medians["gompertz"] / 2)


@pytest.mark.parametrize("sex", ["female", "male"])
@pytest.mark.parametrize("first", [70, 75, 80])
def test_cohorts_slow_down_less_than_periods(c, sex, first):
    rows = c.line.query("sex == @sex and first == @first").groupby("view")["actual_over_expected"]
    short = 1 - rows.median()
    assert 0.2 < short["period"] < 0.26 and 0.3 < short["cohort"] / short["period"] < 0.67
    assert rows.apply(lambda ratios: (ratios < 1).sum()).min() >= 14
    assert c.decades["actual_over_expected"].median().between(0.75, 0.8).all()
    assert c.without.tolist() == pytest.approx(c.slowing.median().unstack()[80].tolist(), abs=0.03)


@pytest.mark.parametrize("sex", ["female", "male"])
def test_the_danish_diagonals_are_the_hmds_cohorts(c, hmd_folder, sex):
    hmd = ll.read(hmd_folder).select(population="DNK", sex=sex, cohort=True)
    theirs = ll.pool(hmd.get(year=(born, born)) for born in range(1898, 1908))
    ours, period = c.cohorts(sex), c.danes(sex)
    assert ours.mx[:15] == pytest.approx(theirs.mx[80:95], rel=0.04)
    assert ll.fit("gompertz", ours, (80, 90)).law.b < ll.fit("gompertz", period, (80, 90)).law.b


def test_the_plateau_and_the_rejections(c):
    medians, unbounded = c.plateau.T.to_numpy()
    assert c.plateau.loc["period"].iloc[:, 0].between(0.95, 1.25).all() and medians.max() > 5
    assert unbounded.max() > 17 / 2 and c.levels["low"].min() > 0.6
    assert c.levels.query("first == 90")["plateau"].between(0.8, 1.5).mean() > 0.8
    failed = c.hopeless[c.hopeless].index
    assert round(34 / len(failed)) == 5 and (failed.get_level_values("sex") == "male").sum() <= 1
    assert c.all_fail.stack().drop(("period", 80)).max() < len(failed) - 2
    unlevel = c.levels.query("first == 90 and plateau == inf")
    assert set(unlevel["population"]) == {"JPN", "NZL_NP"} and set(unlevel["view"]) == {"cohort"}
    most = c.about.query("view == 'period'").nlargest(4, "deaths_from_100")
    assert set(zip(most["population"], most["sex"], strict=True)) <= set(failed)
    assert c.available.iloc[2, 1] / c.available.iloc[2, 2] == pytest.approx(2**5, rel=0.1)
    assert (c.peaks >= 108).mean() > 0.75


def test_the_shift_fades_everywhere_but_for_danish_women(c):
    means = c.shifts[["at_70", "at_90"]].mean()
    assert (means["at_90"] / means["at_70"]).between(1 / 3, 3 / 5).all()
    rows = c.results("after-100-shifts").query("since == 1974").set_index(["population", "sex"])
    assert list(rows.index[rows["at_70"] - rows["at_90"] < 0.75]) == [("DNK", "female")]


def test_the_costs(c):
    spread = c.costs.max() - c.costs.min()
    assert round(c.costs.iloc[:, 0].max() / c.costs.iloc[:, 0].min(), -1) == 20
    assert (
        (c.costs["high"] - c.costs["low"]).max() < spread["At 95"] < 0.06 * c.costs["At 95"].min()
    )
    future = min(c.futures.values()) - c.costs["At 65"].max()
    assert spread["At 65"] < np.ptp(c.chance) < future / 5
    assert c.annuity(np.exp(-0.7 * c.age), 110) == pytest.approx(c.formula)


def test_solutions(c):
    assert c.relative.corr(c.danish["Men", "from 80"], method="spearman") > 0.9
    assert c.rigged.loc[BENDING[:3], "Smoothed"].max() < 0.05
    assert c.rigged.loc["gompertz", "Smoothed"] > 5 * c.rigged.loc["gompertz", "Raw"]
    assert 20 < c.births / 30_000 < 35
