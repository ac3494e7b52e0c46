from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import lifelib as ll

from .simulation import simulate

MEN = ll.load("denmark").get(year=2010, sex="male")
SCORES = ["deviance", "aic", "test_deviance", "actual_over_expected"]


@pytest.mark.slow
def test_every_law_meets_the_same_likelihood():
    rows = ll.compare(ll.laws.catalogue(), MEN, ages=(60, 90), test_ages=(91, 97))
    assert list(rows.index) == list(ll.laws.catalogue()) and rows["converged"].all()
    deaths, hidden = MEN.deaths[91:98], np.arange(91, 98)
    for name, row in rows.iterrows():
        fit = ll.fit(name, MEN, (60, 90), method="poisson")
        expected = MEN.exposure[hidden] * fit.law.death_rate(hidden)
        gap = stats.poisson.logpmf(deaths, deaths) - stats.poisson.logpmf(deaths, expected)
        by_hand = [fit.deviance, fit.aic, 2 * gap.sum(), deaths.sum() / expected.sum()]
        assert list(row[SCORES]) == pytest.approx(by_hand), name
    assert np.ptp(rows["aic"] - rows["deviance"] - 2 * rows["parameters"]) < 1e-6


@pytest.mark.slow
def test_the_hidden_ages_do_not_reach_the_fit():
    deaths = np.where(MEN.age > 85, 2, 1) * MEN.deaths
    other = ll.LifeTable.from_counts(MEN.age, deaths, MEN.exposure, sex="male")
    laws = ["gompertz", "lin", "weon", "broken-exponential"]
    usual, changed = (ll.compare(laws, table, (70, 85), (86, 97)) for table in (MEN, other))
    pd.testing.assert_series_equal(usual["deviance"], changed["deviance"], check_exact=True)
    assert list(changed["actual_over_expected"]) == pytest.approx(2 * usual["actual_over_expected"])


def test_a_law_that_fails_is_flagged_and_loses_nothing():
    @dataclass(frozen=True)
    class Faulty(ll.laws.Gompertz):
        name = "faulty"

        def _hazard(self, x):
            return self.typo

    rows = ll.compare(["gompertz", Faulty, "heligman-pollard", "weibull"], MEN, (0, 7))
    assert list(rows["converged"]) == [False, False, False, True]
    for message, cause in zip(
        rows["message"], ["edge", "typo", "too few", "converged"], strict=True
    ):
        assert cause in message
    assert rows[SCORES].notna().sum().tolist() == [1, 1, 0, 0]


def test_ages_that_a_law_rules_out_or_does_not_reach():
    short = ll.laws.Weon(88.4, -114.2, 2.654, -0.01412)
    table = simulate(short, np.arange(85, 104), seed=1)
    longer = [np.append(column, np.full(10, 5)) for column in (table.deaths, table.exposure)]
    table = ll.LifeTable.from_counts(np.arange(85, 114), *longer)
    row = ll.compare(["weon"], table, (85, 100), (101, 112)).loc["weon"]
    assert row["test_deviance"] == np.inf and "The law ends at age 107" in row["notes"]
    row = ll.compare(["lin"], MEN, (60, 90), (50, 59)).loc["lin"]
    assert np.isnan(row["test_deviance"]) and "begins at age 60" in row["notes"]
    assert "includes age 98" in ll.compare(["lin"], MEN, (60, 90), (91, 109)).loc["lin", "notes"]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"laws": "gompertz"}, "list of laws"),
        ({"laws": ["gomperts"]}, "unknown law"),
        ({"laws": ["lin", ll.laws.Lin]}, "two of the laws are called 'lin'"),
        ({"table": replace(MEN, deaths=None, exposure=None)}, "needs deaths"),
        ({"table": ll.load("denmark")}, "one LifeTable"),
        ({"ages": None}, "ages must be a pair"),
        ({"test_ages": (90, 97)}, "must be hidden"),
        ({"test_ages": (100, 109)}, "no closed interval"),
    ],
)
def test_bad_requests(change, cause):
    with pytest.raises(ValueError, match=cause):
        ll.compare(**{"laws": ["gompertz"], "table": MEN, "ages": (60, 90)} | change)
