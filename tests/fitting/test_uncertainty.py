import math
import pickle
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from scipy.optimize import minimize_scalar
from scipy.special import kl_div

import lifelib as ll
from lifelib.fitting import graduation
from lifelib.laws import GammaGompertz, Gompertz, Lin, Makeham

from .simulation import SINGLE, samples, simulate

DENMARK = ll.load("denmark")
MEN, WOMEN = (DENMARK.get(year=2010, sex=sex) for sex in ("male", "female"))
PEOPLE = (MEN.exposure + WOMEN.exposure) / (MEN.exposure + WOMEN.exposure).sum()


def test_covariance_and_dispersion_against_a_log_linear_regression():
    fit = ll.fit("gompertz", MEN, (40, 70))
    design = np.column_stack([np.ones(31), fit.age + 0.5])
    deaths, expected = MEN.deaths[40:71], MEN.exposure[40:71] * fit.fitted
    stretch = np.diag([fit.law.a, 1])
    by_hand = stretch @ np.linalg.inv(design.T * expected @ design) @ stretch
    assert_allclose(fit.covariance.loc[["a", "b"], ["a", "b"]], by_hand, rtol=2e-3)
    assert_allclose(np.diag(fit.covariance) ** 0.5, list(fit.standard_errors.values()))
    assert fit.dispersion == pytest.approx(np.sum((deaths - expected) ** 2 / expected) / 29)
    perfect = stats.poisson.logpmf(deaths, deaths).sum()
    assert fit.deviance == pytest.approx(2 * (perfect - fit.log_likelihood))


@pytest.mark.parametrize("level", [0.5, 0.95, 0.999])
def test_an_interval_ends_where_the_profile_deviance_says(level):
    table = simulate(Gompertz(2e-5, 0.1), SINGLE, seed=4, exposure=30)
    fit = ll.fit("gompertz", table, (60, 95))

    def deviance(b, at_110):
        rates = Gompertz(at_110 * np.exp(-110 * b), b).death_rate(fit.age)
        return 2 * kl_div(table.deaths[60:96], 30 * rates).sum()

    interval = fit.interval(lambda law: law.hazard(110), level)
    assert interval.determined and not interval.notes
    for end in interval:
        best = minimize_scalar(deviance, bounds=(0.01, 0.3), args=(end,))
        assert best.fun - fit.deviance == pytest.approx(stats.chi2(1).ppf(level), rel=5e-3)


def test_an_interval_does_not_depend_on_the_scale_of_the_quantity():
    fit = ll.fit("gamma-gompertz", MEN, (80, 97))
    ends = np.array(fit.interval(lambda law: law.a))
    assert_allclose(np.exp(fit.interval(lambda law: np.log(law.a))), ends, rtol=0.01)
    assert_allclose(fit.interval(lambda law: -1 / law.a), -1 / ends, rtol=0.01)
    assert_allclose(fit.interval(lambda law: law.a - fit.law.a), ends - fit.law.a, rtol=0.01)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("size", "wobble", "least"), [(5e6, 0, 0.92), (2e4, 0, 0.92), (5e6, 0.05, 0.9)]
)
def test_coverage(size, wobble, least):
    """A quick sample of what scripts/interval_coverage.py measures for every law."""
    truth = Makeham(1.5e-5, 0.103, 4e-4)
    exposure = np.append(size * PEOPLE[:-1], 1000)
    fits = [ll.fit("makeham", t) for t in samples(truth, SINGLE[:100], 0, exposure, 300, wobble)]
    intervals = [fit.interval(lambda law: law.hazard(85)) for fit in fits]
    assert least <= np.mean([low < truth.hazard(85) < high for low, high in intervals]) <= 0.98
    widened = np.mean([any("widened" in note for note in each.notes) for each in intervals])
    assert widened > 0.95 if wobble else widened < 0.15


def test_extra_scatter_widens_an_interval_and_says_so():
    fit = ll.fit("gompertz", MEN, (50, 90))
    interval = fit.interval(lambda law: law.b)
    plain = 2 * 1.96 * fit.standard_errors["b"]
    assert np.ptp(interval) / plain == pytest.approx(fit.dispersion**0.5, rel=0.05)
    assert "widened" in repr(interval) and interval.notes[0] in fit.notes


@pytest.mark.slow
@pytest.mark.parametrize(
    ("truth", "ages", "symbol"),
    [
        (GammaGompertz(4e-6, 0.115, 0.05), (80, 97), "a"),
        (Lin(0.002, 5e-4, 60, 1.02), (30, 90), "C"),
    ],
)
def test_a_standard_error_is_honest_or_absent(truth, ages, symbol):
    exposure = MEN.exposure[int(truth._span()[0]) :]
    tables = samples(truth, SINGLE[:100], 0, exposure, 100)
    fits, value = [ll.fit(type(truth), table, ages) for table in tables], getattr(truth, symbol)
    missed = [abs(f.parameters[symbol] - value) > 1.96 * f.standard_errors[symbol] for f in fits]
    assert np.mean(missed) <= 0.08
    for fit in fits:
        said = any(f" {symbol}" in note and "not determine" in note for note in fit.notes)
        assert said == np.isnan(fit.standard_errors[symbol])
    intervals = [fit.interval(lambda law: getattr(law, symbol)) for fit in fits[:40]]
    assert np.mean([low <= value <= high for low, high in intervals]) >= 0.9


@pytest.mark.parametrize(
    ("law", "ages", "quantity"),
    [
        ("gamma-gompertz", (80, 97), lambda law: law.plateau_hazard()),
        ("gamma-gompertz", (60, 97), lambda law: law.b / law.gamma),  # γ is fitted as 0
        ("lin", (30, 90), lambda law: law.C),
        ("weon", (80, 97), lambda law: law.limit()),
        ("siler", (60, 90), lambda law: law.b1),
    ],
)
def test_what_the_data_do_not_determine_is_said(law, ages, quantity):
    interval = ll.fit(law, WOMEN, ages, method="poisson").interval(quantity)
    assert interval[0] < interval[1] == math.inf
    assert not interval.determined and "do not determine" in repr(interval)


def test_a_real_edge_and_a_constant_are_determined():
    background = ll.fit("makeham", WOMEN, (80, 97)).interval(lambda law: law.c)
    assert background.determined and background[0] == 0 < background[1] < 0.02
    assert ll.fit("kannisto", WOMEN).interval(lambda law: law.plateau_hazard()) == (1, 1)


def test_a_fit_and_its_interval_can_be_pickled():
    fit = pickle.loads(pickle.dumps(ll.fit("gompertz", MEN)))
    interval = fit.interval(lambda law: law.b)
    copy = pickle.loads(pickle.dumps(interval))
    assert (copy, copy.notes) == (interval, interval.notes)


def test_an_interval_that_cannot_be_had_says_why():
    fit = ll.fit("lin", MEN)
    with pytest.warns(ll.ConvergenceWarning):
        failed = ll.fit("gompertz", MEN, (0, 10))
    official = ll.fit("gompertz", ll.load("japan").get(year=2010, sex="male"))
    for source, quantity, level, cause in [
        (fit, "A", 0.95, "function of the law"),
        (fit, lambda law: law.hazard([60, 70]), 0.95, "one number"),
        (fit, lambda law: law.hazard(20), 0.95, "no value"),
        (fit, lambda law: law.B, 95, "between 0 and 1"),
        (failed, lambda law: law.b, 0.95, "did not converge"),
        (official, lambda law: law.b, 0.95, "needs deaths and exposures"),
        (ll.fit("weon", MEN), lambda law: law.limit(), 0.95, "method='poisson'"),
    ]:
        with pytest.raises(ValueError, match=cause):
            source.interval(quantity, level)
    assert official.deviance is official.dispersion is official.covariance is None


def test_the_band_is_the_interval_of_each_rate():
    fit = ll.fit("makeham", MEN, (30, 90))
    corners = fit.plot().axes[0].collections[0].get_paths()[0].vertices
    for age in (30, 60, 90):
        drawn = corners[corners[:, 0] == age + 0.5, 1]
        interval = fit.interval(lambda law, age=age: law.death_rate(age))
        assert_allclose([drawn.min(), drawn.max()], interval, atol=0.05 * np.ptp(interval))
    assert not ll.fit("makeham", MEN, method="log-rates").plot().axes[0].collections


def test_the_tests_of_a_graduation_against_scipy():
    fit = ll.fit("gompertz", MEN, (50, 90))
    tests, positive = fit.tests(), int((fit.residuals > 0).sum())
    expected = MEN.exposure[50:91] * fit.fitted
    pearson = stats.chisquare(MEN.deaths[50:91], expected, ddof=1, sum_check=False)
    assert_allclose(tests.loc["chi-square"], [pearson.statistic, 39, pearson.pvalue])
    assert_allclose(tests.loc["signs"], [positive, 20.5, stats.binomtest(positive, 41).pvalue])
    assert tests.loc["runs", "p_value"] < 0.01
    assert ll.fit("weon", MEN).tests()["p_value"].isna().tolist() == [True, False, False]


def test_the_runs_test_against_every_possible_order():
    orders = [np.where(np.isin(range(9), above), 1, -1) for above in combinations(range(9), 4)]
    runs = np.array([1 + np.count_nonzero(np.diff(order)) for order in orders])
    for order, count in list(zip(orders, runs, strict=True))[::5]:
        row = graduation.tests_of_signs(order).loc["runs"]
        assert_allclose(row, [count, runs.mean(), np.mean(runs <= count)])


def test_a_true_law_is_seldom_rejected_even_with_few_deaths():
    exposure = np.append(2e4 * PEOPLE[:-1], 1000)
    tables = samples(Gompertz(2e-5, 0.1), SINGLE[:100], 0, exposure, 200)
    rejected = np.mean([ll.fit("gompertz", t).tests()["p_value"] < 0.05 for t in tables], axis=0)
    assert (rejected < 0.08).all() and rejected[0] > 0.02


def test_parameters_that_only_count_together_have_no_standard_errors():
    @dataclass(frozen=True)
    class Doubled(ll.laws.Law):
        level: float
        more: float
        b: float

        name, formula, default_ages = "doubled", "", (60, 90)
        ranges = dict.fromkeys(["level", "more"], ll.laws.Real(1)) | {"b": ll.laws.Real(0.1)}

        def _hazard(self, x):
            return np.exp(self.level + self.more + self.b * x)

        @classmethod
        def _starts(cls, age, rate):
            return [cls(-5, -5, 0.1)]

    men = ll.load("denmark").get(year=2010, sex="male")
    errors, plain = (ll.fit(law, men, (60, 90)).standard_errors for law in (Doubled, "gompertz"))
    assert np.isnan([errors["level"], errors["more"]]).all()
    assert errors["b"] == pytest.approx(plain["b"], rel=0.05)
