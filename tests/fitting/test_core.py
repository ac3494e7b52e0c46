"""The named formulas are right, and are the ones that the real fits call."""

import sys
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import lifelib as ll
from lifelib.fitting import likelihood

DANES = ll.load("denmark").select(sex="male")
MEN = DANES.get(year=2010)


def calls_made_by(work):
    """Each function of ours that runs, and how many of ours deep it first is."""
    depths, stack = {}, []

    def watch(frame, event, _):
        if frame.f_globals.get("__name__", "").startswith("lifelib."):
            if event == "call":
                stack.append(frame)
                depths.setdefault(frame.f_code.co_name, len(stack))
            elif event == "return":
                stack.pop()

    earlier = sys.getprofile()
    sys.setprofile(watch)
    try:
        work()
    finally:
        sys.setprofile(earlier)
    return depths


@pytest.mark.parametrize(
    ("law", "options", "formulas"),
    [
        ("gompertz", {}, "poisson_loss deviance_terms poisson_log_likelihood information"),
        ("makeham", {"method": "log-rates"}, "squares_loss gompertz_cumulative_hazard"),
        ("weibull", {}, "weibull_cumulative_hazard deviance_residuals"),
        ("kannisto", {}, "kannisto_cumulative_hazard"),
        ("gamma-gompertz", {}, "gamma_gompertz_cumulative_hazard"),
        ("log-quadratic", {}, "log_quadratic_hazard"),
        ("heligman-pollard", {}, "heligman_pollard_year"),
        ("lin", {"method": "observed-survival"}, "lin_hazard survival_within"),
        ("weon", {}, "shape_of_survival weon_shape"),
        (
            "broken-exponential",
            {"factors": 1},
            "bend broken_cumulative_hazard errors_of_H errors_of_S_and_F misfit_removed",
        ),
    ],
)
def test_a_fit_calls_the_named_formulas(law, options, formulas):
    assert set(formulas.split()) <= calls_made_by(lambda: ll.fit(law, MEN, **options)).keys()


@pytest.mark.parametrize(
    ("method", "counts", "formulas"),
    [
        ("lee-carter", True, "by_likelihood log_rates best_guess standard_error"),
        ("lee-carter", False, "first_term drift"),
        ("senescent-shift", True, "slid_rates"),
    ],
)
def test_a_forecast_calls_the_named_formulas(method, counts, formulas):
    tables = list(DANES)[-30:]
    if not counts:
        tables = [replace(table, deaths=None, exposure=None) for table in tables]
    called = calls_made_by(lambda: ll.forecast(method, tables, 2013, (30, 90)).life_expectancy())
    assert set(formulas.split()) <= called.keys()


def test_the_way_from_a_fit_to_its_arithmetic_stays_short():
    depths = calls_made_by(lambda: ll.fit("gompertz", MEN))
    assert depths["fit"] == 1 and max(depths.values()) <= 9


@pytest.mark.parametrize("seed", range(5))
def test_the_likelihood_and_the_deviance_against_scipy(seed):
    rng = np.random.default_rng(seed)
    expected = 10 ** rng.uniform(-2, 4, 50)
    D = rng.poisson(expected * rng.uniform(0.5, 2, 50))
    ours, perfect = stats.poisson.logpmf(D, expected), stats.poisson.logpmf(D, D)
    assert (D == 0).any()
    assert likelihood.poisson_log_likelihood(D, expected) == pytest.approx(ours.sum())
    assert_allclose(likelihood.deviance_terms(D, expected), 2 * (perfect - ours), atol=1e-8)

    def loss(nudge):
        moved = expected * np.exp(nudge)
        log_ratio = np.log(np.maximum(D, 1) / moved)
        return likelihood.poisson_loss(D[:, None], moved[:, None], log_ratio[:, None])

    (below, _, _), (here, slope, curvature), (above, _, _) = map(loss, (-1e-3, 0, 1e-3))
    assert_allclose(here, 2 * (perfect - ours), atol=1e-8)
    assert_allclose((above - below) / 2e-3, 2 * slope[:, 0], atol=1e-6 * expected.max())
    assert_allclose((above - 2 * here + below) / 1e-6, 2 * curvature[:, 0], rtol=1e-4)
