import math

import numpy as np
import pytest

from lifelib.laws import Weibull, Weon

SWISS_2001 = Weon(86.88, -39.22154, 1.00226, -0.00506)


@pytest.mark.parametrize(
    ("law", "limit"), [(SWISS_2001, 119.96), (Weon(86.07, -24.68505, 0.71594, -0.00367), 122.53)]
)
def test_limits_of_the_published_coefficients(law, limit):
    assert law.limit() == pytest.approx(limit, abs=0.01)


@pytest.mark.parametrize("seed", range(30))
def test_the_limit_is_the_first_turning_point_of_the_formula(seed):
    rng = np.random.default_rng(seed)
    alpha, slope, bend = rng.uniform(60, 90), rng.uniform(-0.15, 0.15), rng.uniform(-4e-3, 2e-3)
    law = Weon(alpha, 9 - slope * alpha + bend * alpha**2, slope - 2 * bend * alpha, bend)
    x = np.arange(alpha, 2000, 0.01)
    falling = np.diff(np.polyval([bend, law.beta1, law.beta0], x) * np.log(x / alpha)) < 0
    assert law.limit() == pytest.approx(
        x[falling.argmax()] if falling.any() else math.inf, abs=0.02
    )


def test_c_meets_d_at_the_limit_and_the_hazard_peaks_at_the_plateau_age():
    terms = SWISS_2001.terms(SWISS_2001.limit())
    assert terms["C"] == pytest.approx(terms["D"])
    x = np.arange(90, 119, 0.001)
    assert SWISS_2001.plateau_age() == pytest.approx(x[SWISS_2001.hazard(x).argmax()], abs=0.002)


def test_the_model_ends_where_survival_would_rise():
    assert SWISS_2001.survival(SWISS_2001.limit()) > 0
    assert SWISS_2001.survival(125) == SWISS_2001.density(125) == 0
    assert np.isnan([SWISS_2001.hazard(125), SWISS_2001.survival(20)]).all()
    assert np.isnan(SWISS_2001.life_expectancy(0))
    assert SWISS_2001.quantile(1) == SWISS_2001.limit()


def test_a_straight_rising_shape_has_no_limit():
    law = Weon(85, 1.44578, 0.08581, 0)
    assert law.limit() == law.plateau_age() == math.inf


@pytest.mark.parametrize("beta0", [0.5, 1, 3])
def test_with_a_fixed_shape_the_hazard_is_weibulls_from_birth(beta0):
    ages = [0, 1, 80]
    expected = Weibull(85, beta0).hazard(ages)
    assert Weon(85, beta0, 0, 0).hazard(ages) == pytest.approx(expected)
