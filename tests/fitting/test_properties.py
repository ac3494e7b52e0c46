"""What holds for every fit of every law, built in or custom."""

import math
import warnings
from dataclasses import dataclass

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize
from scipy.special import kl_div

import lifelib as ll
from lifelib.laws import Law, Positive, Real

from .simulation import SINGLE, simulate

DENMARK = ll.load("denmark")


@dataclass(frozen=True)
class Parabola(Law):
    """As a reader would write it. Its range for a is too narrow for some first guesses."""

    a: float
    b: float
    c: float

    name, formula, default_ages = "parabola", "", (80, 110)
    ranges = {"a": Positive(1e-20, 1), "b": Real(0.1), "c": Real(0.001)}

    def _hazard(self, x):
        return self.a * np.exp(self.b * x + self.c * x**2)

    @classmethod
    def _starts(cls, age, rate):
        c, b, log_a = np.polyfit(age, np.log(rate), 2)
        return [cls(np.exp(log_a), b, c)]


@dataclass(frozen=True)
class Line(Law):
    """Negative in youth, with a closed form, and with a setting that comes from the data."""

    level: float
    slope: float
    pivot: float = 0

    name, formula, default_ages = "line", "", (70, 80)
    ranges = {"level": Positive(1e-6, 10), "slope": Real(0.001)}

    def _hazard(self, x):
        return self.level + self.slope * (x - self.pivot)

    def _cumulative_hazard(self, x):
        return x * (self.level + self.slope * (x / 2 - self.pivot))

    @classmethod
    def _starts(cls, age, rate):
        return [cls(rate[0], 0, age[0])]


@dataclass(frozen=True)
class Power(Law):
    """Infinite at birth, and written for one number at a time."""

    a: float
    k: float

    name, formula, default_ages = "power", "", (0, 20)
    ranges = {"a": Positive(1e-40, 10), "k": Positive(0.01, 20)}

    def _hazard(self, x):
        return math.exp(math.log(self.a)) * self.k * x ** (self.k - 1)

    @classmethod
    def _starts(cls, age, rate):
        return [cls(0.05, 0.2)]


LAWS = ll.laws.catalogue() | {law.name: law for law in (Parabola, Line, Power)}


def random_fit(name, seed):
    """A Danish year, or a hundredth of one, on some range of ages."""
    rng = np.random.default_rng([seed, len(name)])
    table = DENMARK.get(year=int(rng.integers(1974, 2013)), sex=["female", "male"][seed % 2])
    if seed % 3 == 0:
        deaths = np.append(rng.binomial(table.deaths[:-1].astype(int), 0.01), 1)
        table = ll.LifeTable.from_counts(table.age, deaths, table.exposure / 100, sex=table.sex)
    ages = int(rng.choice([30, 60, 80])), int(rng.integers(92, 98))
    with warnings.catch_warnings(action="ignore", category=ll.ConvergenceWarning):
        return ll.fit(LAWS[name], table, ages, method="poisson")


def deviance(law, fit):
    used = np.isin(fit.table.age, fit.age)
    expected = fit.table.exposure[used] * law.death_rate(fit.age, fit.width)
    return 2 * kl_div(fit.table.deaths[used], expected).sum()


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("name", LAWS)
def test_a_fit_is_a_survival_curve_that_its_parameters_give_back(name, seed):
    fit = random_fit(name, seed)
    assert fit.converged or name in ("line", "parabola")
    law, (first, last) = fit.law, fit.law._span()
    age = np.r_[0:200:0.1, np.geomspace(200, 1e6, 100)]
    age = age[age >= first]
    assert (law.hazard(age[age < last]) >= 0).all()
    assert (np.diff(law.survival(age)) <= 0).all() and law.survival(age[0]) <= 1
    assert type(law)(**fit.parameters) == law
    assert fit.deviance == pytest.approx(deviance(law, fit))
    assert law.life_table([80, 90]).ex[0] == pytest.approx(law.life_expectancy(80), rel=1e-3)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("name", [name for name in LAWS if name != "broken-exponential"])
def test_converged_means_that_no_small_change_fits_better(name, seed):
    fit, rng = random_fit(name, seed), np.random.default_rng(seed)
    if not fit.converged:
        assert name in ("line", "parabola") and fit.standard_errors is None
        return
    for symbol, allowed in fit.law.ranges.items():
        for size in [1e-5, -1e-5, *rng.normal(0, 1e-2, 2)]:
            value = fit.parameters[symbol]
            moved = value + size * (abs(value) or allowed.typical)
            lowest = getattr(allowed, "low", -np.inf if isinstance(allowed, Real) else 0)
            if lowest <= moved <= getattr(allowed, "high", np.inf):
                assert not deviance(fit.law._with(**{symbol: moved}), fit) < fit.deviance - 1e-4


@pytest.mark.parametrize("name", ["makeham", "gamma-gompertz-makeham", "log-quadratic", "weon"])
def test_another_optimiser_finds_nothing_better(name):
    fit = ll.fit(name, DENMARK.get(year=2005, sex="male"), (50, 97), method="poisson")
    values = np.array(list(fit.parameters.values()))

    def loss(factors):
        return deviance(type(fit.law)(*(values * np.exp(factors))), fit)

    rival = minimize(loss, np.zeros(len(values)), method="Nelder-Mead", options={"maxfev": 300})
    assert rival.fun > fit.deviance - 1e-5


@pytest.mark.slow
def test_a_first_guess_outside_its_range_ends_at_the_optimum_or_fails(hmd):
    tables = list(hmd.select(sex="male"))[::21]
    stray = [t for t in tables if Parabola._starts(*old_rates(t))[0].a > 1]
    assert len(stray) >= 5
    for table in stray:
        with warnings.catch_warnings(action="ignore", category=ll.ConvergenceWarning):
            fit = ll.fit(Parabola, table)
        best = ll.fit("log-quadratic", table)
        assert fit.converged == (1e-20 < best.law.a < 1), table.label
        assert not fit.converged or fit.deviance == pytest.approx(best.deviance, rel=1e-6)


def old_rates(table):
    used = (table.age >= 80) & (table.age < 110) & (table.deaths > 0) & (table.exposure > 0)
    return table.age[used] + 0.5, table.deaths[used] / table.exposure[used]


@pytest.mark.parametrize("law", [Parabola, "log-quadratic"])
def test_a_hazard_that_dies_away(law):
    law = ll.fit(law, DENMARK.get(year=2011, sex="male"), (80, 98)).law
    assert 0 < law.survival(1e5) <= law.survival(150) < 1e-12
    assert law.life_expectancy(80) == pytest.approx(7.7, abs=0.05)
    assert law.life_expectancy(300) == math.inf  # by then, most of those left never die
    with pytest.raises(ValueError, match="dies away"):
        law.life_table([80, 300])


def test_a_formula_that_is_huge_in_youth_does_not_spoil_old_age():
    law = ll.laws.LogQuadratic(a=1e30, b=-1.8, c=0.0113)
    years = np.arange(0, 40, 0.001) + 0.0005
    survival = np.exp(-0.001 * np.cumsum(law.hazard(80 + years)))
    assert law.life_expectancy(80) == pytest.approx(0.001 * survival.sum(), rel=1e-3)
    assert law.life_table().ex[80] == pytest.approx(law.life_expectancy(80))


@pytest.mark.parametrize("k", [0.05, 0.2, 0.9, 3])
def test_a_hazard_that_is_infinite_at_birth(k):
    age = np.array([0, 1e-20, 1e-3, 1, 7.5, 300])
    assert_allclose(Power(0.05, k).cumulative_hazard(age), 0.05 * age**k, rtol=1e-7)


def test_such_a_law_is_recovered():
    truth = ll.laws.Weibull(0.05**-5, 0.2)
    fit = ll.fit(Power, simulate(truth, SINGLE, seed=1, exposure=1e9))
    assert fit.converged and fit.parameters == pytest.approx({"a": 0.05, "k": 0.2}, rel=2e-3)


def test_a_negative_formula_counts_as_zero_and_says_so():
    fit = ll.fit(Line, DENMARK.get(year=2010, sex="male"))
    zero_at = fit.law.pivot - fit.law.level / fit.law.slope
    assert fit.law.hazard(30) == 0 and any("taken as zero" in note for note in fit.notes)
    triangle = fit.law.hazard(80) * (80 - zero_at) / 2
    assert fit.law.cumulative_hazard(80) == pytest.approx(triangle, rel=1e-4)


def test_a_subclass_that_changes_the_hazard_changes_survival_too():
    class Doubled(ll.laws.Gompertz):
        def _hazard(self, x):
            return 2 * super()._hazard(x)

    table = DENMARK.get(year=2010, sex="male")
    assert 2 * ll.fit(Doubled, table).law.a == pytest.approx(ll.fit("gompertz", table).law.a, 1e-4)


def test_lin_keeps_its_first_age():
    fit = ll.fit("lin", DENMARK.get(year=2010, sex="female"), (60, 95))
    assert ll.laws.Lin(**fit.parameters).life_expectancy(65) == pytest.approx(19.60, abs=0.005)
    assert fit.aic == 8 - 2 * fit.log_likelihood
    assert list(ll.fit("lin", fit.table).parameters) == ["A", "B", "C", "D"]
