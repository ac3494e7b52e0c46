from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize

import lifelib as ll
from lifelib.papers.sources import SEVENTEEN, hmd_table

METHODS = ["lee-carter", "senescent-shift"]
AGE = np.arange(25, 101)
A = np.log(3e-4 + 2e-5 * np.exp(0.1 * AGE))
B = np.linspace(3, 1, len(AGE)) / (2 * len(AGE))


def series(rates, exposure=None, rng=None, age=AGE):
    """Tables from 1970: of the rates, or of deaths drawn from them."""
    tables = [
        ll.LifeTable.from_rates(age, row, open_ended=True)
        if exposure is None
        else ll.LifeTable.from_counts(
            age, rng.poisson(row * exposure), np.full(len(age), exposure), open_ended=True
        )
        for row in rates
    ]
    return [replace(table, period=(1970 + k,) * 2) for k, table in enumerate(tables)]


def lee_carter(k):
    return np.exp(A + np.outer(k, B))


def shifted(shifts):
    laws = [ll.laws.Kannisto(1e-5 * np.exp(-0.105 * s), 0.105) for s in shifts]
    return [4e-4 + np.append(f.death_rate(AGE[:-1]), 1 / f.life_expectancy(100)) for f in laws]


@pytest.mark.parametrize(("exposure", "tolerance"), [(None, 1e-9), (1e7, 0.05)])
def test_lee_carter_recovers_its_parameters(exposure, tolerance):
    rng = np.random.default_rng(0)
    k = np.cumsum(rng.normal(-1, 1, 40))
    k -= k.mean()
    future = ll.forecast("lee-carter", series(lee_carter(k), exposure, rng), 2030)
    assert future.parameters["a"].to_numpy() == pytest.approx(A, abs=tolerance / 5)
    assert future.parameters["b"].to_numpy() == pytest.approx(B, rel=tolerance * 1.5)
    assert future.index.to_numpy() == pytest.approx(k, abs=4 * tolerance)
    assert ("Poisson" in future.notes[0]) == bool(exposure)


def test_the_poisson_fit_against_a_general_optimiser(danes):
    future = ll.forecast("lee-carter", [t.abridged(10) for t in danes[:12]], 2000, (40, 80))
    groups = [t.abridged([0, 40, 50, 60, 70, 80]) for t in danes[:12]]
    deaths = np.array([t.deaths[-5:] for t in groups])
    exposure = deaths / [t.mx[-5:] for t in groups]

    def loss(p):
        log_rate = p[:5] + np.outer(p[10:], p[5:10])
        miss = exposure * np.exp(log_rate) - deaths
        gradient = [miss.sum(0), p[10:] @ miss, miss @ p[5:10]]
        return np.sum(miss - deaths * log_rate), np.concatenate(gradient)

    start = np.r_[np.log(deaths.sum(0) / exposure.sum(0)), np.ones(5), np.linspace(0.1, -0.1, 12)]
    p = minimize(loss, start, jac=True, method="BFGS").x
    a, b = future.parameters.T.to_numpy()
    ours = a + np.outer(future.index, b)
    assert ours == pytest.approx(p[:5] + np.outer(p[10:], p[5:10]), abs=1e-4)


@pytest.mark.parametrize("start", ["observed", "fitted"])
def test_a_curve_that_slides_is_forecast_to_go_on_sliding(start):
    future = ll.forecast("senescent-shift", series(shifted(0.2 * np.arange(20))), 2019, start=start)
    assert future.drift == pytest.approx(0.2, rel=0.01)
    assert future.parameters["background"].to_numpy() == pytest.approx(4e-4, rel=1e-3)
    assert future.table(2019).mx[:-1] == pytest.approx(shifted([9.8])[0][:-1], rel=0.02)
    es = ll.senescent_life_expectancy(future.table(2019), 4e-4)
    assert es == pytest.approx(future.index.iloc[-1] + 30 * future.drift, abs=0.03)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("method", "exposure"), [("lee-carter", None), ("lee-carter", 1e6), ("senescent-shift", None)]
)
def test_80_percent_intervals_cover_75_to_85_percent(method, exposure):
    rng, held = np.random.default_rng(1), []
    grid = np.linspace(-12, 18, 61)
    curves = np.log(shifted(grid)) if method == METHODS[1] else np.log(lee_carter(-5 * grid))
    for _ in range(300):
        walk = np.cumsum(rng.normal(0.15, 0.2, 30))
        rates = np.exp([np.interp(walk, grid, column) for column in curves.T]).T
        rows = ll.forecast(method, series(rates[:15], exposure, rng), 1999).life_expectancy(65, 0.8)
        truth = [table.life_expectancy(65) for table in series(rates[[15, 20, 29]])]
        low, high = rows.iloc[[0, 5, 14], 1:].T.to_numpy()
        held.append((low <= truth) & (truth <= high))
    assert np.mean(held, axis=0) == pytest.approx(0.8, abs=0.05)


def test_tables_intervals_and_scenarios_agree_and_repeat(danes, method):
    future = ll.forecast(method, danes[::-1], 2030, (25, 95))
    rows = future.life_expectancy(65, 0.8)
    assert list(rows) == ["estimate", "low", "high"] and list(rows.index) == [*range(2013, 2031)]
    assert rows.loc[2030, "estimate"] == future.table(2030).life_expectancy(65)
    assert (rows["high"] - rows["low"]).is_monotonic_increasing
    assert future.table(2000).mx[:70] == pytest.approx(danes[26].mx[25:95])
    lives = [each.table(2030).life_expectancy(65) for each in future.scenarios(1000)]
    assert np.quantile(lives, [0.1, 0.9]) == pytest.approx(rows.iloc[-1, 1:].tolist(), abs=0.15)
    again = ll.forecast(method, danes, 2030, (25, 95)).scenarios(3)[2]
    assert again.life_expectancy(65).iloc[-1].tolist() == [lives[2]] * 3
    assert len(future.plot(65).axes[0].collections) == 3


def test_a_cohort_follows_the_diagonal_through_the_past_and_beyond_the_end(danes, method):
    cohort = ll.forecast(method, danes, 2020, (25, 95)).cohort(born=1940)
    longer = ll.forecast(method, danes, 2040, (25, 95))
    assert cohort.cohort and cohort.age[0] == 34 and "carried on to 2035" in cohort.notes[-1]
    assert cohort.mx == pytest.approx([longer.table(1940 + x).mx[x - 25] for x in range(34, 96)])


def test_the_start_can_be_observed_or_fitted(danes):
    seen, fitted = (ll.forecast(METHODS[0], danes, 2013, start=s) for s in ("observed", "fitted"))
    a, b = seen.parameters.T.to_numpy()
    assert seen.table(2013).mx[30:90] == pytest.approx(
        (danes[-1].mx[:99] * np.exp(b * seen.drift))[30:90]
    )
    on_the_model = np.exp(a + b * (seen.index[2012] + seen.drift))
    assert fitted.table(2013).mx[30:] == pytest.approx(on_the_model[30:])


@pytest.mark.parametrize("counts", [True, False])
def test_zero_deaths_are_valid(method, counts):
    tables = series(lee_carter(np.linspace(15, -15, 30)), 2000, np.random.default_rng(2))
    assert (tables[-1].mx == 0).sum() > 3
    tables = tables if counts else [replace(t, deaths=None, exposure=None) for t in tables]
    future = ll.forecast(method, tables, 2010)
    truth = series(lee_carter([-15 - 11 * 30 / 29]))[0].ex[0]
    assert future.table(2010).ex[0] == pytest.approx(truth, abs=1)
    assert method == METHODS[1] or future.table(2010).mx.all()
    assert counts or any("zero" in note.lower() for note in future.notes)


def test_age_groups_and_childhood(danes, method):
    grouped, single = (
        ll.forecast(method, tables, 2040, (0, 85))
        for tables in ([t.abridged(5) for t in danes], danes)
    )
    assert grouped.table(2040).ex[0] == pytest.approx(single.table(2040).ex[0], abs=0.3)
    assert grouped.cohort(1980).ex[0] == pytest.approx(single.cohort(1980).ex[0], abs=0.6)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda t: {"tables": t[:5] + t[8:]}, "no table for 1979 to 1981"),
        (lambda t: {"ignore": range(1974, 2004)}, "too short"),
        (lambda t: {"ignore": "2000"}, "a year in ignore"),
        (lambda t: {"ignore": [2000.5]}, "whole number"),
        (lambda t: {"tables": t + t[:1]}, "two tables for the year 1974"),
        (lambda t: {"tables": t[:9]}, "too short"),
        (lambda t: {"tables": []}, "too short"),
        (lambda t: {"tables": t[0]}, "series of tables"),
        (lambda t: {"tables": ll.load("denmark")}, "differ in sex"),
        (lambda t: {"tables": [*t[1:], replace(t[0], population="X")]}, "differ in population"),
        (lambda t: {"tables": [*t[1:], replace(t[0], keys={"area": 1})]}, "differ in area"),
        (lambda t: {"tables": [*t[1:], replace(t[0], cohort=True)]}, "period tables"),
        (lambda t: {"tables": [*t[1:], t[0].abridged(5)], "ages": (25, 85)}, "different ages"),
        (lambda t: {"tables": ll.load("switzerland").select(sex="male")}, "each single year"),
        (lambda t: {"ages": (25, 100)}, "0 to 99"),
        (lambda t: {"to": 2012}, "from 2013"),
        (lambda t: {"to": 2030.5}, "whole number"),
        (lambda t: {"start": "smooth"}, "'observed' or 'fitted'"),
        (lambda t: {"method": "cairns"}, "unknown method"),
        (lambda t: {"method": "senescent-shift", "ages": (65, 95)}, "from 50 or below"),
    ],
)
def test_bad_input_is_named(danes, change, cause):
    with pytest.raises(ValueError, match=cause):
        ll.forecast(**{"method": "lee-carter", "tables": danes, "to": 2030} | change(danes))


def test_bad_questions_are_named(danes):
    future = ll.forecast("lee-carter", danes, 2030, (25, 95))
    for ask, cause in [
        (lambda: future.table(2031), "from 1974 to 2030"),
        (lambda: future.cohort(1850), "born must be from 1880"),
        (lambda: future.life_expectancy(65, 80), "between 0 and 1"),
        (lambda: future.life_expectancy(10), "10"),
        (lambda: future.life_expectancy([25, 65]), "age must be"),
        (lambda: future.plot([25, 65]), "age must be"),
    ]:
        with pytest.raises(ValueError, match=cause):
            ask()


@pytest.mark.slow
@pytest.mark.parametrize(("sex", "error", "bias"), [("female", 0.6, -0.27), ("male", 1.85, -1.78)])
def test_the_classical_fit_against_an_independent_implementation(hmd, sex, error, bias):
    misses = []
    for code in SEVENTEEN:
        tables = [hmd_table(hmd, code, year, sex) for year in range(1960, 2001)]
        rates_only = [replace(table, deaths=None, exposure=None) for table in tables]
        future = ll.forecast("lee-carter", rates_only, 2019, (25, 100))
        misses.append(future.table(2019).ex[0] - hmd_table(hmd, code, 2019, sex).ex[25])
    assert (np.abs(misses).mean(), np.mean(misses)) == pytest.approx((error, bias), abs=0.015)


@pytest.mark.parametrize("pace", [1, -1])
def test_a_curve_that_would_slide_too_far_is_refused(pace):
    tables = series(shifted(pace * np.arange(12.0)))
    with pytest.raises(ValueError, match="would slide too far"):
        ll.forecast("senescent-shift", tables, to=2130).life_expectancy(65)
