import math
from dataclasses import FrozenInstanceError, dataclass, replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from scipy.integrate import quad, simpson

from lifelib import laws

from .examples import EXAMPLES


@pytest.fixture(params=laws.catalogue())
def law(request):
    return EXAMPLES[request.param]


def start_of(law):
    return law._span()[0]


def test_hazard_is_the_slope_of_the_cumulative_hazard(law):
    x = start_of(law) + np.array([0.3, 1, 10.5, 20, 55.25, 70])
    slope = (law.cumulative_hazard(x + 1e-6) - law.cumulative_hazard(x - 1e-6)) / 2e-6
    assert_allclose(law.hazard(x), slope, rtol=1e-5)


def test_density_integrates_to_the_share_dead(law):
    x = np.linspace(start_of(law), 100, 20_001)
    assert law.survival(x[0]) == 1
    assert simpson(law.density(x), x=x) == pytest.approx(1 - law.survival(100), rel=1e-5)


def test_quantile_inverts_survival(law):
    shares = np.array([1e-4, 0.1, 0.5, 0.99, 0.99999])
    assert_allclose(1 - law.survival(law.quantile(shares)), shares, rtol=1e-7)
    assert law.quantile(0) == start_of(law) and law.quantile(1) > 130


@pytest.mark.parametrize("age", [30, 65, 110])
def test_life_expectancy_is_the_area_under_survival(law, age):
    x = np.linspace(age, 180, 30_001)
    area = simpson(law.survival(x), x=x) / law.survival(age)
    assert law.life_expectancy(age) == pytest.approx(area, rel=1e-6)


@pytest.mark.parametrize(("age", "width"), [(30, 1), (60, 5), (100, 5)])
def test_death_rate_is_deaths_over_person_years(law, age, width):
    deaths = law.survival(age) - law.survival(age + width)
    person_years = quad(law.survival, age, age + width)[0]
    assert law.death_rate(age, width) == pytest.approx(deaths / person_years, rel=1e-5)


@pytest.mark.parametrize("seed", range(5))
def test_survival_never_rises_even_far_out(law, seed):
    rng = np.random.default_rng(seed)
    jitter = {name: value * rng.uniform(0.97, 1.03) for name, value in law.parameters.items()}
    nearby = law._with(**jitter)
    x = start_of(nearby) + np.r_[0:150:0.25, 500, 1e4]
    assert (np.diff(nearby.survival(x)) <= 0).all()
    assert (nearby.density(x) >= 0).all()


def test_numbers_give_numbers_and_arrays_keep_their_shape(law):
    for method in ("hazard", "survival", "density", "life_expectancy", "death_rate"):
        assert isinstance(getattr(law, method)(70), float)
        assert getattr(law, method)([[60, 70]]).shape == (1, 2)
        assert getattr(law, method)([]).shape == (0,)


def test_the_formula_shows_every_parameter(law):
    for name in law.ranges:
        assert law._tex_symbol(name).replace("{", "").replace("}", "") in law.formula
    assert law.formula in law._repr_latex_()


def test_bad_ages_and_parameters_are_refused(law):
    first = next(iter(law.parameters))
    for bad in (-1, np.nan, "old"):
        with pytest.raises(ValueError, match="ages must be"):
            law.hazard(bad)
        with pytest.raises(ValueError, match=f"{first} must be"):
            replace(law, **{first: bad})
    with pytest.raises(ValueError, match="between 0 and 1"):
        law.quantile(50)
    with pytest.raises(FrozenInstanceError):
        setattr(law, first, 1)


@pytest.mark.parametrize(
    ("ours", "scipys"),
    [
        (laws.Gompertz(2e-5, 0.1), stats.gompertz(2e-4, scale=10)),
        (laws.GammaGompertz(2e-5, 0.1, 0), stats.gompertz(2e-4, scale=10)),
        (laws.Weibull(84, 7.5), stats.weibull_min(7.5, scale=84)),
        (laws.Weibull(40, 0.5), stats.weibull_min(0.5, scale=40)),
        (laws.Weon(84, 7.5, 0, 0), stats.weibull_min(7.5, scale=84)),
    ],
)
def test_against_scipy(ours, scipys):
    assert_allclose(ours.density([1, 50, 90]), scipys.pdf([1, 50, 90]))
    assert ours.quantile(0.9) == pytest.approx(scipys.ppf(0.9))
    assert ours.life_expectancy() == pytest.approx(scipys.mean())


def test_printed_formulas():
    x, growth = np.array([1.0, 21, 80]), 5e-6 * np.exp(0.115 * np.array([1, 21, 80]))
    assert_allclose(EXAMPLES["logistic"].hazard(x), growth / (1 + growth) + 5e-4)
    siler = 0.03 * np.exp(-1.5 * x) + 4e-4 + 3e-5 * np.exp(0.095 * x)
    assert_allclose(EXAMPLES["siler"].hazard(x), siler)
    odds = 1e-3 ** ((x + 0.03) ** 0.12) + 9e-4 * np.exp(-11 * np.log(x / 21) ** 2) + 5e-5 * 1.1**x
    survival = EXAMPLES["heligman-pollard"].survival
    assert_allclose(survival(x) / survival(x + 1) - 1, odds)


def test_gamma_gompertz_is_a_mixture_of_gompertz_lives():
    law = EXAMPLES["gamma-gompertz"]
    spent = laws.Gompertz(law.a, law.b).cumulative_hazard(100)
    mixed = stats.gamma(1 / law.gamma, scale=law.gamma).expect(lambda z: np.exp(-z * spent))
    assert law.survival(100) == pytest.approx(mixed)


def test_a_new_law_needs_only_its_hazard():
    @dataclass(frozen=True)
    class Linear(laws.Law):
        k: float
        name = "linear"
        ranges = {"k": laws.Positive(1e-6, 1)}

        def _hazard(self, x):
            return self.k * x

    assert Linear(2e-4).life_expectancy() == pytest.approx(math.sqrt(math.pi / 4e-4))
    assert "linear" not in laws.catalogue()


def test_the_parameters_give_the_law_back(law):
    assert type(law)(**law.parameters) == law
    assert type(law).from_parameters(law.parameters | {"year": 2000, "factors": 3}) == law
    with pytest.raises(ValueError, match=next(iter(law.ranges))):
        type(law).from_parameters({})


@pytest.mark.parametrize("age", [None, [30, 35, 50, 70, 75, 90]])
def test_a_laws_life_table_is_exact(law, age):
    table = law.life_table(age)
    assert_allclose(table.lx / table.lx[0], law.survival(table.age) / law.survival(table.age[0]))
    assert_allclose(table.ex, law.life_expectancy(table.age), rtol=1e-6)
    assert_allclose(table.mx, table.dx / table.Lx, atol=1e-15)
    assert age or (table.age[0], table.age[-1]) == (start_of(law), 110)
    assert law.name in table.label and table.deaths is None


def test_a_table_keeps_to_the_ages_at_which_the_law_holds():
    law = laws.Weon(88.4, -114.2, 2.654, -0.01412)
    table = law.life_table()
    assert table.age[0] > 70 and law.limit() - 1 < table.age[-1] < law.limit()
    assert np.isfinite(table.to_frame().to_numpy()).all()
    with pytest.raises(ValueError, match="defined from age 7"):
        law.life_table([0, 90])


def test_plateaus_are_where_the_hazard_ends_up(law):
    if hasattr(law, "plateau_hazard"):
        assert law.hazard(2000) == pytest.approx(law.plateau_hazard())


def test_the_two_newest_formulas():
    x = np.array([0.0, 60, 110, 400])
    mixed = EXAMPLES["gamma-gompertz"].hazard(x)
    assert_allclose(EXAMPLES["gamma-gompertz-makeham"].hazard(x), mixed + 5e-4)
    # The log-quadratic hazard is a multiple of a normal density.
    bell = stats.norm(0.15 / 5e-4, (5e-4) ** -0.5)
    size = 2e-6 / bell.pdf(0)
    assert_allclose(EXAMPLES["log-quadratic"].hazard(x), size * bell.pdf(x))
    assert_allclose(
        EXAMPLES["log-quadratic"].cumulative_hazard(x), size * (bell.cdf(x) - bell.cdf(0))
    )


def test_heligman_pollard_integrates_without_a_warning():
    law = laws.HeligmanPollard(A=5e-4, B=0.02, C=0.1, D=8e-4, E=10, F=21, G=4e-5, H=1.1)
    years = sum(quad(law.survival, x, x + 1)[0] for x in range(140))
    assert law.life_expectancy(0) == pytest.approx(years, rel=1e-6)
