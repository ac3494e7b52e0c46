"""Prediction intervals are quantiles of the forecast, and hold on real countries."""

import warnings
from itertools import product

import numpy as np
import pytest

import lifelib as ll
from lifelib.forecasting import random_walk

pytestmark = pytest.mark.slow


def test_an_index_that_says_little_of_life_expectancy_does_not_narrow_it(years_of):
    *past, outcome = years_of("USA", "total", 2009, 2019)
    _, low, high = ll.forecast("lee-carter", past, 2019).life_expectancy().loc[2019]
    steps = np.diff([table.ex[0] for table in past])
    assert low < outcome.ex[0] < high
    assert (high - low) / 2 == pytest.approx(2.3 * steps.std(ddof=1), rel=0.2)


@pytest.mark.parametrize("start", ["observed", "fitted"])
@pytest.mark.parametrize("who", [("USA", "female", 2010, 2019), ("DNK", "male", 1955, 1985)])
def test_the_ends_are_quantiles_where_life_expectancy_turns(years_of, who, method, start):
    future = ll.forecast(method, years_of(*who), who[-1] + 40, start=start)
    rows = [future.life_expectancy(level=level) for level in (0.5, 0.8, 0.95)]
    ends = np.array([each["low"] for each in rows[::-1]] + [each["high"] for each in rows])
    assert (np.diff(ends, axis=0) > 0).all()
    scenarios = future.scenarios(600)
    for row in (0, 39):
        lives = np.array([each.table(who[-1] + 1 + row).ex[0] for each in scenarios])
        below = (lives < ends[:, row, None]).mean(axis=1)
        assert below == pytest.approx([0.025, 0.1, 0.25, 0.75, 0.9, 0.975], abs=0.06)


@pytest.mark.parametrize("age", [0, 65])
def test_an_interval_grows_even_if_life_expectancy_stood_still(danes, age):
    """From 1981 to 1995 the young gained what the old lost, so k says little about it."""
    past = danes[7:22]
    rows = ll.forecast("lee-carter", past, 2025).life_expectancy(age)
    widths = (rows["high"] - rows["low"]).to_numpy()
    assert (np.diff(widths) > 0).all()
    own = np.array([table.life_expectancy(age) for table in past])
    as_a_walk = 2 * 2.16 * random_walk.standard_error(own, np.array([10, 30]))
    assert widths[[9, 29]] == pytest.approx(as_a_walk, rel=0.35)


def test_next_years_intervals_hold_and_are_no_wider_than_they_need_be(hmd, years_of, method):
    """The whole of the first row of the table in docs/uncertainty.md, so no sample is chosen."""
    held = []
    for code, sex in product(hmd.populations, ["female", "male"]):
        series = years_of(code, sex, 1950, 2019)
        for window, end in product([10, 20, 30, 40], range(len(series) - 1, 0, -3)):
            if end < window:
                continue
            past, outcome = series[end - window : end], series[end]
            with warnings.catch_warnings(action="ignore"):  # of a shock
                future = ll.forecast(method, past, outcome.year)
            rows = [future.life_expectancy(level=level).iloc[0] for level in (0.8, 0.95)]
            held.append([low < outcome.ex[0] < high for _, low, high in rows])
    at_80, at_95 = np.mean(held, axis=0)
    assert 0.72 < at_80 < 0.92 and at_95 >= 0.9


@pytest.mark.parametrize("passing", [0, 0.8])
def test_the_walks_errors_are_those_of_a_simulated_one_with_a_gap(passing):
    rng, h = np.random.default_rng(0), np.array([1, 30])
    walks = np.cumsum(rng.normal(-1, np.sqrt(1 - passing), (4000, 51)), axis=1)
    walks += rng.normal(0, np.sqrt(passing / 2), walks.shape)
    walks[:, 8:10] = np.nan
    errors = [walk[20 + h] - random_walk.best_guess(walk[:21], h) for walk in walks]
    said = [random_walk.standard_error_with_chance(walk[:21], h, passing) for walk in walks]
    assert np.std(errors, axis=0) == pytest.approx(np.mean(said, axis=0), rel=0.06)
    drawn = [random_walk.random_future(walks[0, :21], h, passing, rng) for _ in range(4000)]
    assert np.std(drawn, axis=0) == pytest.approx(said[0] * np.sqrt(17 / 15), rel=0.06)


def test_a_level_too_high_to_find_is_not_given_in_silence(danes):
    with pytest.warns(UserWarning, match="too narrow"):
        ll.forecast("lee-carter", danes, 2013).life_expectancy(level=0.99999)


@pytest.mark.parametrize("passing", [0.3, 1])
def test_the_error_with_chance_is_that_of_a_walk_seen_through_noise(passing):
    rng, n, h = np.random.default_rng(4), 10, 30
    shape = (40_000, n + h + 1)
    walks = rng.normal(0, np.sqrt(1 - passing), shape).cumsum(axis=1)
    seen = walks + rng.normal(0, np.sqrt(passing / 2), shape)  # so that each step's σ is 1
    misses = seen[:, -1] - seen[:, n] - h * (seen[:, n] - seen[:, 0]) / n
    past = seen[0, : n + 1]
    error = random_walk.standard_error_with_chance(past, np.array([h]), passing)
    assert error / random_walk.step_deviation(past) == pytest.approx([misses.std()], rel=0.02)
