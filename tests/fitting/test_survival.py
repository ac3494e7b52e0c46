"""The automatic fit of the broken exponential."""

import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose

import lifelib as ll
from lifelib.fitting.methods.tomaschitz.polygon import Polygon, with_corner
from lifelib.papers.tomaschitz.study import published_law
from lifelib.readers.bundled import sources

from .simulation import SINGLE, simulate

LAW = "broken-exponential"


@pytest.fixture(scope="module")
def men():
    return ll.load("australia").get(year=2006, sex="male")


def worst(fit):
    """Worked out from the table and the law, and not from the fit's own figures."""
    survival = np.cumprod(1 - fit.table.qx[:-1])[np.isin(fit.table.age[1:], fit.age)]
    return np.max(abs(fit.law.survival(fit.age) - survival) / np.minimum(survival, 1 - survival))


def check_honest(fit):
    assert fit.converged == (worst(fit) <= 0.02), fit.table.label
    assert fit.converged or "misses the tolerance" in fit.message
    assert (fit.law.hazard(np.r_[0.01:200:0.07, 200:1000]) > 0).all(), fit.table.label


def quiet_fits(tables):
    with warnings.catch_warnings(action="ignore", category=ll.ConvergenceWarning):
        return [ll.fit(LAW, table) for table in tables]


def test_a_known_law_is_recovered():
    factors = [(16, 0.06, 0.12), (50, 0.04, 0.2), (100, 0.04, -0.16)]
    truth, age = ll.laws.BrokenExponential(0.004, 0.1, factors), np.arange(111)
    table = ll.LifeTable.from_survivors(age, truth.survival(age), sex="male")
    fit = ll.fit(LAW, table, factors=3)
    assert fit.parameters == pytest.approx(truth.parameters, rel=0.01)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("misfit", ["misfit_of_H", "misfit_of_S_and_F"])
def test_analytic_derivatives(men, misfit, seed):
    polygon = Polygon(men.age[1:90], -np.log(men.lx[1:90] / men.lx[0]), [None, 0.06][seed % 2])
    rng, point, misfit = np.random.default_rng(seed), polygon.power_law, getattr(polygon, misfit)
    for slope, position in [(0.05, 15), (-0.08, 30), (0.1, 55)]:  # the dip wakes the guard
        point = with_corner(point, slope, position + rng.normal(), rng.uniform(1, 4))
    numerical = [
        (polygon.residuals(point + step, misfit) - polygon.residuals(point - step, misfit)) / 2e-7
        for step in 1e-7 * np.eye(len(point))
    ]
    assert_allclose(polygon.jacobian(point, misfit), np.transpose(numerical), rtol=1e-4, atol=1e-5)


def test_options_and_determinism(men):
    loose, usual, again = (ll.fit(LAW, men, tolerance=t) for t in (0.25, 0.02, 0.02))
    assert usual.parameters == again.parameters
    assert len(loose.law.factors) < len(usual.law.factors) and 0.02 < worst(loose) <= 0.25
    fixed = ll.fit(LAW, men, factors=6, final_slope=0.07)
    assert len(fixed.law.factors) == 6 and fixed.law.final_slope == pytest.approx(0.07, abs=1e-12)
    chi2 = fixed.statistics["chi2_S"] + fixed.statistics["chi2_F"]
    assert fixed.residuals @ fixed.residuals == pytest.approx(chi2)


def test_the_power_law_survives_the_early_steps(men):
    fit = ll.fit(LAW, men, factors=5)
    assert fit.law.alpha0 > 0.02 and worst(fit) < 0.02


def test_a_miss_is_reported(men):
    with pytest.warns(ll.ConvergenceWarning, match="misses the tolerance"):
        assert not ll.fit(LAW, men, max_factors=2).converged
    assert "misses the tolerance" in ll.fit(LAW, men, factors=2).notes[0]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"factors": 0}, "positive"),
        ({"factors": 2.5}, "whole number"),
        ({"tolerance": 2}, "fraction"),
        ({"slope": 0.06}, "unknown option"),
        ({"factors": 5, "ages": (1, 10)}, "too few points"),
    ],
)
def test_bad_requests(men, options, cause):
    with pytest.raises(ValueError, match=cause):
        ll.fit(LAW, men, **options)


@pytest.mark.slow
def test_bundled_tables_are_fitted_or_say_why_not():
    tables = [table for name in sources()["bundle"].unique() for table in ll.load(name)]
    fits = quiet_fits([table for table in tables if table.age[0] == 0][::9])
    for fit in fits:
        check_honest(fit)
    assert np.mean([fit.converged for fit in fits]) > 0.8


@pytest.mark.slow
def test_a_sample_of_hmd_tables(hmd):
    fits = quiet_fits([t for sex in ("female", "male") for t in hmd.select(sex=sex)][::19])
    for fit in fits:
        check_honest(fit)
    assert len(fits) > 200 and np.mean([fit.converged for fit in fits]) >= 0.97


@pytest.mark.slow
def test_refits_of_noisy_samples_have_a_positive_hazard_beyond_130():
    truth, age, rng = published_law("male"), np.arange(111), np.random.default_rng(2021)
    draws = [rng.multinomial(400_000, -np.diff(truth.survival(age), append=0)) for _ in range(20)]
    for deaths in draws[12:]:
        alive = np.cumsum(deaths[::-1])[::-1]
        table = ll.LifeTable.from_survivors(age[alive > 0], alive[alive > 0], sex="male")
        law = ll.fit(LAW, table, factors=5, final_slope=0.062).law
        assert (law.hazard(np.arange(0.01, 400, 0.05)) > 0).all()
        assert law.safest_age() < 20 and law.life_expectancy(110) < 10


MIXED = ll.laws.BrokenExponential(
    0.012, 0.5, [(17, 0.06, 0.15), (50, 0.035, 0.2)], power_factors=[(0.1, 0.4, -0.2)]
)
WITH_INFANCY = np.r_[0, 1 / 365, 7 / 365, 28 / 365, 0.25, 0.5, 1:101]


@pytest.mark.parametrize("options", [{"factors": 2}, {"tolerance": 0.001}])
def test_the_mixed_form_is_recovered_from_survival(options):
    table = ll.LifeTable.from_survivors(WITH_INFANCY, MIXED.survival(WITH_INFANCY), sex="male")
    fit = ll.fit(LAW, table, (0, 100), power_factors=1, **options)
    assert fit.converged and fit.parameters == pytest.approx(MIXED.parameters, rel=0.05)
    assert ll.laws.BrokenExponential(**fit.parameters) == fit.law


@pytest.mark.slow
def test_the_mixed_form_is_recovered_from_deaths():
    exposure = 1e9 * np.append(np.diff(WITH_INFANCY), 1)
    deaths = exposure * MIXED.life_table(WITH_INFANCY).mx
    table = ll.LifeTable.from_counts(WITH_INFANCY, deaths, exposure, sex="male")
    fit = ll.fit(LAW, table, (0, 100), method="poisson", power_factors=1)
    assert fit.converged and fit.parameters == pytest.approx(MIXED.parameters, rel=0.01)
    assert list(fit.standard_errors) == list(fit.parameters)


def test_a_likelihood_chooses_the_true_number_of_factors_and_keeps_a_final_slope():
    truth = ll.laws.BrokenExponential(0.004, 0.1, [(17, 0.06, 0.15), (48, 0.04, 0.2)])
    table = simulate(truth, SINGLE[1:], seed=3)
    fit = ll.fit(LAW, table, method="poisson")
    assert fit.statistics == {"factors": 2} and fit.aic == 16 - 2 * fit.log_likelihood
    for name, value in truth.parameters.items():
        assert abs(fit.parameters[name] - value) < 4 * fit.standard_errors[name], name
    assert fit.interval(lambda law: law.hazard(80)).determined
    assert not fit.interval(lambda law: law.hazard(110)).determined  # a corner could lie at 101
    fixed = ll.fit(LAW, table, method="poisson", factors=2, final_slope=0.1)
    assert (
        fixed.law.final_slope == pytest.approx(0.1) and fixed.aic == 14 - 2 * fixed.log_likelihood
    )
    assert 0 <= fixed.deviance - fit.deviance < 8


def test_only_a_turn_beyond_the_data_counts_against_a_fit():
    age = np.arange(1.0, 91)
    polygon = Polygon(age, 1e-3 * np.exp(0.08 * age), None)
    inside = with_corner(polygon.power_law, 0.08, 40, 5)
    beyond = with_corner(inside, -0.05, 110, 1)
    assert polygon.preference(inside) == polygon.cost(inside)
    assert polygon.preference(beyond) == pytest.approx(1.1 * polygon.cost(beyond))
